"""Reads a board's `map`: WLED's ledmap.json and 2d-gaps.json here, and xLights' models through `xmodel`."""

import logging
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import UcsledError, within
from ..files.limits import MAP_BYTES, MAP_SIDE
from ..files.text import read_text
from .matrix import GAP, Matrix, empty_rows
from .table import Table
from .wled_json import SIZE_KEYS, has_map, read_values, whole_numbers
from .xmodel import read_xmodel

_MOST_PIXELS = 65_536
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
            rows = _gaps(path, whole_numbers(path, read_values(path, text)["map"]), size, wiring, pixels)
        elif not (text.startswith(("<", "{")) or has_map(text)):
            kinds = "this is neither a WLED ledmap.json or 2d-gaps.json nor an xLights .xmodel"
            raise UcsledError(kinds if text else "it is empty")
        elif wiring:
            raise UcsledError(f"this map says where each pixel lies, so leave {next(iter(wiring))} out")
        elif text.startswith("<"):
            rows = read_xmodel(path, text, pixels)
        else:
            rows = _ledmap(path, read_values(path, text), size, pixels)
        for name, given, found in zip(SIZE_KEYS, size, rows.shape[::-1], strict=True):
            if given not in (None, found):
                raise UcsledError(f"its {name} is {found}, and the board file's {given}; leave the board file's out")
        if (rows == GAP).all():
            raise UcsledError("it places no pixel")
    return Matrix.mapped(rows)


def _ledmap(path: Path, values: dict[str, Any], size: _Size, pixels: int) -> NDArray[np.int64]:
    """`map` gives the pixel of each place, row by row. Pixels count from 0, and below that is a gap."""
    table = Table({key: values[key] for key in SIZE_KEYS if values.get(key)}, SIZE_KEYS)
    entries = values.get("map", [] if table.values else None)
    if not isinstance(entries, list):
        raise UcsledError(f"{_LEDMAP_FORM}, and this does not")
    numbers = whole_numbers(path, entries)
    places = len(numbers) or pixels
    width, height = table.whole("width", 1, MAP_SIDE.most, size[0]), table.whole("height", 1, MAP_SIDE.most, size[1])
    width = width or math.ceil(places / (height or 1))
    rows = empty_rows(width, height or math.ceil(places / width))
    if max(numbers[rows.size :], default=GAP) >= 0:
        misfit = f"its map has {len(numbers)} entries, and {width} x {len(rows)} has {rows.size} places"
        _log.warning(f"{path}: {misfit}; as in WLED, the rest is no part of the matrix")
    numbers = numbers[: rows.size]
    _note_reach(path, max(numbers, default=GAP) + 1, pixels)
    numbers = [number if 0 <= number < pixels else GAP for number in numbers]
    # As in WLED, the places behind a short map keep their own numbers.
    numbers += range(len(numbers), min(rows.size, pixels))
    rows.flat[: len(numbers)] = numbers
    return rows


def _note_reach(path: Path, needed: int, pixels: int) -> None:
    if needed > pixels:
        misfit = f"it needs {needed} pixels, and the strips have {pixels}"
        _log.warning(f"{path}: {misfit}; as in WLED, the places of the others are gaps")


def _gaps(path: Path, entries: list[int], size: _Size, wiring: Mapping[str, Any], pixels: int) -> NDArray[np.int64]:
    """An entry for each place, row by row. The chain runs as `wiring` says, and passes over the missing places."""
    width, height = size
    if not (width and height):
        raise UcsledError(f"a bare list is a WLED gap file, which needs width and height in [matrix]; {_LEDMAP_FORM}")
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
    _note_reach(path, int(rows.max()) + 1, pixels)
    return np.where(rows < pixels, rows, GAP)
