"""Reads and checks one [[strip]] of a board file, with its segments."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..chips.segments import Segment
from ..chips.wiring import FACTS, FADE_CHIP, FADE_LINES, Wiring, chip_and_mode
from ..errors import UcsledError, within
from ..files.limits import SEQUENCE_CHANNELS
from .board import Output
from .colours import read_rgb
from .table import Table

MOST_PIXELS = 65_536
MOST_LANES = 16
_MOST_CHANNEL_MA = 10_000
_SINGLE_WIRE_KEYS = (
    *("pin", "lanes", "reset_us", "timing_ns", "invert", "segment", "depth", "brightness", "gamma", "balance"),
    *("extract_white", "dither", "max_ma", "channel_ma"),
)
_FADE_KEYS = (*FADE_LINES, "clock_hz", "fade_hz", "shades")
STRIP_KEYS = ("chip", "mode", "count", "order", "channel", *_SINGLE_WIRE_KEYS, *_FADE_KEYS)
SEGMENT_KEYS = ("count", "skip", "group", "reverse", "order", "brightness", "lane", "channel")


def read_strip(values: Any, homes: Mapping[str, str] | None = None) -> Output:
    """From a board file's table, or from what `Output.settings` made of one. `homes` is as for a `Table`."""
    table = Table(values, STRIP_KEYS, homes)
    chip, mode = chip_and_mode(table.text("chip"), table.text("mode", None))
    order = table.text("order", None)
    if foreign := [key for key in (_SINGLE_WIRE_KEYS if chip == FADE_CHIP else _FADE_KEYS) if key in table.values]:
        pins = "data, clock, latch and speed" if chip == FADE_CHIP else "pin"
        raise UcsledError(
            f"a {chip} has no {foreign[0]}" + (f"; give {pins}" if foreign[0] in ("pin", *FADE_LINES) else "")
        )
    if chip == FADE_CHIP:
        count = table.whole("count", 1, MOST_PIXELS)
        wirings = [Wiring.of(chip, [table.whole(line, 0, 99) for line in FADE_LINES], count, mode, order)]
        options = {
            "clock_hz": table.whole("clock_hz", 1, 500_000_000 // FACTS.PHASE_NS, None),
            "fade_hz": table.number("fade_hz", 0, FACTS.MAX_SPEED_HZ, None),
            "shades": table.flag("shades", None),
        }
    else:
        times = table.values.get("reset_us"), table.values.get("timing_ns")
        like = Wiring.of(chip, [], None, mode, order, *times, invert=table.flag("invert", False))
        wirings = _lanes(table, like, _segments(table, like, homes))
        options = _colour_settings(table, like)
    channel, first = _channel(table), next(each for each in wirings[0].parts if each.count)
    if channel and first.channel not in (None, channel):
        raise UcsledError(f"its channel is {channel}, and its first segment's {first.channel}; leave one out")
    given = {key: value for key, value in options.items() if value is not None}
    return Output(tuple(wirings), max(wiring.count or 0 for wiring in wirings), given, channel)


def _channel(table: Table) -> int | None:
    channel: int | None = table.whole("channel", 1, SEQUENCE_CHANNELS.most, None)
    return channel


def _segments(strip: Table, like: Wiring, homes: Mapping[str, str] | None) -> dict[int, list[Segment]]:
    """Those of each lane."""
    tables = strip.values.get("segment", [])
    tables = tables if isinstance(tables, list) else [tables]
    segments: dict[int, list[Segment]] = {}
    lanes, laneless = _stated_lanes(strip), []
    for number, values in enumerate(tables, 1):
        with within(f"segment {number}"):
            table = Table(values, SEGMENT_KEYS, homes)
            lane = table.whole("lane", 0, (lanes or MOST_LANES) - 1, None)
            segments.setdefault(lane or 0, []).append(_segment(table, like))
        laneless += [number] * (lane is None)
    if laneless and (lanes not in (None, 1) or max(segments)):
        raise UcsledError(f"segment {laneless[0]}: lane is missing; in a bank each segment names one, from 0")
    return segments


def _segment(table: Table, like: Wiring) -> Segment:
    skip, order = table.whole("skip", 0, MOST_PIXELS, 0), table.text("order", None)
    segment = Segment(
        table.whole("count", 0 if skip else 1, MOST_PIXELS),
        skip,
        table.whole("group", 1, MOST_PIXELS, 1),
        table.flag("reverse", False),
        None if order is None else Wiring.of(like.chip, [], order=order).order,
        table.number("brightness", 0, 1, 1),
        _channel(table),
    )
    if segment.channel and not segment.count:
        raise UcsledError("it has no pixels, so leave channel out")
    return segment


def _stated_lanes(table: Table) -> int | None:
    if not isinstance(table.values.get("count"), list):
        lanes: int | None = table.whole("lanes", 1, MOST_LANES, None)
        return lanes
    listed = len(table.values["count"])
    if not 1 <= listed <= MOST_LANES:
        raise UcsledError(f"count lists {listed} lanes; a bank has up to {MOST_LANES}")
    if (lanes := table.whole("lanes", 1, MOST_LANES, listed)) != listed:
        raise UcsledError(f"count lists {listed} lanes, but lanes is {lanes}")
    return listed


def _lanes(table: Table, like: Wiring, segments: Mapping[int, list[Segment]]) -> list[Wiring]:
    lanes = _stated_lanes(table) or max(segments, default=0) + 1
    if isinstance(table.values.get("count"), list):
        counts = table.wholes("count", 1, MOST_PIXELS)
    else:
        counts = [table.whole("count", 1, MOST_PIXELS) if "count" in table.values or not segments else 0] * lanes
    first, wirings = table.whole("pin", 0, 99), []
    for lane, count in enumerate(counts):
        parts, place = tuple(segments.get(lane, ())), f" of lane {lane}" * (lanes > 1)
        length = sum(each.wire_count for each in parts) or count
        wiring = replace(like, pins=(first + lane,), count=length, segments=parts)
        if not wiring.pixels:
            raise UcsledError(f"the segments{place} have no pixels" if parts else f"lane {lane} has no segment")
        if count not in (0, wiring.pixels):
            raise UcsledError(f"count is {count}, but the segments{place} have {wiring.pixels} pixels; leave it out")
        if length > MOST_PIXELS:
            raise UcsledError(f"the segments{place} take {length} pixels of the wire; the most is {MOST_PIXELS}")
        wirings.append(wiring)
    return wirings


def _colour_settings(table: Table, wiring: Wiring) -> dict[str, Any]:
    settings = {
        "depth": table.whole("depth", 8, 10, None),
        "brightness": table.number("brightness", 0, 1, None),
        "gamma": table.number("gamma", 0.1, 10, None),
        "balance": table.values.get("balance"),
        "extract_white": _white(table.values.get("extract_white")),
        "dither": table.flag("dither", None),
        "max_ma": table.number("max_ma", 1, 1e7, None),
        "channel_ma": _currents(table, len(wiring.order)),
    }
    if settings["depth"] not in (None, 8, wiring.facts.depth):
        raise UcsledError(f"a {wiring.chip} has no depth {settings['depth']}")
    if settings["extract_white"] and "W" not in wiring.order:
        raise UcsledError(f"a {wiring.chip} has no white output for extract_white")
    balance = [1, 1, 1] if settings["balance"] is None else settings["balance"]
    shares = isinstance(balance, list) and all(type(each) in (int, float) and 0 <= each <= 1 for each in balance)
    if not shares or len(balance) not in (3, len(wiring.order)):
        raise UcsledError(f"balance takes a factor from 0 to 1 for each colour, as [1.0, 0.9, 0.8], not {balance}")
    return settings


def _white(value: Any) -> bool | list[int] | None:
    """Whether to extract it, or the white LED's tint."""
    if value is None or isinstance(value, bool):
        return value
    with within("extract_white is true, false or the white LED's tint"):
        if isinstance(value, int):  # as 1 would be a blue
            raise UcsledError(f'write a colour such as "ffc896" or [255, 200, 150], not {value}')
        if not any(tint := read_rgb(value, "tints")):
            raise UcsledError("that cannot be black")
    return tint


def _currents(table: Table, colours: int) -> Any:
    """Of every LED, or of each."""
    if not isinstance(listed := table.values.get("channel_ma"), list):
        return table.number("channel_ma", 1, _MOST_CHANNEL_MA, None)
    if len(listed) != colours:
        raise UcsledError(f"channel_ma takes a number, or one for each of {'RGBW'[:colours]}, not {listed}")
    return [Table({"channel_ma": each}, ["channel_ma"]).number("channel_ma", 1, _MOST_CHANNEL_MA) for each in listed]
