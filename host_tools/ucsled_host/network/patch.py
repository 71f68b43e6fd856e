"""Which universe feeds which channels."""

from collections.abc import Sequence
from itertools import accumulate

from .packets import UNIVERSE_CHANNELS


class Patch:
    """The pixels of an installation, end to end, as a run of channels and as a run of universes."""

    def __init__(self, colours: Sequence[int], first_universe: int = 1, universe_size: int | None = None) -> None:
        """`colours` has each pixel's 3 or 4. Without `universe_size`, a universe holds as many whole pixels as fit."""
        self.channels = sum(colours)
        if universe_size:
            starts = list(range(0, self.channels, universe_size))
        else:
            starts, before = [0], 0
            for end in accumulate(colours):
                if end - starts[-1] > UNIVERSE_CHANNELS:
                    starts.append(before)
                before = end
        self.universes = range(first_universe, first_universe + len(starts))
        self.spans = dict(zip(self.universes, map(range, starts, [*starts[1:], self.channels]), strict=True))
        """Each universe's channels, counted from 0."""

    def locate(self, channel: int) -> tuple[int, int]:
        """The universe of a channel, and its place there, counted from 0."""
        return next((number, channel - span.start) for number, span in self.spans.items() if channel in span)
