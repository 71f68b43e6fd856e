"""Plays an effect from settings in the form that ucsled.json has."""

from .._settings import build_matrix
from .animation import Animation, find_scene

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def load(name: str, options: "dict[str, Any]") -> bool:
    """Load the effect's code. True if it would use a matrix."""
    return find_scene(name, options.get("palette")) is not None


def play(strips: "Any", name: str, frames: "int | None", options: "dict[str, Any]", layout: "Any") -> None:
    target = build_matrix(strips, layout) if layout and load(name, options) else strips
    colour, palette = options.get("colour"), options.get("palette")
    if colour is not None:
        colour = colour[0] << 16 | colour[1] << 8 | colour[2]  # which is right at any depth
    Animation(target, name, options.get("speed", 1), colour, palette).play(frames)
