"""The checks on an effect's options."""

import logging
import re
from collections.abc import Mapping
from typing import Any

from ..common import catalogue
from ..errors import UcsledError, within
from .board import Board
from .colours import read_rgb
from .table import Table, choose

EFFECTS, FIRST_EFFECTS, FADE_EFFECTS = catalogue.EFFECTS, catalogue.ALONG_THE_WIRING, catalogue.FADE_EFFECTS
PALETTES, MOST_SPEED = tuple(catalogue.PALETTES), catalogue.MOST_SPEED
EFFECT_KEYS = ("colour", "speed", "palette")
_MOST_COLOURS = 256
# Three numbers, such as 255,128,0; or a word, with any brackets that follow it.
_LISTED_COLOUR = re.compile(r"\(?\d{1,3}(?:, *\d{1,3}){2}\b\)?|[^\s,;(]+(?:\([^)]*\))?|\(")

_log = logging.getLogger("ucsled")


def effect_options(values: Any, homes: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The keys of `[effect]`, checked, and in the form that the firmware takes."""
    table, options = Table(values, EFFECT_KEYS, homes), dict[str, Any]()
    if "colour" in table.values:
        options["colour"] = read_rgb(table.values["colour"], "effects")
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
    return catalogue.is_painted(name, "palette" in options)


def check_effect(board: Board, name: str, options: Mapping[str, Any]) -> None:
    """Refuses an effect that no strip can show, and notes what a UCS3906 makes of the others."""
    if not board.fades:
        return
    if name not in FADE_EFFECTS or follows_matrix(name, options):
        what = f"{name} with a palette" if name in FADE_EFFECTS else name
        problem = f"a UCS3906 cannot show {what}; it can show {', '.join(FADE_EFFECTS)}"
        if all(wiring.fades for wiring in board.wirings):
            raise UcsledError(problem)
        _log.warning(f"Only the other strips play, as {problem}.")
    elif name != "rainbow" and ("palette" in options or set(options.get("colour", ())) - {0, 255}):
        _log.warning(f"A UCS3906 plays {name} in the nearest of its seven plain colours, at full brightness.")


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
        return [read_rgb(colour, "effects") for colour in colours]
