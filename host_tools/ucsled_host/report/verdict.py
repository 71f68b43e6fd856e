"""Says in a sentence or two whether the chips will read a signal, and if not, why and what to do."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from ..chips.codes import Code
from ..chips.limits import Severity
from ..chips.recording import Track
from ..chips.single_wire import SingleWireChain
from ..chips.wiring import FACTS, ROWS
from .summary import Fault, by_mode, faults, listed

_SAFE_SAMPLE_NS = 42  # 24 MHz
_MEANS_HOLD_TO_NS = 260  # 4 MHz; slower samples miss whole pulses
_LITTLE_ROOM_NS = 40


class Outcome(StrEnum):
    """Worst first."""

    FAILS = "fails"
    UNKNOWN = "unknown"
    """Nothing came, or the signal is off the recommended times of a chip whose reading limits are not known."""
    UNDECIDED = "undecided"
    """The samples are too coarse to tell."""
    READS = "reads"


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome
    finding: str
    advice: str = ""
    room_ns: float | None = None
    """From the nearest high to a reading limit, where the chip has those and the highs are on their right side."""
    remarks: tuple[str, ...] = ()
    """What the source of the signal has to add."""

    def __str__(self) -> str:
        return f"{self.finding} {self.advice}".strip()


def verdict(tracks: Iterable[Track]) -> Verdict:
    """Of the chip and mode that fares worst."""
    groups = by_mode(tracks).values()
    worst = min(
        map(_of_one_mode, groups),
        key=lambda each: (list(Outcome).index(each.outcome), math.inf if each.room_ns is None else each.room_ns),
        default=Verdict(Outcome.UNKNOWN, "No strip was made."),
    )
    return replace(worst, remarks=tuple(remark for group in groups for track in group for remark in track.remarks))


def _of_one_mode(tracks: list[Track]) -> Verdict:
    found = faults(tracks)
    corrupting = [fault for fault in found if fault.first.severity == Severity.CORRUPTS]
    if corrupting:
        fault = min(corrupting, key=lambda fault: [*_CAUSES, fault.first.kind].index(fault.first.kind))
        chain = next(track.chain for track in tracks if fault.first in track.chain.judge.findings)
        if isinstance(chain, SingleWireChain) and fault.first.kind in _CAUSES:
            cause, remedy = _CAUSES[fault.first.kind](chain, fault)
        else:
            cause, remedy = _plain_cause(fault)
        return Verdict(Outcome.FAILS, f"The {chain.wiring.chip} will not read this signal reliably: {cause}.", remedy)

    chip = tracks[0].chain.wiring.chip
    if not any(limit.measured for track in tracks for limit in track.chain.limits) and not found:
        return Verdict(Outcome.UNKNOWN, f"Nothing was sent to the {chip}.")
    chains = [track.chain for track in tracks if isinstance(track.chain, SingleWireChain)]
    if not chains:
        return _four_lines(tracks, found)
    if chains[0].wiring.facts.zero_below_ns is None:
        return _without_limits(chains, found)
    return _with_limits(min(chains, key=lambda chain: _room(chain)[0]), found)


def _four_lines(tracks: list[Track], found: list[Fault]) -> Verdict:
    chip = tracks[0].chain.wiring.chip
    if found:
        doubt = f"the samples are too coarse to judge its {listed(fault.first.kind for fault in found)}"
        return Verdict(Outcome.UNDECIDED, f"The {chip} may read this signal, but {doubt}.", "Capture it faster.")
    limits = (limit for track in tracks for limit in track.chain.limits if limit.measured)
    nearest = min(limits, key=lambda limit: limit.margin_ns)
    room = f"with {nearest.margin_ns:,.0f} ns to spare at the nearest limit, its {nearest.name}"
    return Verdict(Outcome.READS, f"The {chip} will read this signal, {room}.", room_ns=nearest.margin_ns)


def _with_limits(chain: SingleWireChain, found: list[Fault]) -> Verdict:
    chip, code, resolution_ns = chain.wiring.facts, chain.code, chain.judge.resolution_ns
    room_ns, nearest = _room(chain)
    too_fast = code is not None and code.period_ns < chain.shortest_period_ns
    if too_fast or any(fault.first.kind == "undefined-bit" for fault in found):
        unclear = too_fast or (code is not None and not _reads_on_average(chip, code))
        mean = f": on average it has {code}" if code else ""
        odds = "may or may not" if resolution_ns > _MEANS_HOLD_TO_NS else "may not" if unclear else "will probably"
        faster = "at 24 MHz or more" if resolution_ns > _SAFE_SAMPLE_NS else "faster"
        return Verdict(
            Outcome.UNDECIDED,
            f"The {chip.name} {odds} read this signal{mean}.",
            f"Times known to {resolution_ns:,.0f} ns are too coarse to be sure; capture it {faster}.",
        )
    doubt = f", give or take {resolution_ns:,.0f}," if resolution_ns >= 2 else ""
    only = "only " * (room_ns < _LITTLE_ROOM_NS)
    room = f"with {only}{room_ns:,.0f} ns to spare{doubt} at the nearest reading limit ({nearest})"
    advice = ""
    if off := _off_times(found):
        advice = f"It is off the recommended {off}{_in_other_code(chain)}, which leaves less margin for long wires."
    return Verdict(Outcome.READS, f"The {chip.name} will read this signal, {room}.", advice, room_ns)


def _reads_on_average(chip: Any, code: Code) -> bool:
    zero, one = code.t0h_ns < chip.zero_below_ns, code.t1h_ns > chip.one_above_ns + FACTS.FILTER_NS
    return bool(zero and one if code.has_both_bits else zero or one)


def _without_limits(chains: list[SingleWireChain], found: list[Fault]) -> Verdict:
    chain = next((chain for chain in chains if chain.judge.violations), chains[0])
    wiring, code = chain.wiring, chain.code
    whose = "the times given" if wiring.timing_ns else f"the {wiring.chip}"
    unknown = f"No reading limits are known for {whose}"
    if _off_times(found) or (code and code.distance(Code.of(wiring.facts), 0) > 1):
        sent = f"it has {code}" if code else f"it is off the recommended {_off_times(found)}"
        return Verdict(
            Outcome.UNKNOWN,
            f"{unknown}, so it is open whether the chip will read this signal: {sent}{_in_other_code(chain)}.",
            f"To be safe, send {Code.of(wiring.facts)}.",
        )
    as_far = ", as far as the samples show" if found else ""
    return Verdict(
        Outcome.UNDECIDED if found else Outcome.READS,
        f"The {wiring.chip} should read this signal: it keeps to the recommended times{as_far}.",
        f"{unknown}, so neither is the room left.",
    )


def _room(chain: SingleWireChain) -> tuple[float, str]:
    """From the nearest high to a reading limit, and that limit in words."""
    chip, (zeros, ones, *_) = chain.wiring.facts, chain.limits
    one_above_ns = chip.one_above_ns + FACTS.FILTER_NS
    return min(
        (round(chip.zero_below_ns - zeros.max_ns, 2), f"a 0 must be high for under {chip.zero_below_ns} ns"),
        (round(ones.min_ns - one_above_ns, 2), f"a 1 must be high for over {one_above_ns} ns"),
    )


def _off_times(found: list[Fault]) -> str:
    kinds = sorted(fault.first.kind for fault in found if fault.first.severity == Severity.OFF)
    return listed("period" if kind == "short-period" else kind.upper() for kind in kinds)


def _in_other_code(chain: SingleWireChain) -> str:
    return f" (it is in {chain.other_code.owner})" if chain.other_code else ""


def _other_code(chain: SingleWireChain, fault: Fault) -> tuple[str, str]:
    own = Code.of(chain.wiring.facts)
    name = chain.other_code.owner if chain.other_code else "some other chip's code"
    return (
        f"it is in {name}, with {chain.code}, and not in this chip's",
        f"Set the controller to {own}, or check which chip the strip has.",
    )


def _undefined_bit(chain: SingleWireChain, fault: Fault) -> tuple[str, str]:
    chip, code = chain.wiring.facts, chain.code
    low_ns, high_ns = chip.zero_below_ns, chip.one_above_ns + FACTS.FILTER_NS
    band = f"{low_ns} to {high_ns} ns is neither a 0 nor a 1"
    remedy = f"Set the controller to {Code.of(chip)}."
    for bit, mean_ns in enumerate((code.t0h_ns, code.t1h_ns) if code else ()):
        if code and low_ns - chain.judge.resolution_ns <= mean_ns <= high_ns + chain.judge.resolution_ns:
            which = f"its {bit}s are high for" if code.has_both_bits else "its highs last"
            return f"{which} {mean_ns:,.0f} ns{_in_other_code(chain)}, and {band}", remedy
    return (
        f"a high strays to {fault.first.measured:,.0f} ns ({fault.count:,} in all), and {band}",
        "Look for interrupts that stretch a pulse, or for slow edges on a long wire.",
    )


def _short_period(chain: SingleWireChain, fault: Fault) -> tuple[str, str]:
    chip, code = chain.wiring.facts, chain.code
    if chain.other_code:
        return _other_code(chain, fault)
    if code and code.period_ns < chip.period_ns:
        return (
            f"its bits last {code.period_ns:,.0f} ns, and the chip needs {chip.period_ns:,} ns",
            f"Slow the controller to {Code.of(chip)}.",
        )
    return (
        f"a bit lasts only {fault.first.measured:,.0f} of its {chip.period_ns:,} ns ({fault.count:,} in all)",
        "Look for ringing or noise that adds pulses, or for a controller that shortens some bits.",
    )


def _gap(chain: SingleWireChain, fault: Fault) -> tuple[str, str]:
    return (
        f"it pauses for {fault.first.measured / 1000:,.1f} µs inside a frame, where some chips latch",
        f"Keep pauses under {FACTS.PAUSE_NS // 1000} µs: send by DMA, or with interrupts off.",
    )


def _short_reset(chain: SingleWireChain, fault: Fault) -> tuple[str, str]:
    return (
        f"it rests for only {fault.first.measured / 1000:,.1f} µs between frames, which may run them together",
        f"Hold the line low for {fault.first.limit / 1000:,g} µs or more after each frame.",
    )


def _cut_pixel(chain: SingleWireChain, fault: Fault) -> tuple[str, str]:
    cause = f"a frame ends {fault.first.measured:g} bits into a pixel of {fault.first.limit:g}"
    sizes = {row.depth * len(row.order): row for row in reversed(ROWS)}
    for bits, row in sorted(sizes.items()):
        if chain.frame_bits_divisor % bits == 0:
            theirs = f"{bits} bits, as a {row.name}'s"
            return f"{cause}, and all fit pixels of {theirs}", "Check which chip the strip has, and the controller's."
    return cause, "Look for a long pause inside a frame, as from an interrupt, or for noise that adds pulses."


def _inverted(chain: SingleWireChain, fault: Fault) -> tuple[str, str]:
    if chain.wiring.invert:
        return (
            "the pin rests low, so behind the inverter the line rests high and no frame is latched",
            "Have the controller invert its output, or if no transistor turns the signal over, leave `invert` out.",
        )
    return (
        "the line rests high and not low, so no frame is latched",
        "Look for an inverting level shifter or output setting; if such a shifter follows this point, give `invert`.",
    )


def _plain_cause(fault: Fault) -> tuple[str, str]:
    first = fault.first
    if first.unit == "ns":
        return f"{first.message}, at {first.measured:,.0f} ns", f"Make it {first.limit:,.0f} ns or more."
    remedies = {
        "cut-pixel": "Send whole bytes between latches, and look for noise on the clock.",
        "wrong-data": "Check that each bit goes out once, the highest first, and that a 1 has the longer high.",
        "no-latch": "Check that the bits go out, and that the line then stays low.",
    }
    return first.message, remedies.get(first.kind, "")


# Each may bring the later ones about, so the first that is found is the likeliest cause.
_CAUSES: dict[str, Callable[[SingleWireChain, Fault], tuple[str, str]]] = {
    "inverted": _inverted,
    "other-code": _other_code,
    "undefined-bit": _undefined_bit,
    "short-period": _short_period,
    "gap": _gap,
    "short-reset": _short_reset,
    "cut-pixel": _cut_pixel,
}
