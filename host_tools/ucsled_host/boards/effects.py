"""The firmware's effects and palettes by name, and the checks on an effect's options."""

import re
from collections.abc import Mapping
from typing import Any

from ..errors import UcsledError, within
from .colours import parse_colour
from .table import Table, choose

FIRST_EFFECTS = ("breathe", "chase", "comet", "rainbow", "sparkle", "wipe")
"""Every release has these."""
EFFECTS = tuple(sorted((*FIRST_EFFECTS, "fire", "flow", "plasma", "rain", "twinkle", "waves")))
PALETTES = ("candy", "forest", "ice", "lava", "ocean", "rainbow", "sunset")
EFFECT_KEYS = ("colour", "speed", "palette")
MOST_SPEED = 100
_MOST_COLOURS = 256
# Three numbers, such as 255,128,0; or a word, with any brackets that follow it.
_LISTED_COLOUR = re.compile(r"\(?\d{1,3}(?:, *\d{1,3}){2}\b\)?|[^\s,;(]+(?:\([^)]*\))?|\(")


def effect_options(values: Any, homes: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The keys of `[effect]`, checked, and in the form that the firmware takes."""
    table, options = Table(values, EFFECT_KEYS, homes), dict[str, Any]()
    if "colour" in table.values:
        options["colour"] = _rgb(table.values["colour"])
    if "speed" in table.values:
        speed = table.values["speed"]
        if type(speed) not in (int, float) or not 0 < speed <= MOST_SPEED:
            raise UcsledError(f"speed must be a number above 0 and up to {MOST_SPEED}, not {speed!r}")
        options["speed"] = float(speed)
    if "palette" in table.values:
        options["palette"] = _palette(table.values["palette"])
    if {"colour", "palette"} <= options.keys():
        raise UcsledError("give either a colour or a palette, not both")
    return options


def follows_matrix(name: str, options: Mapping[str, Any]) -> bool:
    """The others run along the wiring."""
    return name not in FIRST_EFFECTS or (name == "rainbow" and "palette" in options)


def _palette(value: Any) -> str | list[list[int]]:
    colours = _LISTED_COLOUR.findall(value) if isinstance(value, str) else value
    if isinstance(value, str) and len(colours) == 1:
        try:
            return choose("palette", value, PALETTES)
        except UcsledError as error:
            raise UcsledError(f"{error} (or list two or more colours)") from None
    if not isinstance(colours, list) or not 2 <= len(colours) <= _MOST_COLOURS:
        raise UcsledError(f"a palette is a list of 2 to {_MOST_COLOURS} colours, or one of {', '.join(PALETTES)}")
    with within("palette"):
        return list(map(_rgb, colours))


def _rgb(value: Any) -> list[int]:
    if type(value) is int and 0 <= value <= 0xFFFFFF:
        return list(value.to_bytes(3))
    colour = parse_colour(value) if isinstance(value, str) else value
    listed = isinstance(colour, list | tuple) and len(colour) in (3, 4)
    if not listed or not all(type(each) is int and 0 <= each <= 255 for each in colour):
        raise UcsledError(f'{value!r} is not a colour such as "red", "ff8000" or [255, 128, 0]')
    if any(colour[3:]):
        raise UcsledError("effects take a colour without a white value")
    return list(colour[:3])
