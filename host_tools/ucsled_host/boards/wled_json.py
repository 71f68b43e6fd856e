"""Reads the numbers of WLED's map files. WLED passes over faults in their JSON, so users have files with them."""

import json
import logging
import re
from pathlib import Path
from typing import Any

from ..errors import UcsledError
from ..files.limits import MAP_PLACES
from ..files.nesting import check_json

SIZE_KEYS = ("width", "height")
_OTHER_JSON_VALUES = 100  # beside the map: its name, its size and the like
_NUMBER = re.compile(r"""\s*["']?([-+]?\d{1,40})(?:\.(\d*))?["']?\s*""", re.ASCII)
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_KEY = r"""\b{}["']?\s*:\s*"""
_MAP_START = re.compile(_KEY.format("map") + r"\[")

_log = logging.getLogger("ucsled")


def has_map(text: str) -> bool:
    return bool(_MAP_START.search(text))


def read_values(path: Path, text: str) -> dict[str, Any]:
    """A ledmap's keys. A bare list comes as `map`."""
    check_json(text)
    MAP_PLACES.check(text.count(",") - _OTHER_JSON_VALUES)
    try:
        values = json.loads(text)
    except ValueError as error:
        if not (start := re.match(r"\[", text) or _MAP_START.search(text)):
            raise UcsledError(f"this is not JSON: {error}") from None
        _log.warning(f"{path}: this is not JSON ({error}); as in WLED, its numbers are read all the same")
        listed = re.split(r"[\]}]", _COMMENT.sub("", text[start.end() :]), maxsplit=1)[0].strip().removesuffix(",")
        values = {key: found[1] for key in SIZE_KEYS if (found := re.search(_KEY.format(key) + r"([^,}\s]+)", text))}
        values["map"] = [entry.strip() for entry in listed.split(",")] if listed else []
    if not isinstance(values, dict):
        return {"map": values}
    return values | {key: _whole(values[key], f"its {key}")[0] for key in SIZE_KEYS if values.get(key)}


def whole_numbers(path: Path, entries: list[Any]) -> list[int]:
    if all(type(entry) is int for entry in entries):
        return entries
    numbers = [_whole(entry, f"entry {at} of its map") for at, entry in enumerate(entries, 1)]
    if any(cut for _, cut in numbers):
        _log.warning(f"{path}: as in WLED, its numbers lose their fractions")
    return [number for number, _ in numbers]


def _whole(value: Any, what: str) -> tuple[int, bool]:
    """Also whether a fraction was cut off. WLED would take anything that is no number for 0, which nobody means."""
    if not (found := _NUMBER.fullmatch(str(value))):
        raise UcsledError(f"{what} is {json.dumps(value)[:40]}, and not a whole number")
    return int(found[1]), bool(found[2] and found[2].strip("0"))
