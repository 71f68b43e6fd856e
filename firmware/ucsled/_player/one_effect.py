"""Plays an effect from settings in the form that ucsled.json has."""

from .._effects.animation import Animation, EveryFrame, find_scene
from .._settings import target_of
from .player import play_to_its_end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def play(strips: "Any", name: str, frames: "int | None", options: "dict[str, Any]", layout: "Any") -> None:
    colour, palette = options.get("colour"), options.get("palette")
    target = target_of(strips, layout) if find_scene(name, palette) else strips
    if colour is not None:
        colour = colour[0] << 16 | colour[1] << 8 | colour[2]  # which is right at any depth
    play_to_its_end(target, EveryFrame(Animation(target, name, options.get("speed", 1), colour, palette), frames))
