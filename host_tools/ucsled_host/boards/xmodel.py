"""Where the nodes of xLights' custom, matrix and tree models lie."""

import logging
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from ..errors import UcsledError, one_line, within
from ..files.limits import MAP_PLACES
from ..files.xml_file import parse_xml
from .matrix import check_reach, empty_rows

_COMPRESSED, _PLAIN = "CustomModelCompressed", "CustomModel"
_LAYOUT_ROOT = "xrgb"  # of an xlights_rgbeffects.xml
_KINDS_BY_TAG = {"matrixmodel": "Matrix", "treemodel": "Tree"}
_LONGEST_NUMBER = 18  # in characters, so that it fits 64 bits
_IMPORT = "`ucsled import` reads a whole show folder"

_Attributes = Mapping[str, str]


def read_xmodel(path: Path, text: str, pixels: int) -> NDArray[np.int64]:
    """The pixel of each place, as rows from the top. A custom model goes before any matrices and trees beside it."""
    root = parse_xml(text)
    stranded = [each for each in root.iter() if _kind(each)]
    custom = [each for each in root.iter() if (each.get(_COMPRESSED) or each.get(_PLAIN)) and not _kind(each)]
    models, is_layout = custom or stranded, root.tag == _LAYOUT_ROOT
    advice = f". {_IMPORT}" if is_layout else ""
    if len(models) > 1:
        kinds = "custom models" if custom else "matrices and trees"
        raise UcsledError(f"it holds {len(models)} {kinds}; in xLights, export the one that you mean{advice}")
    if not models:
        raise UcsledError(
            f"this <{root.tag[:40]}> holds no custom, matrix or tree model; "
            f"in xLights, use `Export as Custom xLights Model` on the one that you mean{advice}"
        )
    if is_layout or (custom and stranded):
        name = models[0].get("name", "")[:80]
        logging.getLogger("ucsled").warning(f"{path}: the map is only its model '{one_line(name)}'; {_IMPORT}")
    return _custom(models[0].attrib, pixels) if custom else _stranded(models[0], pixels)


def _kind(model: Element) -> str | None:
    """Matrix or Tree. Older releases say more, as in `Vert Matrix`, `Tree 180` and `Tree Flat`."""
    words = model.get("DisplayAs", "").split()
    return next((kind for kind in _KINDS_BY_TAG.values() if kind in words), _KINDS_BY_TAG.get(model.tag))


def _stranded(model: Element, pixels: int) -> NDArray[np.int64]:
    """A tree is unrolled into a rectangle, whatever its degrees, as xLights renders on it."""
    if "Node" not in (string_type := model.get("StringType") or "RGB Nodes"):
        raise UcsledError(f"its strings are {string_type[:40]!r}, which light as a whole and have no pixels to place")
    strings, nodes = _number(model.attrib, "NumStrings", "parm1"), _number(model.attrib, "NodesPerString", "parm2")
    if min(strings, nodes) < 1:
        raise UcsledError(f"{strings} strings of {nodes} nodes make no pixel")
    # Each string is folded into strands, which are the rows or the columns.
    folds = min(max(_number(model.attrib, "StrandsPerString", "parm3"), 1), nodes)
    is_tree = _kind(model) == "Tree"
    if is_tree:
        vertical = model.get("StrandDir", "Vertical") == "Vertical"
    else:
        vertical = model.get("DisplayAs") == "Vert Matrix" or model.get("Vertical") == "true"
    count, length = strings * folds, nodes // folds
    rows = empty_rows(count, length) if vertical else empty_rows(length, count)

    # Nodes that do not fill a strand stay unused, at the end of each string.
    string, fold = np.divmod(np.arange(count), folds)
    firsts = string * nodes + fold * length
    if is_tree and vertical and 0 < (first := _number(model.attrib, "exportFirstStrand") - 1) < count:
        firsts = (firsts - firsts[first]) % (strings * nodes)
    check_reach(int(firsts.max()) + length, pixels)

    along = np.arange(length)
    alternate = model.get("AlternateNodes") == "true"
    if alternate:  # out over every second place, and back over the others
        along = np.where(along % 2, length - 1 - along // 2, along // 2)
    backwards = (fold % 2 == 1) & (not alternate and model.get("NoZig") != "true")
    strands = firsts[:, None] + np.where(backwards[:, None], along[::-1], along)
    down, right = -1 if model.get("StartSide", "B") == "B" else 1, -1 if model.get("Dir") == "R" else 1
    rows[::down, ::right] = strands.T if vertical else strands
    return rows


def _custom(model: _Attributes, pixels: int) -> NDArray[np.int64]:
    """Nodes count from 1. The layers of a 3D model lie side by side, as xLights renders on them."""
    cells = _listed_cells(model[_COMPRESSED]) if model.get(_COMPRESSED) else _grid_cells(model[_PLAIN])
    nodes, *extents = cells.max(axis=0).tolist()
    check_reach(nodes, pixels)
    height = max(extents[0] + 1, _number(model, "CustomHeight", "parm2"))
    width = max(extents[1] + 1, _number(model, "CustomWidth", "parm1"))
    rows = empty_rows(width * (extents[2] + 1), height)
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


def _number(model: _Attributes, *names: str) -> int:
    """From the first of these attributes that has a value, else 1. The newer name goes before `parm1` to `parm3`."""
    for name in names:
        if model.get(name):
            with within(name):
                return _whole(model[name])
    return 1


def _whole(text: str) -> int:
    if len(text.strip()) > _LONGEST_NUMBER:
        raise UcsledError(f"{text[:40]!r} is too long for a node or a place")
    try:
        return int(text)
    except ValueError:
        raise UcsledError(f"{text[:40]!r} is not a whole number") from None
