"""What the deployed set-up does at power-on. Deploy runs the same code first, to try it."""

import micropython

from ._device import packing_tightly
from ._settings import build

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CTRL_C = 3


def start(settings: "dict[str, Any]", trial: bool = False) -> None:
    """A trial ends after the first frame."""
    packing_tightly(_prepare, settings, trial)()


def _prepare(settings: "dict[str, Any]", trial: bool) -> "Callable[[], object]":
    """Each module is loaded before the strips are made, so that memory stays in one piece."""
    action, strips, frames = settings["power_on"], settings["strips"], 1 if trial else None
    if action == "stream":
        from ._usb.server import Server

        server = Server(build(strips), settings.get("data_port", False))
        return server.try_out if trial else server.run
    micropython.kbd_intr(_CTRL_C)  # main.py turns it off, for the stream's sake
    if action == "show":
        from . import show

        for entry in strips:
            if "data" in entry and settings.get("still_show"):
                entry.setdefault("shades", True)
        strips = build(strips)
        return lambda: show.play(strips, frames=frames)
    if action == "nothing":
        return lambda: trial and build(strips)  # as a program of the user's will
    from ._effects import animation, stored

    options = settings.get("effect", {})
    animation.find_scene(action, options.get("palette"))
    strips = build(strips)
    return lambda: stored.animation(strips, action, options, settings.get("matrix")).play(frames)
