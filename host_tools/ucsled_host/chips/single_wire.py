"""A chain of single-wire chips: each keeps the first pixel that it sees and forwards the rest."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .chain import Chain, Frame, Pixels
from .codes import Code, Tally
from .edges import Edges, Times
from .inverter import Inverter
from .limits import Limit, Severity
from .wiring import FACTS, Wiring

TOLERANCE_NS = 10
"""How far a high time may be from the recommended one."""
SHORTEST_PERIOD = 0.95
"""The share of the minimum period down to which a bit is only off the recommended value."""
LONGEST_CHAIN = 1 << 16
"""Pixels in a chain of unknown length."""
_FOREIGN_T1H = 0.35  # a known code whose 1 differs by this share of the chip's own is not for that chip
_RESTS_HIGH = "the line rests high, as with `invert`, but the chain is a plain one"
_RESTS_LOW = "the pin rests low, as without `invert`, but the chain is an inverted one"
_POWER_ON_OUTPUT = 2  # blue, where the outputs are wired as the datasheet has them


class SingleWireChain(Chain):
    def __init__(self, wiring: Wiring, resolution_ns: float = 0, capture_start_ns: float | None = None) -> None:
        super().__init__(wiring, resolution_ns, capture_start_ns)
        chip = self._chip = wiring.facts
        self._pixel_bits = wiring.pixel_bits
        self._outputs = wiring.outputs
        self._shown = self._at_power_on(wiring.count or 0)
        self.grows = False
        """Whether a longer frame makes the chain longer, and `wiring.count` with it."""

        off, corrupts = Severity.OFF, Severity.CORRUPTS
        self._highs = [
            Limit(
                f"T{bit}H",
                f"t{bit}h",
                off,
                f"the high of a {bit} is off the recommended {high_ns} ns",
                high_ns - TOLERANCE_NS,
                high_ns + TOLERANCE_NS,
            )
            for bit, high_ns in enumerate((chip.t0h_ns, chip.t1h_ns))
        ]
        self._lows = [
            Limit(f"T{bit}L", f"t{bit}l", off, f"the low of a {bit} is under the recommended time", low_ns)
            for bit, low_ns in enumerate((chip.t0l_ns, chip.t1l_ns))
        ]
        self.shortest_period_ns = SHORTEST_PERIOD * chip.period_ns
        self._period = Limit("period", "short-period", off, "a bit is too short", chip.period_ns)
        self._period.corrupts_below_ns = self.shortest_period_ns
        doubt = "some chips latch and others do not"
        self._reset = Limit("reset", "short-reset", corrupts, f"a reset is so short that {doubt}", self._chip.reset_ns)
        self._gap = Limit("gap", "gap", corrupts, f"a pause is so long that {doubt}", high_ns=FACTS.PAUSE_NS)
        self._band = None
        if chip.zero_below_ns is not None:
            one_above_ns = chip.one_above_ns + FACTS.FILTER_NS
            message = "a high is neither a 0 nor a 1"
            self._band = Limit("high", "undefined-bit", corrupts, message, chip.zero_below_ns, one_above_ns)
        self.limits = [*self._highs, *self._lows, self._period, self._reset]

        self.frame_bits_divisor = 0
        """The greatest number that divides the bits of every whole frame."""
        self._tally = Tally()
        self._first_rise_ns: float | None = None
        self._rested_low = self._rested_high = False
        self._inverter = Inverter(wiring.pins[0], chip.reset_ns) if wiring.invert else None
        self._high = False
        self._open: Times = np.empty(0)  # the last pulse, whose low has not ended, and any rise after it
        self._open_is_read = False
        self._bits: list[NDArray[np.bool_]] = []
        self._bit_count = 0
        self._until_ns = 0.0
        self._cut: bool | None = None if capture_start_ns is not None else False
        self._scope_has_both_bits = False

    @property
    def pixels(self) -> Pixels:
        return self._shown[:, self._outputs]

    @property
    def power_on_pixel(self) -> list[int]:
        return list(map(int, self._at_power_on(1)[0, self._outputs]))

    @property
    def code(self) -> Code | None:
        """As measured, once there are two bits."""
        return self._tally.code(self.judge.resolution_ns)

    @property
    def other_code(self) -> Code | None:
        """The known code that the signal is in, unless it passes for this chip's own."""
        code, resolution_ns = self.code, self.judge.resolution_ns
        if code is None or code.distance(Code.of(self._chip), 0) <= 1:
            return None
        named = code.named(resolution_ns)
        return named if named and named.distance(Code.of(self._chip), 0) > 1 else None

    def feed(self, edges: Edges) -> list[Frame]:
        toggles = self._inverter.toggles(edges) if self._inverter else edges.toggles(self.wiring.pins[0], self._high)
        self._high ^= bool(len(toggles) & 1)
        self._until_ns = edges.until_ns
        frames = self._read(np.concatenate((self._open, toggles))) if len(toggles) else []
        if self._bit_count:
            low_until_ns = self._open[-1] if self._high else edges.until_ns
            if low_until_ns - self._open[1] >= self._chip.reset_ns:
                frames += self._latch(float(self._open[1]))
                self._rested_low = True
        return frames

    def finish(self) -> list[Frame]:
        return self._latch(self._until_ns - self._chip.reset_ns, at_end=True)

    def conclude(self) -> None:
        pixels, most = self._bit_count // self._pixel_bits, max(LONGEST_CHAIN, self.wiring.count or 0)
        if pixels > most and ("no-latch", Severity.CORRUPTS) not in self.judge.counts:
            message = "the data never rests, so it never latches"
            self.judge.add("no-latch", Severity.CORRUPTS, self._until_ns, None, pixels, most, "pixels", message)
        code, at_ns = self.code, self._first_rise_ns
        if code is None or at_ns is None or {"inverted", "other-code"} & {kind for kind, _ in self.judge.counts}:
            return
        if self._is_upside_down():
            message = _RESTS_LOW if self.wiring.invert else _RESTS_HIGH
            self.judge.add("inverted", Severity.CORRUPTS, float(self._open[-1]), None, 0, 1, "resets", message)
        elif self._is_foreign(code):
            message = f"the signal is in {self.other_code.owner if self.other_code else 'a code for another chip'}"
            t1h_ns = round(code.t1h_ns, 2)
            self.judge.add("other-code", Severity.CORRUPTS, at_ns, None, t1h_ns, self._chip.t1h_ns, "ns", message)

    def _at_power_on(self, count: int) -> Pixels:
        shown = np.zeros((count, len(self._chip.order)), np.uint16)
        shown[:, _POWER_ON_OUTPUT] = self.wiring.full_scale
        return shown

    def _is_upside_down(self) -> bool:
        rests = self._until_ns - self._open[-1] > FACTS.PAUSE_NS
        ends_high = bool(rests and self._high)
        if self._inverter:  # which passes on a long high only where it lies beside data
            return self._rested_high or ends_high
        if self._rested_low or (rests and not self._high):  # then only if its last frame lies between long highs
            return self._rested_high and ends_high and bool(self._open[-1] - self._open[-2] <= FACTS.PAUSE_NS)
        return self._rested_high or ends_high

    def _is_foreign(self, code: Code) -> bool:
        """Whether the signal is plainly meant for another chip, or has two bits that this one reads alike."""
        other = self.other_code
        if other and abs(other.t1h_ns / self._chip.t1h_ns - 1) > _FOREIGN_T1H:
            return True
        if not self._band or code.t1h_ns < 1.6 * code.t0h_ns or self._tally.rarer_share(code) < 0.02:
            return False
        beyond_ns = max(self._band.low_ns - code.t1h_ns, code.t0h_ns - self._band.high_ns)
        return beyond_ns > self.judge.resolution_ns

    def _read(self, toggles: Times) -> list[Frame]:
        whole = len(toggles) & ~1
        rises, falls, unended = toggles[0:whole:2], toggles[1:whole:2], toggles[whole:]
        highs = np.round(falls - rises, 2)
        pulses = highs >= FACTS.FILTER_NS
        if self._cut is None and whole and pulses.any():
            quiet_ns = rises[pulses][0] - (self.capture_start_ns or 0)
            self._cut = bool(quiet_ns <= FACTS.PAUSE_NS)
            self._rested_low = not self._cut
        if not pulses.all():
            rises, falls, highs = rises[pulses], falls[pulses], highs[pulses]
        self._open = np.concatenate((rises[-1:], falls[-1:], unended))
        if not len(rises):
            return []

        bits = highs >= self.wiring.one_from_ns
        lows = np.round(rises[1:] - falls[:-1], 2)
        pixels = np.empty(len(rises), np.int64)
        first = int(self._open_is_read)
        self._open_is_read = True
        pixels[:first] = max(0, self._bit_count - 1) // self._pixel_bits

        frames: list[Frame] = []
        long_lows = np.flatnonzero(lows > FACTS.PAUSE_NS)
        is_reset = np.zeros(len(lows), bool)
        start = first
        for last in long_lows.tolist():
            self._take(bits[start : last + 1], pixels[start : last + 1])
            start = last + 1
            is_reset[last] = lows[last] + self.judge.resolution_ns >= self._chip.reset_ns or self._looks_whole()
            if is_reset[last]:
                frames += self._latch(float(falls[last]))
        self._take(bits[start:], pixels[start:])

        # A pulse that was high already when the capture began cannot be measured.
        seen = int(rises[0] == self.capture_start_ns)
        new = max(first, seen)
        periods = np.round(np.diff(rises[seen:]), 2)
        self._judge_highs(highs[new:], bits[new:], rises[new:], pixels[new:])
        self._judge_lows(lows[seen:], periods, is_reset[seen:], bits[seen:-1], rises[seen:-1], pixels[seen:-1])
        self._tally.add(highs[new:], periods)
        self._rested_low |= bool(len(long_lows))
        self._rested_high |= bool(self._tally.highs[-1] or highs[0] > FACTS.PAUSE_NS)
        if self._first_rise_ns is None:
            self._first_rise_ns = float(rises[0])
        self._keep_scope(rises[seen:], falls[seen:], bits[seen:], lows[seen:])
        return frames

    def _looks_whole(self) -> bool:
        """Whether a low in the doubtful range was meant as a reset, rather than as a pause."""
        pixels, spare = divmod(self._bit_count, self._pixel_bits)
        return not spare and pixels >= (self.wiring.count or 0)

    def _take(self, bits: NDArray[np.bool_], pixels: NDArray[np.int64]) -> None:
        """Add `bits` to the frame, and note in `pixels` whose they are."""
        pixels[:] = np.arange(self._bit_count, self._bit_count + len(bits)) // self._pixel_bits
        count = None if self.grows else self.wiring.count
        room = (count or LONGEST_CHAIN) * self._pixel_bits - self._bit_count
        if room > 0:
            self._bits.append(bits[:room])
        self._bit_count += len(bits)

    def _judge_highs(self, highs: Times, bits: NDArray[np.bool_], at: Times, pixels: NDArray[np.int64]) -> None:
        defined = np.ones(len(highs), bool)
        if self._band:
            # Both ends of the band are undefined too, hence the half step of the rounding.
            depth = np.minimum(highs - self._band.low_ns, self._band.high_ns - highs) + 0.005
            self.judge.blame(self._band, depth, highs, at, pixels)
            defined = depth < 0
        for limit, chosen in zip(self._highs, (~bits, bits), strict=True):
            chosen = chosen & defined
            self.judge.check(limit, highs[chosen], at[chosen], pixels[chosen])

    def _judge_lows(
        self,
        lows: Times,
        periods: Times,
        is_reset: NDArray[np.bool_],
        bits: NDArray[np.bool_],
        at: Times,
        pixels: NDArray[np.int64],
    ) -> None:
        within = lows <= FACTS.PAUSE_NS
        for limit, values, chosen in (
            (self._lows[0], lows, within & ~bits),
            (self._lows[1], lows, within & bits),
            (self._period, periods, within),
            (self._reset, lows, is_reset),
            (self._gap, lows, ~within & ~is_reset),
        ):
            self.judge.check(limit, values[chosen], at[chosen], pixels[chosen])

    def _keep_scope(self, rises: Times, falls: Times, bits: NDArray[np.bool_], lows: Times) -> None:
        """Keep two whole bits: a 0 and a 1, as soon as the signal has them side by side."""
        if self._scope_has_both_bits:
            return
        whole = (lows[:-1] <= FACTS.PAUSE_NS) & (lows[1:] <= FACTS.PAUSE_NS)
        both = whole & (bits[:-2] != bits[1:-1])
        self._scope_has_both_bits = bool(both.any())
        if whole.any():
            at = int(np.argmax(both if self._scope_has_both_bits else whole))
            times = (rises[at], falls[at], rises[at + 1], falls[at + 1], rises[at + 2])
            self.scope = Edges.of(times, (1, 0, 1, 0, 1), float(rises[at + 2]))

    def _latch(self, fall_ns: float, at_end: bool = False) -> list[Frame]:
        if not self._bit_count:
            return []
        bits, cut = np.concatenate(self._bits), bool(self._cut) or at_end
        pixel, spare = divmod(self._bit_count, self._pixel_bits)
        if cut and not at_end:  # its start is missing, so count whole pixels back from its end
            bits = bits[spare:]
        if not cut:
            self.frame_bits_divisor = math.gcd(self.frame_bits_divisor, self._bit_count)
        self._bits, self._bit_count, self._cut = [], 0, False
        if spare and not cut:
            message = "a frame ends inside a pixel"
            self.judge.add("cut-pixel", Severity.CORRUPTS, fall_ns, pixel, spare, self._pixel_bits, "bits", message)

        whole = len(bits) // self._pixel_bits
        weights = 1 << np.arange(self._chip.depth - 1, -1, -1, dtype=np.uint16)
        shape = (whole, self._shown.shape[1], self._chip.depth)
        values = (bits[: math.prod(shape)].reshape(shape) @ weights).astype(np.uint16)
        if self.wiring.count is None:
            self._shown = values
        elif whole > self.wiring.count:
            self._shown, self.wiring = values, replace(self.wiring, count=whole)
        else:
            self._shown[:whole] = values
        return [Frame(fall_ns + self._chip.reset_ns, self.pixels, cut)]
