"""The set-up that `ucsled deploy` stored on this Pico."""

import micropython

from ._matrix import Matrix
from ._settings import build, build_matrix, stored

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CTRL_C = 3

# The first release's host tools call these two by these names.
_build, _settings = build, stored


def strips() -> "list[Any]":
    """The board file's strips and banks, in its order, ready to use."""
    return build(stored()["strips"])


def matrix(target: "Any") -> Matrix:
    """The board file's matrix, over what `strips()` returned."""
    layout = stored()["matrix"]
    if layout is None:
        raise ValueError("the board file has no [matrix]")
    return build_matrix(target, layout)


def start() -> None:
    """Do what the board file asks for at power-on."""
    # Each module is loaded before the strips are made, so that memory stays in one piece.
    settings = stored()
    action = settings["power_on"]
    if action == "stream":
        from . import stream

        stream.serve(build(settings["strips"]), data_port=settings.get("data_port", False))
        return
    micropython.kbd_intr(_CTRL_C)  # main.py turns it off, for the stream's sake
    if action == "show":
        from . import show

        for entry in settings["strips"]:
            if "data" in entry and settings.get("still_show"):
                entry.setdefault("shades", True)
        show.play(build(settings["strips"]))
    elif action != "nothing":
        from ._effects import stored as effect

        effect.play(build(settings["strips"]), action, None, settings.get("effect", {}), settings.get("matrix"))
