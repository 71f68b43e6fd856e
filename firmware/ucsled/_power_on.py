"""What the deployed set-up does at power-on. Deploy runs the same code first, to try it."""

import micropython

from ._settings import build

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CTRL_C = 3


def start(settings: "dict[str, Any]", trial: bool = False) -> None:
    """A trial ends after the first frame."""
    # Each module is loaded before the strips are made, so that memory stays in one piece.
    action, frames = settings["power_on"], 1 if trial else None
    if action == "stream":
        from ._usb.server import Server

        server = Server(build(settings["strips"]), settings.get("data_port", False))
        server.try_out() if trial else server.run()
        return
    micropython.kbd_intr(_CTRL_C)  # main.py turns it off, for the stream's sake
    if action == "show":
        from . import show

        show.play(build(settings["strips"]), frames=frames)
    elif action != "nothing":
        from ._effects import stored as effect

        effect.play(build(settings["strips"]), action, frames, settings.get("effect", {}), settings.get("matrix"))
    elif trial:
        build(settings["strips"])  # as a program of the user's will
