"""Which universe, or which of DDP's offsets, feeds which channels."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .packets import UNIVERSE_CHANNELS


class _Stretch(NamedTuple):
    """Slots that a frame holds without a break."""

    start: int
    stop: int
    shift: int
    """How many slots before them it leaves out."""


class Patch:
    """A sender's input is one run of slots, cut into universes. A frame holds only those universes that pixels use."""

    def __init__(
        self,
        colours: Sequence[int],
        first_universe: int = 1,
        universe_size: int | None = None,
        runs: Sequence[range] = (),
    ) -> None:
        """`colours` has each pixel's 3 or 4, and `runs` their slots in turn, unless those lie end to end from 0.

        Without `universe_size`, a universe holds as many whole pixels as fit.
        """
        plain = [range(sum(colours))]
        runs = list(runs) or plain
        self.first_universe = first_universe
        self.used = range(min(run.start for run in runs), max(run.stop for run in runs))
        """From the first slot that a pixel uses to the last."""
        filled = UNIVERSE_CHANNELS - UNIVERSE_CHANNELS % max(colours)
        self.universe_size = universe_size or (None if runs == plain else filled)
        """None where each has its own."""
        if size := self.universe_size:
            places = sorted({place for run in runs for place in range(run.start // size, run[-1] // size + 1)})
            slots = {place: range(place * size, min((place + 1) * size, self.used.stop)) for place in places}
        else:
            slots = dict(enumerate(_whole_pixels(colours)))
        self._slots = {first_universe + place: span for place, span in slots.items()}
        self.universes = list(self._slots)
        """Those that are used, from the lowest."""
        starts = list(accumulate(map(len, slots.values()), initial=0))
        self.channels = starts[-1]
        """Of a frame."""
        self.spans = dict(zip(self.universes, map(range, starts, starts[1:]), strict=True))
        """Each universe's channels in a frame."""

        self._stretches: list[_Stretch] = []
        for span, channel in zip(slots.values(), starts, strict=False):
            goes_on = self._stretches and self._stretches[-1].stop == span.start
            start = self._stretches.pop().start if goes_on else max(span.start, self.used.start)
            self._stretches.append(_Stretch(start, span.stop, span.start - channel))
        self._stops = [stretch.stop for stretch in self._stretches]
        self.order = None if runs == plain else np.concatenate([self._held(run) for run in runs])
        """For each colour of each pixel its channel in a frame, or None if the frame is just those."""

    def locate(self, slot: int) -> tuple[int, int]:
        """The universe of a slot that is used, and its place there, counted from 0."""
        return next((number, slot - span.start) for number, span in self._slots.items() if slot in span)

    def pieces(self, slot: int, data: bytes) -> list[tuple[int, bytes]]:
        """What a frame holds of values from this slot on, each piece with its first channel there."""
        if self.order is None:
            return [(slot, data[: self.channels - slot])] if data and slot < self.channels else []
        found, end = [], slot + len(data)
        for start, stop, shift in self._stretches[bisect_right(self._stops, slot) :]:
            start = max(start, slot)
            if start >= end:
                break
            found.append((start - shift, data[start - slot : stop - slot]))
        return found

    def _held(self, run: range) -> NDArray[np.int64]:
        return np.arange(run.start, run.stop) - self._stretches[bisect_right(self._stops, run.start)].shift


def _whole_pixels(colours: Sequence[int]) -> list[range]:
    starts, before = [0], 0
    for end in accumulate(colours):
        if end - starts[-1] > UNIVERSE_CHANNELS:
            starts.append(before)
        before = end
    return list(map(range, starts, [*starts[1:], before]))
