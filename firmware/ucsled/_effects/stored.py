"""Makes an effect from settings in the form that ucsled.json has."""

from .._settings import build_matrix
from .animation import Animation, find_scene

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def animation(strips: "Any", name: str, options: "dict[str, Any]", layout: "Any") -> Animation:
    colour, palette = options.get("colour"), options.get("palette")
    target = build_matrix(strips, layout) if layout and find_scene(name, palette) else strips
    if colour is not None:
        colour = colour[0] << 16 | colour[1] << 8 | colour[2]  # which is right at any depth
    return Animation(target, name, options.get("speed", 1), colour, palette)
