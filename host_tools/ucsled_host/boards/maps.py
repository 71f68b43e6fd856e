"""Reads a board's `map`: WLED's ledmap.json and 2d-gaps.json here, and xLights' models through `xmodel`."""

import json
import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import UcsledError, within
from ..file_limits import MAP_BYTES, MAP_PLACES, MAP_SIDE
from ..nesting import check_json
from ..text import read_text
from .matrix import GAP, Matrix, check_reach, empty_rows
from .table import Table
from .xmodel import read_xmodel

_MOST_PIXELS = 65_536
_OTHER_JSON_VALUES = 100  # beside the map: its name, its size and the like
_LEDMAP_FORM = 'a ledmap lists its pixels as {"map": [0, 1, -1, ...]}'
_MISSING, _DARK, _LIT = -1, 0, 1  # the entries of a gap file

_Size = tuple[int | None, int | None]
"""Width and height, where they are known."""

_log = logging.getLogger("ucsled")


def read_map(path: Path, size: _Size, wiring: Mapping[str, Any], pixels: int) -> Matrix:
    """`size` and `wiring` are what the board file says, and `pixels` what its strips have."""
    text, pixels = read_text(path, MAP_BYTES, ascii_syntax=True).strip(), min(pixels, _MOST_PIXELS)
    with within(str(path)):
        if text.startswith("["):
            rows = _gaps(path, _json(text), size, wiring, pixels)
        elif not text.startswith(("<", "{")):
            kinds = "this is neither a WLED ledmap.json or 2d-gaps.json nor an xLights .xmodel"
            raise UcsledError(kinds if text else "it is empty")
        elif wiring:
            raise UcsledError(f"this map says where each pixel lies, so leave {next(iter(wiring))} out")
        else:
            rows = read_xmodel(path, text, pixels) if text.startswith("<") else _ledmap(_json(text), size, pixels)
        for name, given, found in zip(("width", "height"), size, rows.shape[::-1], strict=True):
            if given not in (None, found):
                raise UcsledError(f"its {name} is {found}, and the board file's {given}; leave the board file's out")
        if (rows == GAP).all():
            raise UcsledError("it places no pixel")
    return Matrix.mapped(rows)


def _json(text: str) -> Any:
    check_json(text)
    MAP_PLACES.check(text.count(",") - _OTHER_JSON_VALUES)
    try:
        return json.loads(text, parse_float=lambda digits: int(x) if (x := float(digits)).is_integer() else x)
    except ValueError as error:
        raise UcsledError(f"this is not JSON: {error}") from None


def _check_whole(entries: list[Any]) -> None:
    for at, entry in enumerate(entries, 1):
        if type(entry) is not int:
            raise UcsledError(f"entry {at} of its map is {json.dumps(entry)[:40]}, and not a whole number")


def _ledmap(values: dict[str, Any], size: _Size, pixels: int) -> NDArray[np.int64]:
    """`map` gives the pixel of each place, row by row. Pixels count from 0, and below that is a gap."""
    numbers = values.get("map")
    if not isinstance(numbers, list) or not numbers:
        raise UcsledError(f"{_LEDMAP_FORM}, and this does not")
    _check_whole(numbers)
    check_reach(max(numbers) + 1, pixels)

    table = Table({key: values[key] for key in ("width", "height") if values.get(key)}, ("width", "height"))
    width, height = table.whole("width", 1, MAP_SIDE.most, size[0]), table.whole("height", 1, MAP_SIDE.most, size[1])
    width = width or math.ceil(len(numbers) / (height or 1))
    rows = empty_rows(width, height or math.ceil(len(numbers) / width))
    if max(numbers[rows.size :], default=GAP) >= 0:
        raise UcsledError(f"its map has {len(numbers)} entries, too many for {width} x {len(rows)}")
    numbers = [max(number, GAP) for number in numbers[: rows.size]]
    # As in WLED, the places behind a short map keep their own numbers.
    numbers += range(len(numbers), min(rows.size, pixels))
    rows.flat[: len(numbers)] = numbers
    return rows


def _gaps(path: Path, entries: list[Any], size: _Size, wiring: Mapping[str, Any], pixels: int) -> NDArray[np.int64]:
    """An entry for each place, row by row. The chain runs as `wiring` says, and passes over the missing places."""
    width, height = size
    if not (width and height):
        raise UcsledError(f"a bare list is a WLED gap file, which needs width and height in [matrix]; {_LEDMAP_FORM}")
    _check_whole(entries)
    rows = empty_rows(width, height)
    misfit = f"it has {len(entries)} entries, and {width} x {height} has {rows.size} places"
    if len(entries) < rows.size:
        raise UcsledError(f"{misfit}; WLED ignores a gap file that is too short")
    if len(entries) > rows.size:
        _log.warning(f"{path}: {misfit}; as in WLED, the rest is ignored")
    entries = entries[: rows.size]
    if min(entries) < _MISSING or max(entries) > _LIT:
        _log.warning(f"{path}: as in WLED, a gap file's entries above 1 count as 1, and below -1 as -1; {_LEDMAP_FORM}")
        entries = [min(max(entry, _MISSING), _LIT) for entry in entries]

    kinds = np.array(entries, np.int8)
    along_chain = np.argsort(Matrix(width, height, **wiring).places[2])
    fitted = along_chain[kinds[along_chain] != _MISSING]
    rows.flat[fitted] = np.where(kinds[fitted] == _DARK, GAP, np.arange(len(fitted)))
    check_reach(int(rows.max()) + 1, pixels)
    return rows
