"""A first look at a capture: which channels carry the signal, and how finely it was sampled."""

import re
from collections.abc import Sequence

import numpy as np

from ..chips.edges import Edges, Times
from ..chips.wiring import FACTS, FADE_LINES
from ..errors import UcsledError
from .capture import Capture

_ENOUGH_EDGES = 20_000
_MOST_EDGES = 2_000_000
# Analysers' rates whose period a file may have to round.
_RATES_MHZ = (1.5, 3, 6, 7.5, 12, 15, 16, 24, 30, 32, 48, 60, 64, 75, 80, 96, 120, 150, 160, 400)
_FADE_NAMES = ("data|mosi|sdi|d_?i", "clock|clk|sck|ck_?i?", "latch|lat|l_?i", "speed|s_?i")


class Survey:
    def __init__(self, capture: Capture, channels: Sequence[int]) -> None:
        self._capture = capture
        self._channels = list(channels) or list(range(min(32, len(capture.channels))))
        pieces, seen = [], 0
        for piece in capture.pieces(self._channels):
            pieces.append(piece)
            seen += len(piece.times_ns)
            if seen > _ENOUGH_EDGES:
                self._edges = Edges.joined(pieces)
                if channels or seen > _MOST_EDGES or max(map(self._likeness, self._channels)) >= 24:
                    break
        self._edges = Edges.joined(pieces)
        if not len(self._edges.times_ns):
            raise UcsledError(f"{capture.path} holds no samples")
        self.start_ns = float(self._edges.times_ns[0])

    def active(self) -> list[int]:
        return [channel for channel in self._channels if len(self._pulses(channel)[0])]

    def data_channel(self) -> int:
        """The first of the channels that look most like single-wire data."""
        scores = {channel: self._likeness(channel) for channel in self.active()}
        if not scores:
            raise UcsledError(f"no channel of {self._capture.path} has a pulse; check the probe and its ground")
        return next(channel for channel, score in scores.items() if score >= max(scores.values()) / 2)

    def fade_channels(self) -> list[int]:
        """Data, clock, latch and any speed line: by their names, or else by how they move."""
        names = self._capture.channels
        named = [
            next((at for at, name in enumerate(names) if re.search(rf"(?i)(?<![a-z])({words})(?![a-z])", name)), None)
            for words in _FADE_NAMES
        ]
        if None not in named[:3]:
            return [channel for channel in named if channel is not None]
        pulses = {channel: self._pulses(channel) for channel in self.active()}
        if len(pulses) not in (3, 4):
            raise UcsledError(
                f"name the lines with --channel {','.join(FADE_LINES).upper()}; there are {', '.join(names)}"
            )
        clock = max(pulses, key=lambda channel: len(pulses[channel][0]))
        ticks, _ = pulses.pop(clock)
        speed = [max(pulses, key=lambda line: np.diff(pulses[line], axis=0).min())] if len(pulses) == 3 else []
        # The clock never rises while the latch is high.
        latch, data = sorted(
            (line for line in pulses if line not in speed),
            key=lambda line: np.diff(np.searchsorted(ticks, pulses[line]), axis=0).sum(),
        )
        return [data, clock, latch, *speed]

    def resolution_ns(self) -> float:
        """How far a measured time can be from the true one. Unless stated, from the grid that edges lie on."""
        sample_ns, rounding_ns = self._capture.sample_ns, self._capture.rounding_ns
        if sample_ns is None:
            gaps = np.diff(self._edges.times_ns[1:_ENOUGH_EDGES])
            gaps = gaps[gaps < 1e6]
            unit_ns = max(rounding_ns, 1e-3)
            grids = [float(np.gcd.reduce(np.rint(gaps / unit_ns).astype(np.int64), initial=0)) * unit_ns, rounding_ns]
            for period_ns in (1e3 / rate for rate in _RATES_MHZ if 1e3 / rate > 4 * unit_ns and len(gaps) >= 40):
                if np.abs(gaps - np.rint(gaps / period_ns) * period_ns).max() <= unit_ns * 1.001:
                    grids.append(period_ns)
            sample_ns = max(grids)
        is_rounded = rounding_ns and abs(sample_ns / rounding_ns - round(sample_ns / rounding_ns)) > 1e-6
        return round(sample_ns + rounding_ns * bool(is_rounded), 3)

    def _pulses(self, channel: int) -> tuple[Times, Times]:
        toggles = self._edges.toggles(channel % 32, False)
        toggles = toggles[2:] if self._edges.levels[0] >> channel % 32 & 1 else toggles
        return toggles[: len(toggles) & ~1 : 2], toggles[1::2]

    def _likeness(self, channel: int) -> float:
        """Pulses of a bit's length. A clock has those too, but no rests and only one width."""
        rises, falls = self._pulses(channel)
        highs, periods = (falls - rises)[:-1], np.diff(rises)
        bits = (highs >= FACTS.FILTER_NS) & (highs < 1500) & (periods > 400) & (periods < FACTS.PAUSE_NS)
        varies = bits.any() and (periods.max() > FACTS.PAUSE_NS or np.ptp(highs[bits]) > 150)
        return float(bits.sum()) if varies else float(bits.any())
