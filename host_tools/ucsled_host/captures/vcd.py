"""Value change dumps. Read by splitting words, as pyvcd's tokeniser is too slow for large captures."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..chips.edges import Edges
from ..files.limits import VCD_HEADER
from .capture import LONGEST_NS, TextCapture, parse_hz

_PIECE_CHARACTERS = 1 << 20
_WIRE = re.compile(r"\$var\s+(?!real|event)\w+\s+1\s+(\S+)\s+(\S.*)", re.DOTALL)
_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}


class ValueChangeDump(TextCapture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self._open() as file:
            header, found, _ = file.read(VCD_HEADER.most + 1).partition("$enddefinitions")
        VCD_HEADER.check(len(header), path)
        if not found:
            raise self._damaged("this VCD has no $enddefinitions, so it is cut short")
        self._header_characters = len(header + found)

        scale = re.search(r"\$timescale\s+(\d{1,9})\s*([munpf]?s)\s+\$end", header)
        if not scale or not int(scale[1]):
            raise self._damaged("this VCD has no $timescale")
        self.rounding_ns = int(scale[1]) * _UNITS_NS[scale[2]]
        stated = re.search(r"\$comment[^$]* at ([\d.]+ ?[kMG]?Hz)", header)
        if stated and (rate_hz := parse_hz(stated[1])):
            self.sample_ns = 1e9 / rate_hz
        wires = [wire for command in re.split(r"\s\$end\b", header) if (wire := _WIRE.search(command))]
        self._codes, self.channels = [wire[1] for wire in wires], [wire[2].rstrip() for wire in wires]
        if not wires:
            raise self._damaged("this VCD has no one-bit signal")

    def pieces(self, channels: Sequence[int]) -> Iterator[Edges]:
        masks: dict[str, int] = {}
        for channel in channels:
            masks[self._codes[channel]] = masks.get(self._codes[channel], 0) | 1 << channel % 32
        rises = {f"1{code}": mask for code, mask in masks.items()}
        falls = {f"0{code}": ~mask for code, mask in masks.items()}
        tick: int | None = None
        level, written, waiting = 0, -1, ""  # `waiting` is a vector's value before its code, or an open $comment
        for words in self._words():
            ticks, levels = [], []
            for word in words:
                if waiting == "$comment":
                    waiting = waiting * (word != "$end")
                elif waiting:
                    mask = masks.get(word, 0)
                    level, waiting = level | mask if waiting[-1] == "1" else level & ~mask, ""
                elif word in rises:
                    level |= rises[word]
                elif word in falls:
                    level &= falls[word]
                elif (first := word[0]) == "#" and (later := _tick(word)) >= (tick or 0):
                    if level != written and tick is not None and later != tick:
                        ticks.append(tick)
                        levels.append(written := level)
                    tick = later
                elif first in "01xXzZ":
                    level &= ~masks.get(word[1:], 0)
                elif first in "bBrRsS" or word == "$comment":
                    waiting = word
                elif first != "$":
                    raise self._damaged(f"after time {tick} stands {word[:20]!r}, which is no value and no later time")
            if (tick or 0) > LONGEST_NS / self.rounding_ns:
                raise self._damaged("its times run to over eleven days; check its $timescale")
            if not words and level != written:
                ticks, levels = [tick or 0], [level]
            yield Edges.of(np.array(ticks, np.float64) * self.rounding_ns, levels, (tick or 0) * self.rounding_ns)

    def _words(self) -> Iterator[list[str]]:
        """Lists of words, and an empty one at the end."""
        with self._open() as file:
            file.read(self._header_characters)
            while text := file.read(_PIECE_CHARACTERS) + file.readline(_PIECE_CHARACTERS):
                self.progress = self._share_read(file)
                if words := text.replace("\x1a", "").split():
                    yield words
        yield []


def _tick(word: str) -> int:
    try:
        return int(word[1:])
    except ValueError:
        return -1
