"""Lays out a few real pulses with the datasheet's limits, for the page to draw."""

from dataclasses import dataclass, field

from ..chips.chain import Chain
from ..chips.edges import Edges
from ..chips.limits import Violation
from ..chips.wiring import FACTS, FADE_LINES, Wiring

WIDTH, LEFT, LANE = 640, 44, 46
_TOP, _SWING = 26, 30
_BITS_EACH_SIDE = 4


@dataclass
class Waveform:
    from_ns: float
    to_ns: float
    traces: list[tuple[str, int, str]] = field(default_factory=list)
    """A name, its baseline, and the points of its line."""
    bands: list[tuple[str, float, float]] = field(default_factory=list)
    """A kind of limit, from x, and its width."""
    labels: list[tuple[float, int, str]] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)
    behind_inverter: bool = False

    @property
    def height(self) -> int:
        return _TOP + LANE * len(self.traces) + 8

    def x(self, time_ns: float) -> float:
        share = min(1, max(0, (time_ns - self.from_ns) / (self.to_ns - self.from_ns)))
        return round(LEFT + share * (WIDTH - LEFT), 1)

    def trace(self, name: str, high: bool, toggles_ns: list[float]) -> None:
        base = _TOP + _SWING + LANE * len(self.traces)
        points = [(float(LEFT), base - _SWING * high)]
        for time_ns in toggles_ns:
            high = not high
            if time_ns <= self.from_ns:
                points = [(float(LEFT), base - _SWING * high)]
            elif time_ns < self.to_ns:
                points += [(self.x(time_ns), points[-1][1]), (self.x(time_ns), base - _SWING * high)]
        self.traces.append((name, base, " ".join(f"{x},{y}" for x, y in [*points, (WIDTH, points[-1][1])])))

    def band(self, kind: str, from_ns: float, to_ns: float) -> None:
        self.bands.append((kind, self.x(from_ns), max(1.5, round(self.x(to_ns) - self.x(from_ns), 1))))

    def label(self, time_ns: float, text: str, *, below: bool = False) -> None:
        x = min(WIDTH - 3.5 * len(text), self.x(time_ns))
        self.labels.append((x, self.height - 6 if below else _TOP - 8, text))


def waveform(chain: Chain) -> Waveform | None:
    """The chain's typical pulses."""
    if chain.scope is None:
        return None
    first_ns, last_ns = chain.scope.times_ns[[0, -1]].tolist()
    pad_ns = (last_ns - first_ns) * 0.04
    drawing = Waveform(first_ns - pad_ns, last_ns + pad_ns, behind_inverter=chain.wiring.invert)
    (_four_lines if chain.wiring.fades else _two_bits)(drawing, chain, chain.scope)
    return drawing


def _four_lines(drawing: Waveform, chain: Chain, scope: Edges) -> None:
    toggles = []
    for lane, name in enumerate(FADE_LINES[:3]):
        high = bool(scope.levels[0] >> lane & 1)
        own = scope.toggles(lane, high).tolist()
        drawing.trace(name, high, own)
        toggles.append(own[high:])  # from its first rise
    _, clock, latch = toggles
    period_ns = next(limit.low_ns for limit in chain.limits if limit.name == "clock period")
    for rise in clock[::2]:
        drawing.band("avoid", rise - FACTS.PHASE_NS, rise + FACTS.PHASE_NS)
        drawing.band("least", rise + period_ns, rise + period_ns)
    if latch:
        drawing.band("good", latch[0], latch[0] + FACTS.LATCH_NS)
        drawing.label(latch[0], f"latch {scope.times_ns[-1] - latch[0]:,.0f} ns")
    if len(clock) > 2:
        drawing.label(clock[2], f"period {clock[2] - clock[0]:,.0f} ns")
    drawing.legend = [("avoid", "data must hold still"), ("least", "earliest next clock"), ("good", "shortest latch")]


def _two_bits(drawing: Waveform, chain: Chain, scope: Edges) -> None:
    chip, times = chain.wiring.facts, scope.times_ns.tolist()
    drawing.trace("data", False, times)
    for rise, fall, next_rise in (times[0:3], times[2:5]):
        limit = chain.limits[int(fall - rise >= chain.wiring.one_from_ns)]
        drawing.band("good", rise + limit.low_ns, rise + limit.high_ns)
        if chip.zero_below_ns is not None:
            drawing.band("avoid", rise + chip.zero_below_ns, rise + chip.one_above_ns + FACTS.FILTER_NS)
        drawing.band("least", rise + chip.period_ns, rise + chip.period_ns)
        drawing.label((rise + fall) / 2, f"{limit.name} {fall - rise:,.0f} ns")
        drawing.label((rise + next_rise) / 2, f"period {next_rise - rise:,.0f} ns", below=True)
    drawing.legend = [("good", "recommended fall"), ("least", "earliest next bit")]
    if chip.zero_below_ns is not None:
        drawing.legend.insert(1, ("avoid", "neither 0 nor 1"))


def closeup(wiring: Wiring, fault: Violation, edges: Edges) -> Waveform:
    """The edges around a fault, with the time that is wrong marked."""
    times = edges.times_ns.tolist()
    span = _faulty_span(wiring, fault, times)
    from_ns, to_ns = times[min(1, len(times) - 1)], times[-1]
    if span:
        reach_ns = max(span[1] - span[0], _BITS_EACH_SIDE * (2000 if wiring.fades else wiring.facts.period_ns))
        from_ns = min(span[0], max(from_ns, span[0] - reach_ns))
        to_ns = max(span[1], min(to_ns, span[1] + reach_ns))
    pad_ns = (to_ns - from_ns) * 0.04 or 1000
    drawing = Waveform(from_ns - pad_ns, to_ns + pad_ns, behind_inverter=wiring.invert)
    for lane, name in enumerate(FADE_LINES[: len(wiring.pins)]):
        high = bool(edges.levels[0] >> lane & 1)
        drawing.trace(name, high, edges.toggles(lane, high).tolist())
    if span:
        drawing.band("avoid", *span)
        measured = f"{fault.measured:,g} {fault.unit}, limit {fault.limit:,g}"
        drawing.label(sum(span) / 2, measured if fault.unit == "ns" else fault.message)
    drawing.label((from_ns + to_ns) / 2, f"{(drawing.to_ns - drawing.from_ns) / 1000:,.1f} µs across", below=True)
    return drawing


def _faulty_span(wiring: Wiring, fault: Violation, times: list[float]) -> tuple[float, float] | None:
    at_ns = fault.time_ns
    if wiring.fades:  # its faults are dated by their end
        return at_ns - fault.measured * (fault.unit == "ns"), at_ns
    if fault.kind in ("gap", "short-reset"):  # dated by the rise before
        at_ns = next((time for time in times if time > at_ns + 0.01), at_ns)
    if fault.kind in ("gap", "short-reset", "undefined-bit", "short-period"):
        return at_ns, at_ns + fault.measured
    if fault.kind == "other-code" and len(times) == 6:
        return max((times[1], times[2]), (times[3], times[4]), key=lambda high: high[1] - high[0])
    if fault.kind in ("cut-pixel", "inverted"):
        return at_ns, at_ns + _BITS_EACH_SIDE * wiring.facts.period_ns
    return None
