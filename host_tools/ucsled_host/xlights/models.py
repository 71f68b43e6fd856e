"""The models of xlights_rgbeffects.xml, and the channels of their strings."""

import contextlib
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from xml.etree.ElementTree import Element

from ..errors import UcsledError
from ..files.limits import SHOW_STRINGS
from .attributes import given
from .controllers import Controller
from .shapes import Shape, claimed_strings, shape_of, split
from .start_channels import StartChannels, model_named

NO_CONTROLLER = "No Controller"
_BY_CHANNEL = "Use Start Channel"


@dataclass(eq=False)
class Model:
    element: Element
    shape: Shape = field(default_factory=lambda: Shape([], 0))
    strings: list[range] = field(default_factory=list)
    """The channels of each."""
    start: int | None = None
    """Its start channel, which may be known where its strings are not."""
    fault: str = ""
    """Why its strings are unknown."""

    @property
    def name(self) -> str:
        return given(self.element, "name")

    @property
    def controller(self) -> str:
        """The one that it names, if any."""
        name = given(self.element, "Controller")
        return "" if name == _BY_CHANNEL else name

    @property
    def connection(self) -> Element:
        found = self.element.find("ControllerConnection")
        if found is not None:
            return found
        # Early releases wrote an attribute, as `ws2811:2`.
        parts = given(self.element, "ControllerConnection").split(":")
        return Element("ControllerConnection", dict(zip(("Protocol", "Port"), parts, strict=False)))

    @property
    def channels(self) -> range:
        return range(min(each.start for each in self.strings), max(each.stop for each in self.strings))

    @property
    def own_starts(self) -> list[str]:
        """The start channel of each string, where they have their own."""
        count = len(self.shape.strings) if given(self.element, "Advanced") not in ("", "0") else 0
        if given(self.element, "DisplayAs") == "Cube":  # which has one, however many ports it takes
            count = min(count, 1)
        return [given(self.element, f"String{at + 1}") for at in range(count)]


def read_models(root: Element, controllers: list[Controller]) -> list[Model]:
    """A model that cannot be worked out has a `fault`, which matters only to its own controller."""
    models, strings = [Model(element) for element in root.findall("models/model")], 0
    named = {model.name: model for model in models}
    for model in models:
        if not any(each.channels for each in controllers):  # xLights then marks every model as having none
            model.element.attrib.pop("Controller", None)
        try:
            model.shape = shape_of(model.element)
        except UcsledError as error:
            model.fault = str(error)
            strings += claimed_strings(model.element)
        SHOW_STRINGS.check(strings := strings + len(model.shape.strings))

    order = TopologicalSorter({model: _counted_from(model, named) for model in models})
    with contextlib.suppress(CycleError):  # all that no circle holds up still gets its turn
        order.prepare()
    starts = StartChannels(controllers)
    placed: dict[str, range | None] = dict.fromkeys(named)
    while ready := order.get_ready():
        for model in ready:
            _place(model, starts, placed)
            if named[model.name] is not model:
                model.strings, model.fault = [], "a later model has the same name, and takes its place in xLights"
            elif model.strings and model.controller != NO_CONTROLLER:
                placed[model.name] = model.channels[model.shape.first_node * model.shape.node_channels :]
        order.done(*ready)
    for model in models:
        if not model.strings and not model.fault:
            model.fault = "its start channel leads into a circle of models that follow each other"
    return models


def _counted_from(model: Model, named: Mapping[str, Model]) -> list[Model]:
    names = map(model_named, (given(model.element, "StartChannel"), *model.own_starts))
    return [named[name] for name in names if name is not None and name in named and name != model.name]


def _place(model: Model, starts: StartChannels, placed: dict[str, range | None]) -> None:
    own_starts, shape, width = model.own_starts, model.shape, model.shape.node_channels
    try:
        text = (own_starts and own_starts[0]) or model.element.get("StartChannel", "1").strip()
        model.start = start = starts.absolute(text, placed)
        if model.fault:
            return
        if len(own_starts) <= 1:
            model.strings = [range(start + width * each.start, start + width * each.stop) for each in shape.strings]
            return
        if not all(own_starts[1:]):
            raise UcsledError(f"its string {own_starts.index('', 1) + 1} has no start channel")
        # A string may be counted from the start of its own model.
        known = ChainMap[str, range | None]({model.name: range(start, start)}, placed)
        firsts = [start, *(starts.absolute(each, known) for each in own_starts[1:])]
        if shape.one_run:
            lowest, nodes = min(firsts), max(each.stop for each in shape.strings)
            parts = split([(first - lowest) // width for first in firsts], nodes)
        else:
            parts = shape.strings
        model.strings = [range(first, first + width * len(each)) for first, each in zip(firsts, parts, strict=True)]
    except UcsledError as error:
        model.fault = model.fault or str(error)
