"""Tells single-wire pixel data from what else a probe may meet: PWM, clocks, and clocked data."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..chips.codes import Code, Tally
from ..chips.edges import Times
from ..chips.wiring import FACTS

_LEAST_BITS, _PIXEL_BITS = 8, 24
_LONGEST_HIGH_NS = 3000
_SHORTEST_BIT_NS = 400
_USUAL_BITS_NS = ((550, 740), (1060, 3000))  # about the 1600k code, and the 800k to 400k ones
COARSEST_NS = 340  # a coarser grid is the signal's own, as no analyser that slow shows these bits


class Line:
    """The pulses of one channel. `quiet_ns` is its longest stay at one level before the first or after the last."""

    def __init__(self, rises: Times, falls: Times, quiet_ns: float, resolution_ns: float) -> None:
        real = falls - rises >= FACTS.FILTER_NS
        self._pulses = len(rises)
        highs, periods = (falls - rises)[real][:-1], np.diff(rises[real])
        self._slack_ns = min(resolution_ns, COARSEST_NS)
        rests = np.flatnonzero(periods > FACTS.PAUSE_NS)
        self._rests = bool(len(rests)) or quiet_ns > FACTS.PAUSE_NS
        self._bursts = np.diff(rests)
        is_bit = (highs < _LONGEST_HIGH_NS) & (periods < FACTS.RESET_NS)
        self._highs, self._periods = highs[is_bit], periods[is_bit]
        tally = Tally()
        tally.add(self._highs, np.minimum(self._periods, FACTS.PAUSE_NS))
        enough = len(self._highs) >= max(_LEAST_BITS - 1, len(highs) / 2)
        self._code = tally.code(self._slack_ns) if enough else None

    @property
    def bits(self) -> int:
        return len(self._highs)

    @property
    def is_clock(self) -> bool:
        """Even pulses, as long high as low."""
        code = self._code
        if code is None or code.has_both_bits or not self._is_steady(code):
            return False
        return abs(code.t0h_ns / code.period_ns - 0.5) < 0.06

    @property
    def is_burst_clock(self) -> bool:
        return self.is_clock and self._rests

    @property
    def is_uneven(self) -> bool:
        """Pulses of about a bit's length, without a steady high and period."""
        return self._code is not None and not self._is_steady(self._code)

    def is_data(self, *, beside_clock: bool) -> bool:
        code = self._code
        if code is None or code.period_ns < _SHORTEST_BIT_NS or not self._is_steady(code):
            return False
        if code.has_both_bits:
            return self._rests or int(np.diff(self._ones(code)).sum()) >= 3
        # All black or all white, which only its rests and its lengths tell from PWM or a clock.
        if beside_clock or not self._rests or not any(low < code.period_ns < high for low, high in _USUAL_BITS_NS):
            return False
        if self.is_clock and not 1150 < code.period_ns < 1400:
            return False
        whole = (self._bursts >= _PIXEL_BITS) & ((self._bursts % 8 == 0) | (self._bursts % 30 == 0))
        return not len(whole) or bool(whole.mean() >= 0.5)

    def __str__(self) -> str:
        """What it is instead."""
        if self._pulses < _LEAST_BITS:
            return "has too few pulses"
        if self.is_clock and self._code:
            return f"looks like a clock of {1e3 / self._code.period_ns:.3g} MHz"
        if self._code is None:
            return "has pulses that are not of a bit's length"
        return "has uneven pulses, as clocked data has" if self.is_uneven else "looks like PWM or a clock"

    def _ones(self, code: Code) -> np.ndarray:
        return self._highs > (code.t0h_ns + code.t1h_ns) / 2 if code.has_both_bits else np.zeros(self.bits, bool)

    def _is_steady(self, code: Code) -> bool:
        """Whether each bit has its high and its period. A driver may stretch the low after every few bits."""
        ones = self._ones(code)
        kinds = [chosen for chosen in (ones, ~ones) if chosen.any()]
        highs = [self._usual(self._highs[chosen], 50, 0.25) for chosen in kinds]
        periods = [self._usual(self._periods[chosen], 30, 0.15) for chosen in kinds]
        return (
            sum(count for _, count in highs) >= 0.85 * self.bits
            and sum(count for _, count in periods) >= 0.62 * self.bits
            and max(periods)[0] < 1.9 * min(periods)[0]
        )

    def _usual(self, times_ns: Times, percentile: float, share: float) -> tuple[float, int]:
        """The time at `percentile`, and how many lie within `share` of it."""
        usual_ns = float(np.percentile(times_ns, percentile, method="nearest"))
        return usual_ns, int((np.abs(times_ns - usual_ns) <= max(share * usual_ns, self._slack_ns * 1.05)).sum())


def either_way_up(rises: Times, falls: Times, quiet_ns: float, resolution_ns: float) -> Line:
    """Inverted data is let through, for the model to name."""
    line = Line(rises, falls, quiet_ns, resolution_ns)
    if line.is_data(beside_clock=False):
        return line
    inverted = Line(falls[:-1], rises[1:], quiet_ns, resolution_ns)
    return inverted if inverted.is_data(beside_clock=True) else line


def carrying_data(lines: Mapping[int, Line], other_clocks: Iterable[int] = ()) -> dict[int, Line]:
    clocks = {*other_clocks, *(channel for channel, line in lines.items() if line.is_burst_clock)}
    return {channel: line for channel, line in lines.items() if line.is_data(beside_clock=bool(clocks - {channel}))}
