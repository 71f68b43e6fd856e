"""What the deployed set-up does at power-on. Deploy runs the same code first, to try it."""

import micropython

from ._device import packing_tightly
from ._settings import build, target_of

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
    action, entries, frames = settings["power_on"], settings["strips"], 1 if trial else None
    if action == "looks" or (action == "show" and settings.get("still_show")):
        for entry in entries:
            if "data" in entry:
                entry.setdefault("shades", True)
    if action == "looks" or (action == "stream" and ("idle_seconds" in settings or "knob" in settings)):
        return _prepare_looks(settings, trial)
    if action == "stream":
        from ._chain import Chain
        from ._usb.server import Server

        server = Server(Chain(build(entries)), settings.get("data_port", False))
        return server.try_out if trial else server.run
    micropython.kbd_intr(_CTRL_C)  # main.py turns it off, for the stream's sake
    if action == "show":
        from . import show

        strips = build(entries)
        return lambda: show.play(strips, frames=frames)
    if action == "nothing":
        return lambda: trial and build(entries)  # as a program of the user's will
    from ._effects.animation import find_scene
    from ._player import one_effect

    options = settings.get("effect", {})
    find_scene(action, options.get("palette"))
    strips = build(entries)
    return lambda: one_effect.play(strips, action, frames, options, settings.get("matrix"))


def _prepare_looks(settings: "dict[str, Any]", trial: bool) -> "Callable[[], object]":
    from ._player.layers import load_code
    from ._player.live import LivePlayer
    from ._usb.server import Server

    if settings["power_on"] == "stream":
        settings["looks"], settings["buttons"], settings["matrix"] = [], [], None
    load_code(settings["looks"])
    target = target_of(build(settings["strips"]), settings["matrix"])

    def run() -> None:
        player = LivePlayer(target, settings, trial)
        server = Server(player, settings.get("data_port", False), player.meanwhile)
        settings.clear()  # so that its memory is free again
        if trial:
            server.try_out()
            player.try_out()
        else:
            server.run()

    return run
