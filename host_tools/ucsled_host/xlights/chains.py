"""Turns the strings of a port into the segments of a chain."""

import math
from collections import Counter
from dataclasses import dataclass, replace

from ..boards.strips import MOST_PIXELS
from ..chips.segments import Segment
from ..chips.wiring import Wiring
from ..errors import UcsledError, one_line
from ..files.limits import CONTROLLER_SEGMENTS, SEQUENCE_CHANNELS
from .attributes import decimal, given
from .controllers import Controller
from .models import Model
from .notes import Notes
from .port_settings import PortSettings, Run, Settings
from .ports import String
from .shapes import string_type_of

_ANY_CHIP = ("", "ws2811", "ws281x")  # what xLights calls most single-wire chips
_COLOURS = "RGBW"
_LOWEST_GAMMA, _HIGHEST_GAMMA = 0.1, 10


@dataclass(frozen=True)
class Part:
    name: str
    segment: Segment
    """If it has pixels, its order and its channel are always given."""


@dataclass(frozen=True)
class Chain:
    port: int
    parts: list[Part]
    gamma: float

    @property
    def lit(self) -> list[Part]:
        return [part for part in self.parts if part.segment.count]


def make_chains(
    ports: dict[int, list[String]], controller: Controller, like: Wiring, width: int, notes: Notes
) -> list[Chain]:
    """One for each port that has anything to light. `like` gives the chip, and `width` a pixel's channels."""
    settings = PortSettings(controller, notes)
    chains, segments, place = [], 0, one_line(controller.name)
    CONTROLLER_SEGMENTS.check(sum(map(len, ports.values())), place)
    for port, strings in ports.items():
        chains.append(_chain(port, settings.runs(strings), like, width, notes))
        CONTROLLER_SEGMENTS.check(segments := segments + len(chains[-1].parts), place)
    return [chain for chain in chains if chain.lit]


def _chain(port: int, runs: list[Run], like: Wiring, width: int, notes: Notes) -> Chain:
    wire_count = 0
    parts: list[Part] = []
    gammas: dict[str, tuple[float, int]] = {}
    covered = 0  # the channel behind the last chip so far, which single-colour models can share
    for run in runs:
        run_start = len(parts)
        for string, settings in run.strings:
            cause = _obstacle(string, settings, like, width)
            start = max(covered, string.channels.start) if cause else string.channels.start
            chip_channels = len(like.order) if string.model.shape.node_channels == len(like.order) else width
            count = math.ceil((string.channels.stop - start) / chip_channels)
            covered = start + count * chip_channels
            chips = settings.nulls + count * settings.group + settings.end_nulls
            if (wire_count := wire_count + chips) > MOST_PIXELS:
                raise UcsledError(one_line(f"{string.name} takes port {port} past the most of {MOST_PIXELS:,} pixels"))
            if cause:
                notes.add(string.name, f"left dark, as {cause}")
                own = [Part(f"{string.name}, left dark", Segment(0, chips))] * (chips > 0)
            else:
                _note_colours(string.model, settings, like, notes)
                own = [Part(string.name, segment) for segment in _segments(string, settings, count, like, notes)]
                own += [Part(f"{string.name}, end nulls", Segment(0, settings.end_nulls))] * (settings.end_nulls > 0)
                gammas[string.name] = settings.gamma, count
            at = run_start if run.reverse else len(parts)
            parts[at:at] = own
    return Chain(port, parts, _common_gamma(gammas, notes))


def _obstacle(string: String, settings: Settings, like: Wiring, width: int) -> str:
    """Why the chip cannot show it, if so."""
    channels = string.model.shape.node_channels
    if channels != width:
        amount = "one channel" if channels == 1 else f"{channels} channels"
        cause = f"its nodes have {amount}, and a {like.chip}{' with --rgb' * (width < len(like.order))} has {width}"
        remedy = f"if that is its chip, give it {_COLOURS[:width]} Nodes in xLights and render again"
        remedy += ", or import with --rgb" * (channels < width)
        return f"{cause}; {remedy}" if channels in (3, 4) else cause
    if len(string.channels) % channels:
        return "its channels make no whole number of pixels"
    if string.channels.stop - 1 > SEQUENCE_CHANNELS.most:
        return f"it lies past the limit of {SEQUENCE_CHANNELS.most:,} channels"
    if sorted(_order(settings, like)) != sorted(like.order):
        return f"a {like.chip} has no colour order {settings.order[:40]}"
    return ""


def _order(settings: Settings, like: Wiring) -> str:
    """Three letters leave white last."""
    order = settings.order or "RGB"
    return order + "W" * (len(order) < len(like.order))


def _segments(string: String, settings: Settings, count: int, like: Wiring, notes: Notes) -> list[Segment]:
    if settings.percent > 100:
        notes.add(string.name, f"its brightness of {settings.percent}% is taken as 100%")
    first, brightness, run = string.channels.start, min(settings.percent, 100) / 100, settings.zig_zag
    segment = Segment(
        count, settings.nulls, settings.group, settings.reverse, _order(settings, like), brightness, first
    )
    passed = settings.zig_zag_from
    if run <= 1 or run >= (passed + count) * settings.group:
        return [segment]
    if count % run or passed % run or settings.reverse or settings.group > 1:
        cause = "is not kept, as controllers differ over one that is reversed, grouped or cut short"
        notes.add(string.name, f"its zig zag of {run} {cause}")
        return [segment]
    return [
        replace(
            segment, count=run, skip=0 if at else segment.skip, reverse=(passed // run + at) % 2 == 1, channel=channel
        )
        for at, channel in enumerate(string.channels[:: run * string.model.shape.node_channels])
    ]


def _note_colours(model: Model, settings: Settings, like: Wiring, notes: Notes) -> None:
    """What xLights works into its frames holds for them alone."""
    plain = _COLOURS[: model.shape.node_channels]
    string_type = string_type_of(model.element)
    rendered = string_type.removesuffix(" Nodes").rpartition(" ")[2]
    if rendered != plain and sorted(rendered) == sorted(plain):
        on_wire = _order(settings, like).translate(str.maketrans(plain, rendered))
        notes.add(
            model.name,
            f"xLights renders it as {string_type}, so its frames are right, but effects and pictures get other "
            f"colours; to have both, give it {plain} Nodes and the colour order {on_wire}, and render again",
        )
    if _has_dimming_curve(model):
        notes.add(model.name, "its dimming curve is in xLights' frames, and does not hold for effects and pictures")
    protocol = given(model.connection, "Protocol").lower()
    if protocol not in _ANY_CHIP and not like.chip.lower().startswith(protocol.removesuffix(" (16)")):
        notes.add(model.name, f"its protocol is {protocol}, and it is driven as a {like.chip}")


def _has_dimming_curve(model: Model) -> bool:
    try:
        return decimal(model.element, "ModelBrightness", 0) != 0 or any(
            given(each, "filename") or decimal(each, "brightness", 0) != 0 or decimal(each, "gamma", 1) != 1
            for each in model.element.findall("dimmingCurve/*")
        )
    except UcsledError:  # which moves no pixel, so the note is enough
        return True


def _common_gamma(gammas: dict[str, tuple[float, int]], notes: Notes) -> float:
    """A chain has one: that of the most pixels. `gammas` has each string's, and its pixels."""
    pixels: Counter[float] = Counter()
    for gamma, count in gammas.values():
        pixels[gamma if _LOWEST_GAMMA <= gamma <= _HIGHEST_GAMMA else 1] += count
    common = pixels.most_common(1)[0][0] if pixels else 1
    for name, (gamma, _) in gammas.items():
        if gamma != common:
            cause = f"a port has one gamma, from {_LOWEST_GAMMA} to {_HIGHEST_GAMMA}"
            notes.add(name, f"its gamma of {gamma:g} becomes {common:g}, as {cause}")
    return common
