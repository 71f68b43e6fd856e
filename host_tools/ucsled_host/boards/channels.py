"""Which channels of a sequence, or of the bridge's input, feed a board's pixels. Here they count from 0."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .board import Board, Output


class Feed(NamedTuple):
    """The channels of one segment, or of a chain that has none."""

    channels: range
    pixels: range
    """Of the board's plain run."""
    title: str


def has_channels(board: Board) -> bool:
    """Whether a strip or a segment says where it starts."""
    segments = (segment for wiring in board.wirings for segment in wiring.segments)
    return any(output.channel for output in board.outputs) or any(segment.channel for segment in segments)


def pixel_channels(board: Board, *, rgb: bool = False) -> NDArray[np.int64]:
    """How many each pixel of the plain run takes."""
    return np.repeat([_pixel_channels(each, rgb) for each in board.outputs], [each.pixels for each in board.outputs])


def _pixel_channels(output: Output, rgb: bool) -> int:
    return len("RGB" if rgb or output.rgb else output.wirings[0].order)


def feeds(board: Board, *, rgb: bool = False, first: int = 0) -> list[Feed]:
    """In the order of the pixels. What has no `channel` follows the pixel before, and the very first is at `first`."""
    found, channel, pixel = [], first, 0
    for number, output in enumerate(board.outputs, 1):
        colours = _pixel_channels(output, rgb)
        channel = output.channel - 1 if output.channel else channel
        for wiring, chain_count in zip(output.wirings, output.counts, strict=True):
            for start, count in [(each.channel, each.count) for each in wiring.segments] or [(None, chain_count)]:
                channel = start - 1 if start else channel
                channels, pixels = range(channel, channel + count * colours), range(pixel, pixel + count)
                found += [Feed(channels, pixels, f"strip {number} (pin {wiring.pins[0]})")] * (count > 0)
                channel, pixel = channels.stop, pixels.stop
    return found


def runs(parts: Iterable[Feed]) -> list[range]:
    """Their channels in their order, joined where one goes on from another."""
    joined: list[range] = []
    for channels in (part.channels for part in parts):
        goes_on = joined and joined[-1].stop == channels.start
        joined.append(range(joined.pop().start, channels.stop) if goes_on else channels)
    return joined


def in_words(spans: Iterable[range], most: int = 6) -> str:
    """As users count them, from the lowest up: "1 to 30, 61 to 90"."""
    joined: list[range] = []
    for channels in sorted(spans, key=lambda each: each.start):
        before = joined.pop() if joined and joined[-1].stop >= channels.start else channels
        joined.append(range(before.start, max(before.stop, channels.stop)))
    words = ", ".join(f"{each.start + 1} to {each.stop}" for each in joined[:most])
    return words + f" and more up to {joined[-1].stop}" * (len(joined) > most)
