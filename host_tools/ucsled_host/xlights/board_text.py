"""Writes the board file. Names from the show appear only in comments."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ..boards.board_file import FORMAT
from ..boards.picos import Pico
from ..chips.wiring import Wiring
from ..errors import one_line
from .pins import Strip

_COLUMNS = 110


def comments(paragraphs: Iterable[str]) -> str:
    """A line is broken only behind a comma, so that a name can be searched for."""
    lines = []
    for paragraph in paragraphs:
        line = "#"
        for clause in one_line(paragraph).replace(", ", ",\n").split("\n"):
            if len(line) + len(clause) > _COLUMNS and line != "#":
                lines.append(line)
                line = "#  "
            line += f" {clause}"
        lines.append(line.rstrip())
    return "".join(f"{line}\n" for line in lines)


def board_text(strips: list[Strip], pico: Pico, like: Wiring, width: int) -> str:
    """With only the keys that are not at their default. `width` is a pixel's channels."""
    top = {"format": FORMAT, "board": pico.name != "pico" and pico.name, "rgb": width < len(like.order)}
    tables = [_keys({key: value for key, value in top.items() if value})]
    next_channel = None  # the first is always given, so that the file also holds behind another board
    for strip in strips:
        lit = [part.segment for chain in strip.chains for part in chain.lit]
        orders, levels = {segment.order for segment in lit}, {segment.brightness for segment in lit}
        order = orders.pop() if len(orders) == 1 else like.order
        brightness = levels.pop() if len(levels) == 1 else 1
        segments = []
        for lane, chain in enumerate(strip.chains):
            for part in chain.parts:
                segment = replace(
                    part.segment,
                    order=None if part.segment.order == order else part.segment.order,
                    brightness=part.segment.brightness if brightness == 1 else 1,
                    channel=None if part.segment.channel == next_channel else part.segment.channel,
                )
                if part.segment.channel:
                    next_channel = part.segment.channel + segment.count * width
                in_bank = len(strip.chains) > 1
                title = f"Port {chain.port}: {part.name}" if in_bank else part.name
                segments.append((title, ({"lane": lane} if in_bank else {}) | segment.settings()))
        tables += _strip_tables(strip, like, {"order": order, "brightness": brightness}, segments)
    return "\n".join(tables)


def _strip_tables(
    strip: Strip, like: Wiring, shared: Mapping[str, Any], segments: list[tuple[str, dict[str, Any]]]
) -> list[str]:
    usual = Wiring.of(like.chip, [])
    defaults = {"mode": usual.mode, "lanes": 1, "order": usual.order, "brightness": 1, "gamma": 1}
    values = {"chip": like.chip, "mode": like.mode, "pin": strip.pin, "lanes": len(strip.chains)}
    values |= {**shared, "gamma": strip.chains[0].gamma}
    values = {key: value for key, value in values.items() if value != defaults.get(key)}
    title = f"Port{'s' * (len(strip.chains) > 1)} {', '.join(str(chain.port) for chain in strip.chains)}"
    name, only = segments[0]
    if len(segments) == 1 and only.keys() <= {"count", "channel"}:  # a strip without segments is faster
        return [_table(f"{title}: {name}", "strip", values | only)]
    return [_table(title, "strip", values), *(_table(name, "strip.segment", keys) for name, keys in segments)]


def _table(title: str, name: str, values: Mapping[str, Any]) -> str:
    return f"{comments([title])}[[{name}]]\n{_keys(values)}"


def _keys(values: Mapping[str, Any]) -> str:
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in values.items())
