"""Reads the shapes that WLED and xLights describe: a ledmap.json, or a custom .xmodel."""

import json
import math
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import UcsledError, within
from ..file_limits import MAP_BYTES, MAP_PLACES, MAP_SIDE
from ..nesting import check_json
from ..text import read_text
from ..xml_file import parse_xml
from .matrix import GAP, Matrix
from .table import Table

_MOST_PIXELS = 65_536
_COMPRESSED, _PLAIN = "CustomModelCompressed", "CustomModel"
_OTHER_JSON_VALUES = 100  # beside the map: its name, its size and the like
_LONGEST_NUMBER = 18  # in characters, so that it fits 64 bits

_Size = tuple[int | None, int | None]
"""Width and height, where they are known."""


def read_map(path: Path, size: _Size, pixels: int) -> Matrix:
    """`size` is what the board file says, and `pixels` what its strips have."""
    text, pixels = read_text(path, MAP_BYTES, ascii_syntax=True).strip(), min(pixels, _MOST_PIXELS)
    with within(str(path)):
        if not text.startswith(("<", "{", "[")):
            raise UcsledError("this is neither a WLED ledmap.json nor an xLights .xmodel" if text else "it is empty")
        rows = _xmodel(text, pixels) if text.startswith("<") else _ledmap(text, size, pixels)
        for name, given, found in zip(("width", "height"), size, rows.shape[::-1], strict=True):
            if given not in (None, found):
                raise UcsledError(f"its {name} is {found}, and the board file's {given}; leave the board file's out")
        if (rows == GAP).all():
            raise UcsledError("it places no pixel")
    return Matrix.mapped(rows)


def _ledmap(text: str, size: _Size, pixels: int) -> NDArray[np.int64]:
    """`map` gives the pixel of each place, row by row. Pixels count from 0, and below that is a gap."""
    check_json(text)
    MAP_PLACES.check(text.count(",") - _OTHER_JSON_VALUES)
    try:
        values = json.loads(text, parse_float=lambda digits: int(x) if (x := float(digits)).is_integer() else x)
    except ValueError as error:
        raise UcsledError(f"this is not JSON: {error}") from None
    numbers = values.get("map") if isinstance(values, dict) else None
    if not isinstance(numbers, list) or not numbers:
        raise UcsledError('a ledmap lists its pixels as {"map": [0, 1, -1, ...]}, and this does not')
    for at, number in enumerate(numbers, 1):
        if type(number) is not int:
            raise UcsledError(f"entry {at} of its map is {json.dumps(number)[:40]}, and not a whole number")
    _check_reach(max(numbers) + 1, pixels)

    table = Table({key: values[key] for key in ("width", "height") if values.get(key)}, ("width", "height"))
    width, height = table.whole("width", 1, MAP_SIDE.most, size[0]), table.whole("height", 1, MAP_SIDE.most, size[1])
    width = width or math.ceil(len(numbers) / (height or 1))
    rows = _empty(width, height or math.ceil(len(numbers) / width))
    if max(numbers[rows.size :], default=GAP) >= 0:
        raise UcsledError(f"its map has {len(numbers)} entries, too many for {width} x {len(rows)}")
    numbers = [max(number, GAP) for number in numbers[: rows.size]]
    # As in WLED, the places behind a short map keep their own numbers.
    numbers += range(len(numbers), min(rows.size, pixels))
    rows.flat[: len(numbers)] = numbers
    return rows


def _xmodel(text: str, pixels: int) -> NDArray[np.int64]:
    """Nodes count from 1. The layers of a 3D model lie side by side, as xLights renders on them."""
    root = parse_xml(text)
    models = [each for each in root.iter() if each.get(_COMPRESSED) or each.get(_PLAIN)]
    if len(models) > 1:
        raise UcsledError(f"it holds {len(models)} custom models; in xLights, export the one that you mean")
    if not models:
        raise UcsledError(
            f"this <{root.tag}> holds no custom model; in xLights, use `Export as Custom xLights Model` on it"
        )
    model = models[0].attrib
    cells = _listed_cells(model[_COMPRESSED]) if model.get(_COMPRESSED) else _grid_cells(model[_PLAIN])
    nodes, *extents = cells.max(axis=0).tolist()
    _check_reach(nodes, pixels)
    height = max(extents[0] + 1, _whole(model.get("CustomHeight") or model.get("parm2") or "0"))
    width = max(extents[1] + 1, _whole(model.get("CustomWidth") or model.get("parm1") or "0"))
    rows = _empty(width * (extents[2] + 1), height)
    node, row, column, layer = cells[cells[:, 0] > 0].T
    rows[row, layer * width + column] = node - 1
    return rows


def _listed_cells(text: str) -> NDArray[np.int64]:
    """A row of node, row, column and layer for each cell, from `node,row,column[,layer];...`"""
    MAP_PLACES.check(text.count(";"))
    return np.fromiter(map(_listed_cell, text.strip().removesuffix(";").split(";")), (np.int64, 4))


def _listed_cell(entry: str) -> tuple[int, ...]:
    numbers = [_whole(each) for each in entry.split(",", 4)[:4]]
    if entry.count(",") not in (2, 3) or min(numbers[1:]) < 0:
        raise UcsledError(f"{entry[:40]!r} in {_COMPRESSED} is not a node, a row and a column")
    return (*numbers, 0)[:4]


def _grid_cells(text: str) -> NDArray[np.int64]:
    """The same, from layers between `|`, rows between `;` and nodes between commas."""
    MAP_PLACES.check(sum(map(text.count, "|;,")) + 1)
    cells = (
        (_whole(node.strip() or "0"), row, column, layer)
        for layer, rows in enumerate(text.split("|"))
        for row, line in enumerate(rows.split(";"))
        for nodes in [line.split(",")]
        for column, node in enumerate(nodes)
        if node or column == len(nodes) - 1  # of the empty ones, the last gives the width
    )
    return np.fromiter(cells, (np.int64, 4))


def _whole(text: str) -> int:
    if len(text.strip()) > _LONGEST_NUMBER:
        raise UcsledError(f"{text[:40]!r} is too long for a node or a place")
    try:
        return int(text)
    except ValueError:
        raise UcsledError(f"{text[:40]!r} is not a whole number") from None


def _check_reach(needed: int, pixels: int) -> None:
    if needed > pixels:
        raise UcsledError(f"it needs {needed} pixels, and the strips have {pixels}")


def _empty(width: int, height: int) -> NDArray[np.int64]:
    MAP_PLACES.check(width * height, f"{width} x {height} is too large")
    MAP_SIDE.check(max(width, height), f"{width} x {height} is too large")
    return np.full((height, width), GAP, np.int64)
