"""Turns a chip's nanoseconds and the system clock into PIO words and a whole-number divider."""

from micropython import const

from .._common.chips import FILTER_NS, PAUSE_NS, Chip

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_NS = const(1_000_000_000)
_MHZ = const(1_000_000)
_EXACT_NS = const(10)
_EXACT_FROM_HZ = const(100_000_000)
_LONG_PART_NS = const(500)
_SLOWEST_STEPS_HZ = const(30_000_000)
_SLOT_STEPS = const(32)  # an instruction with its longest delay
_DELAY_BIT = const(8)
_OPERAND = const(31)  # the bits of an `out` that count bits, and of a `jmp` that say where to
_MOV_PINS = const(0xA000)
_MOV_PINS_MASK = const(0xE0E0)  # the operation and its destination
_MOV_INVERTS = const(0x08)

# Assembled from pio/ by `make generate`, up to the next empty line.
# A program is its words, then the addresses of those that use WIDTH, ZERO, ONE and LOW.
SETUP = (0x80A0, 0x60C0)
NOP, DISCARD = (0xA042, 0x6060)
COARSE = (
    (0x6040, 0x6021, 0xA00B, 0xA001, 0xA003, 0xA026, 0x0081, 0x1F47),
    (1,),
    (2,),
    (3,),
    (1, 4, 5, 6),
)
FINE = (
    (0x6040, 0xA00B, 0x6021, 0xA001, 0xA026, 0xA003, 0x0081, 0x1F47),
    (2,),
    (1, 2),
    (3, 4),
    (5, 6),
)


class Timing:
    """A bit in whole steps of one divider, laid out in one of the programs."""

    def __init__(self, chip: Chip, clock_hz: int, divider: int) -> None:
        # Times are in ns x the clock here, so that all stays in whole numbers, and in MHz these are small ones.
        unit_hz = 1 if clock_hz % _MHZ else _MHZ
        clock, step = clock_hz // unit_hz, divider * (_NS // unit_hz)
        self.divider, self._chip, self._clock, self._step = divider, chip, clock, step
        t0h, t1h = (chip.t0h_ns * clock + step // 2) // step, (chip.t1h_ns * clock + step // 2) // step
        if chip.zero_below_ns:
            t0h = min(t0h, (chip.zero_below_ns * clock - 1) // step)
            t1h = max(t1h, (chip.one_above_ns + FILTER_NS) * clock // step + 1)
        self._t0h, self._t1h = t0h, t1h
        self._shortest = max(
            self._steps(chip.period_ns), t0h + self._steps(chip.t0l_ns), t1h + self._steps(chip.t1l_ns)
        )
        self._error = max(abs(t0h * step - chip.t0h_ns * clock), abs(t1h * step - chip.t1h_ns * clock))
        self.exact = self._error <= _EXACT_NS * clock
        self.rank: Any = None  # the lower the better; None while no program fits

    def consider(self, program: "Any", may_grow: bool) -> None:
        """Take this program if it fits better. One that `may_grow` gets as many more instructions as it needs."""
        _, _, zero_slots, one_slots, low_slots = program
        period = max(self._shortest, self._t1h + len(low_slots))
        parts = ((zero_slots, self._t0h), (one_slots, self._t1h - self._t0h), (low_slots, period - self._t1h))
        added = 0
        for slots, steps in parts:
            if steps < len(slots):
                return
            added += _added(slots, steps)
        length, clock = period * self._step, self._clock
        if (added and not may_grow) or length > (PAUSE_NS + 100 * may_grow) * clock:
            return
        slow = length * 100 > self._chip.period_ns * clock * 101
        rank = (not self.exact, slow, added, self._error, period * self.divider)
        if self.rank is None or rank < self.rank:
            self.rank, self.slow, self._program, self._parts = rank, slow, program, parts
            self.bit_ns: int = length // clock

    def words(self, width: int, invert: bool = False) -> "tuple[int, ...]":
        """The program, for `width` bits at each bit time. Only `mov` drives its pins, as that can `invert`."""
        template, width_slots, _, _, _ = self._program
        if invert:
            template = [word ^ _MOV_INVERTS if word & _MOV_PINS_MASK == _MOV_PINS else word for word in template]
        runs = [[word] for word in template]  # each instruction, and those added behind it
        for at in width_slots:
            runs[at][0] = template[at] & ~_OPERAND | width
        for slots, steps in self._parts:
            runs[slots[0]] += [NOP] * _added(slots, steps)
            places = [(at, k) for at in slots for k in range(len(runs[at]))]
            for n, (at, k) in enumerate(places):
                runs[at][k] |= ((steps + n) // len(places) - 1) << _DELAY_BIT
        words = [word for run in runs for word in run]
        words[-1] += len(words) - len(template)  # the reset jumps to itself
        return tuple(words)

    def reset_rounds(self) -> int:
        return -(-self._steps(self._chip.reset_ns) // _SLOT_STEPS)

    def _steps(self, time_ns: int) -> int:
        """The fewest steps that last at least `time_ns`."""
        return -(-time_ns * self._clock // self._step)


def plan(chip: Chip, clock_hz: int) -> Timing:
    """The best timing that this clock allows. A program grows past eight instructions only where it must."""
    long_one = chip.t1h_ns - chip.t0h_ns > _LONG_PART_NS  # which forces longer steps on eight instructions
    for programs, may_grow in (((COARSE, FINE), False), ((FINE,), True)):
        best = None
        for divider in range(1, clock_hz // _SLOWEST_STEPS_HZ + 2):
            timing = Timing(chip, clock_hz, divider)
            for program in programs:
                timing.consider(program, may_grow)
            if timing.rank and (best is None or timing.rank < best.rank):
                best = timing
                if divider == 1 and best.exact and not (best.slow or may_grow):  # coarser steps gain nothing
                    break
        if best and (may_grow or clock_hz < _EXACT_FROM_HZ or (best.exact and not (best.slow and long_one))):
            return best
    limits = f"T0H {chip.t0h_ns} ns, T1H {chip.t1h_ns} ns"
    if chip.zero_below_ns:
        limits = f"a 0 is high for under {chip.zero_below_ns} ns, a 1 for over {chip.one_above_ns + FILTER_NS} ns"
    raise ValueError(f"a {clock_hz} Hz system clock cannot time a {chip.name} ({limits}); raise machine.freq()")


def _added(slots: "tuple[int, ...]", steps: int) -> int:
    """How many more instructions than `slots` it takes to last so many steps."""
    return max(0, -(-steps // _SLOT_STEPS) - len(slots))
