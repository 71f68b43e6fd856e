"""Has one output send known frames, and turns the samples of its pins into edges."""

import math
import random
from collections.abc import Iterator, Sequence

import numpy as np

from ..boards.board import Output
from ..checks.expectation import Colours
from ..chips.edges import Edges
from ..chips.wiring import FACTS, Wiring
from ..errors import UcsledError
from .probe import Line, Probe
from .runs import CLOCKS_PER_COUNT, LONG_RUN_BYTES, SHORT_RUN_COUNTS, interleave

MOST_MA = 100
"""What a frame may draw, over all lanes."""
BRIGHTEST = 15
SENT = (0, 0, 1)
"""Which of the two known frames the firmware sends, in its order."""
_SPARE_BYTES = 256
_PHASE_SLACK = 1.25  # a UCS3906's clock runs a little under its limit
_FADE_SKEW_STEPS = 3  # two between looks, and one between machines with different dividers


def dim_frames(output: Output) -> list[list[Colours]]:
    """Two frames, lane by lane: a few weak values in each segment, in places that differ from lane to lane."""
    first, most_ma = output.wirings[0], min(MOST_MA, output.options.get("max_ma", MOST_MA))
    lane_levels = 255 * most_ma / np.max(output.options.get("channel_ma", FACTS.CHANNEL_MA)) / len(output.wirings)
    rng, colours = random.Random(first.pins[0]), len(first.order)

    def run(count: int, levels: float) -> Colours:
        """Its values add up to `levels` at most."""
        flat = np.zeros(count * colours, int)
        if values := [255] if first.fades else range(1, min(BRIGHTEST, int(levels)) + 1):
            places = rng.sample(range(len(flat)), max(1, min(int(levels / max(values)), len(flat) // 2)))
            flat[places] = rng.choices(values, k=len(places))
        return list(flat.reshape(count, colours).tolist())

    def lane(wiring: Wiring) -> Colours:
        lit = [segment for segment in wiring.parts if segment.count]
        return [pixel for segment in lit for pixel in run(segment.count, lane_levels / len(lit) / segment.group)]

    return [list(map(lane, output.wirings)) for _ in set(SENT)]


class SingleWire:
    """Each pin in turn, at every clock. A signal that outgrows the memory is sent again for each next piece.

    The edges are those that the chips get: an inverted pin is sampled upside down.
    """

    in_step = True

    def __init__(self, probe: Probe, output: Output) -> None:
        self._probe, self.resolution_ns = probe, probe.identity.clock_ns
        self._pulses = len(SENT) * output.count * output.wirings[0].pixel_bits
        self.buffer_sizes = [2 * self._pulses + _SPARE_BYTES] * 2

    def edges(self, wiring: Wiring, start_ns: float) -> Iterator[Edges]:
        [pin], skipped, clock_ns = wiring.pins, 0, self._probe.identity.clock_ns
        while skipped <= 2 * self._pulses:  # more cannot be from the driver
            runs = interleave(*self._probe.run_trial([Line(pin, 0), Line(pin, 1)], skipped))
            toggles, until = runs.toggles, runs.until
            if runs.cut:  # the next piece begins with the last rise of this one
                pulses = (len(toggles) - 1) // 2
                toggles, until, skipped = toggles[: 2 * pulses], toggles[2 * pulses], skipped + max(1, pulses)
            levels = (np.arange(1, len(toggles) + 1) & 1) << pin
            piece = Edges.of(start_ns + toggles * clock_ns, levels, start_ns + until * clock_ns)
            yield piece
            start_ns = piece.until_ns
            if not runs.cut:
                return


class FourLine:
    """All four lines at once, from the first rise of the speed line. A slow clock line is sampled more slowly."""

    in_step = False

    def __init__(self, probe: Probe, output: Output) -> None:
        self._probe, clock_ns = probe, probe.identity.clock_ns
        chips = (output.count + 1) // 2
        period_ns = max(FACTS.PERIOD_PER_CHIP_NS * chips, 1e9 / output.options.get("clock_hz", math.inf))
        short_run_ns = SHORT_RUN_COUNTS * CLOCKS_PER_COUNT * clock_ns
        self._divider = math.ceil(_PHASE_SLACK * period_ns / 2 / short_run_ns)
        self.resolution_ns = _FADE_SKEW_STEPS * self._divider * clock_ns
        sent_bytes = len(SENT) * 2 * chips
        self._lasts_s = _PHASE_SLACK * 8 * sent_bytes * period_ns / 1e9
        speed_edges = round(2 * FACTS.MAX_SPEED_HZ * (self._lasts_s + 0.5))
        # Each pause for the speed line's timer makes a long run of the clock line too.
        speed, data = LONG_RUN_BYTES * speed_edges, LONG_RUN_BYTES * 2 * sent_bytes
        self.buffer_sizes = [size + _SPARE_BYTES for size in (speed, data, 16 * sent_bytes + 3 * speed, 0)]

    def edges(self, wiring: Wiring, start_ns: float) -> Iterator[Edges]:
        data, clock, latch, speed = wiring.pins
        lines = [Line(speed), Line(data), Line(clock, divider=self._divider), Line(latch)]
        sampled = self._probe.run_trial(lines, lasts_s=self._lasts_s)
        if any(runs.cut for runs in sampled):
            raise UcsledError(
                f"the samples of {wiring.count} {wiring.chip} pixels do not fit in the Pico's memory; "
                "test the same pins with a lower count"
            )
        # The other lines are low at the trigger, which their machines take for a pulse.
        toggles = [
            runs.toggles[2 * (line.pin != speed) :] * line.divider for runs, line in zip(sampled, lines, strict=True)
        ]
        clock_ns = self._probe.identity.clock_ns
        times, levels = _side_by_side(toggles, [line.pin for line in lines])
        yield Edges.of(start_ns + times * clock_ns, levels, start_ns + max(sampled[0].until, *times[-1:], 0) * clock_ns)


def _side_by_side(toggles: Sequence[np.ndarray], pins: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    times = np.concatenate(toggles)
    order = np.argsort(times, kind="stable")
    bits = np.repeat([1 << pin for pin in pins], [len(each) for each in toggles])
    return times[order], np.bitwise_xor.accumulate(bits[order])
