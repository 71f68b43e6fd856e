"""How many nodes each kind of model has, and how they are shared among its strings."""

import re
from dataclasses import dataclass
from itertools import accumulate
from xml.etree.ElementTree import Element

from ..errors import UcsledError
from ..files.limits import MAP_PLACES, MODEL_STRINGS
from .attributes import given, to_whole, whole

_LISTED_NODE = re.compile(r"(?:^|;)([^,;]+)")
_GRID_NODE = re.compile(r"([^,;|]+)")
_SEGMENT_LENGTH = re.compile(r"Seg([1-9][0-9]{0,9})")


@dataclass(frozen=True)
class Shape:
    strings: list[range]
    """The nodes of each, counted from 0."""
    node_channels: int
    one_port: bool = False
    """Else each string has a port of its own."""
    one_run: bool = False
    """Whatever channels its strings are given, the nodes are numbered on from the lowest."""
    first_node: int = 0
    """The lowest that a custom model uses."""


def shape_of(model: Element) -> Shape:
    kind, string_type = given(model, "DisplayAs"), string_type_of(model)
    if kind == "Channel Block" or kind.lower().startswith("dmx"):
        return Shape(_equal(whole(model, "NumChannels", "DmxChannelCount", "parm1", default=1), 1), 1, one_port=True)
    channels = _node_channels(model, string_type)
    # A string that is not one of nodes lights as a whole, and so counts as one.
    of_nodes = string_type.endswith(" Nodes") or string_type == "Node Single Color"
    if kind == "Custom":
        return _custom(model, channels)
    if kind == "Arches":
        arches = 1 if given(model, "LayerSizes") else whole(model, "NumArches", "parm1", default=1)
        return Shape(_equal(arches, whole(model, "NodesPerArch", "parm2", default=1)), channels, one_port=True)
    if kind == "Candy Canes":
        nodes = whole(model, "NodesPerCane", "parm2", default=1) if of_nodes else 1
        return Shape(_equal(whole(model, "NumCanes", "parm1", default=1), nodes), channels, one_port=True)
    if kind in ("Image", "Label", "Window Frame", "Cube", "Poly Line", "MultiPoint"):
        return Shape(_one_run(model, kind) if of_nodes else _equal(1, 1), channels, one_run=kind == "Cube")
    strings = whole(model, "NumStrings", "parm1", default=1)
    nodes, unused = _string_nodes(model, kind)
    *others, last = _equal(strings, nodes if of_nodes else 1)
    return Shape([*others, range(last.start, last.stop - unused * of_nodes)], channels)


def claimed_strings(model: Element) -> int:
    """How many strings `shape_of` may have gone through before it failed."""
    texts = (given(model, name)[:20] for name in ("Strings", "PolyStrings", "MultiStrings", "CustomStrings"))
    return sum(min(int(found[0]), MODEL_STRINGS.most) for text in texts if (found := re.search(r"\d+", text)))


def string_type_of(model: Element) -> str:
    return given(model, "StringType") or "RGB Nodes"


def _node_channels(model: Element, string_type: str) -> int:
    if string_type.startswith(("Single Color", "Strobes", "Node Single Color")):
        return 1
    if string_type == "Superstring":
        return max(1, sum(name.startswith("SuperStringColour") for name in model.attrib))
    if found := re.fullmatch(r"([RGBW]{3,5}) Nodes|[34] Channel ([RGBW]{3,4})", string_type):
        return len(found[1] or found[2])
    raise UcsledError(f'its string type "{string_type[:40]}" is unknown')


def _string_nodes(model: Element, kind: str) -> tuple[int, int]:
    """The nodes from one string to the next, and how many of them are left over beside whole strands."""
    if kind == "Spinner":
        return whole(model, "NodesPerArm", "parm2", default=1) * whole(model, "ArmsPerString", "parm3", default=1), 0
    nodes = whole(model, "NodesPerString", "parm2", default=50 if kind in ("Single Line", "Wreath") else 1)
    if kind in ("Single Line", "Wreath", "Circle", "Star", "Icicles"):
        return nodes, 0
    if kind == "Sphere" or "Matrix" in kind or "Tree" in kind:
        return nodes, nodes % max(1, min(nodes, whole(model, "StrandsPerString", "parm3")))
    raise UcsledError(f'its kind "{kind[:40]}" is unknown')


def _one_run(model: Element, kind: str) -> list[range]:
    """Models whose count of nodes does not go by their strings."""
    if kind == "Window Frame":
        sides = 2 * whole(model, "SideNodes", "parm2")
        return _equal(1, whole(model, "TopNodes", "parm1") + sides + whole(model, "BottomNodes", "parm3"))
    if kind == "Cube":
        width, height = whole(model, "CubeWidth", "parm1", default=1), whole(model, "CubeHeight", "parm2", default=1)
        nodes = width * height * whole(model, "CubeDepth", "parm3", default=1)
        return split(_start_nodes(model, "Strings", (), nodes), nodes)
    if kind == "Poly Line":
        nodes = _poly_line_nodes(model)
        return split(_start_nodes(model, "PolyStrings", ("PolyNode",), nodes), nodes)
    if kind == "MultiPoint":
        nodes = whole(model, "NumPoints", default=2)
        return split(_start_nodes(model, "MultiStrings", ("MultiNode",), nodes), nodes)
    return _equal(1, 1)


def _poly_line_nodes(model: Element) -> int:
    """Drops hang from its points, in a pattern of lengths that repeats. The last drop is always whole."""
    pattern = (given(model, "DropPattern") or "1").strip(",").split(",")
    totals = [0, *accumulate(abs(to_whole(each, "DropPattern")) or 1 for each in pattern)]
    if given(model, "Seg1"):
        MODEL_STRINGS.check(points := whole(model, "NumPoints", default=2))
        names = [found[0] for found in map(_SEGMENT_LENGTH.fullmatch, model.attrib) if found and int(found[1]) < points]
        rounds, drops = divmod(sum(whole(model, name) for name in names), len(pattern))
        return rounds * totals[-1] + totals[drops]
    rounds, rest = divmod(whole(model, "NodesPerString", "parm2"), totals[-1])
    return rounds * totals[-1] + next(total for total in totals if total >= rest)


def _custom(model: Element, channels: int) -> Shape:
    """A number that the grid passes over still has its channels, and its pixel on the wire."""
    listed = given(model, "CustomModelCompressed")
    text = listed or given(model, "CustomModel")
    MAP_PLACES.check(text.count(";") if listed else sum(map(text.count, ",;|")))
    cells = {found[1].strip() for found in (_LISTED_NODE if listed else _GRID_NODE).finditer(text)}
    used = {node for cell in cells if cell and (node := to_whole(cell, "node")) > 0}
    # Older releases kept the first nodes where the strings' own channels are kept.
    prefixes = ("NodeStart",) if whole(model, "Advanced") else ("NodeStart", "String")
    strings = split(_start_nodes(model, "CustomStrings", prefixes, len(used)), max(used, default=0))
    return Shape(strings, channels, one_run=True, first_node=min(used) - 1)


def _start_nodes(model: Element, count_name: str, prefixes: tuple[str, ...], nodes: int) -> list[int]:
    """Strings that name no first node share the nodes evenly."""
    MODEL_STRINGS.check(count := whole(model, count_name))
    if count <= 1:
        return [0]
    named = [whole(model, *(f"{prefix}{at + 1}" for prefix in prefixes)) for at in range(count)]
    return [node - 1 if node else at * nodes // count for at, node in enumerate(named)]


def split(starts: list[int], nodes: int) -> list[range]:
    """Each string runs up to the next higher start. They need not be in order."""
    if not nodes:
        raise UcsledError("it has no nodes")
    rising = sorted(set(starts))
    if len(rising) < len(starts) or rising[-1] >= nodes:
        raise UcsledError("one of its strings has no nodes")
    stops = dict(zip(rising, [*rising[1:], nodes], strict=True))
    return [range(start, stops[start]) for start in starts]


def _equal(strings: int, nodes: int) -> list[range]:
    MODEL_STRINGS.check(strings)
    if not (strings and nodes):
        raise UcsledError("it has no nodes")
    return [range(at * nodes, (at + 1) * nodes) for at in range(strings)]
