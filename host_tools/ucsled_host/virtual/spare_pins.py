"""Watches the pins that have no chain, and finds those that carry pixel data."""

from collections.abc import Callable, Iterable

import numpy as np

from ..captures.likeness import Line, carrying_data, either_way_up
from ..chips.edges import Edges, Times
from ..chips.wiring import FACTS, Wiring

_MOST_EDGES = 1 << 20  # kept of one pin: over 20,000 pixels
_EDGES_JUDGED = 1 << 14
_BURST_EDGES = 16  # a byte; a shorter burst is no frame
_PIXEL_EDGES = 48
_EDGES_ONCE_REFUSED = 1024  # among many short looks at other data, one would pass for pixels by chance
_BIT_NS = 1250
_BUS_IDLE_NS = 100_000
_WIDTH_STEP_NS = 16
_MOST_WIDTHS = 4  # two bits, each with the jitter of a fractional divider
_RIGHT_CLOCK_NS = (400, 3000)  # a bit's period

Found = Callable[[Wiring, Edges], object]


class SparePins:
    """Calls `found` with a likely chain, and with the edges that its pin has had so far."""

    def __init__(self, found: Found) -> None:
        self._found = found
        self._watches: dict[int, _Watch] = {}
        self._clocks: set[int] = set()
        self._levels = 0
        self._until_ns = 0.0
        self.refused: dict[int, str] = {}
        """The pins that had pulses of another kind, and what those are like."""

    def hear(self, edges: Edges, taken_mask: int) -> None:
        """Bit n of `taken_mask` says that pin n has a chain."""
        before, self._until_ns = self._levels, edges.until_ns
        if len(edges.levels):
            self._levels = int(edges.levels[-1])
            moved = int(np.bitwise_or.reduce(edges.levels ^ np.uint32(before))) & ~taken_mask
            for pin in (pin for pin in range(moved.bit_length()) if moved >> pin & 1):
                was_high = bool(before >> pin & 1)
                self._watches.setdefault(pin, _Watch(was_high)).add(edges.toggles(pin, was_high))
        self._judge([pin for pin, watch in self._watches.items() if watch.is_due(self._until_ns)])

    def release(self, pins: Iterable[int]) -> None:
        """Judge what is left on `pins`, as they get a chain or the signal ends."""
        watched = [pin for pin in pins if pin in self._watches]
        self._judge(watched, last=True)
        for pin in watched:
            self._watches.pop(pin, None)

    def _judge(self, pins: list[int], *, last: bool = False) -> None:
        lines = {}
        for pin in pins:
            watch = self._watches[pin]
            if line := watch.look(self._until_ns, last=last):
                lines[pin], self.refused[pin] = line, str(line)
                self._clocks = self._clocks | {pin} if line.is_burst_clock else self._clocks - {pin}
            elif watch.edge_count > 2:
                self.refused.setdefault(pin, "has pulses that are not of a bit's length")
        data = carrying_data(lines, self._clocks)
        for pin in pins:
            watch = self._watches[pin]
            alike = pin in data or (pin in lines and watch.misclocked and not self._clocks - {pin})
            if alike and watch.plausible and not (lines[pin].is_clock and self._clocks_another(watch)):
                del self._watches[pin], self.refused[pin]
                self._found(watch.likely_wiring(pin), watch.history(pin, self._until_ns))
            else:
                watch.go_on(refused=pin in lines)

    def _clocks_another(self, watch: "_Watch") -> bool:
        """A bus's data stops with its clock. So do lanes of pixels, but they have as many edges each."""
        return any(
            abs(other.last_ns - watch.last_ns) < _BUS_IDLE_NS and other.edge_count != watch.edge_count
            for other in self._watches.values()
        )


class _Watch:
    """The changes of one pin. A burst is a run of them without a stay as long as a reset."""

    def __init__(self, high: bool) -> None:
        self.edge_count = 0
        self.misclocked = False
        """Whether the last look found pixel data that is several times too fast or too slow."""
        self.plausible = False
        """Whether the bursts of the last look are unlike those of a fading PWM or an idle-high bus."""
        self._high = high
        self._old: list[Times] = []
        self._old_count = 0
        self._new: list[Times] = []
        self._new_count = 0
        self._quick_count = 0
        self._needed = _PIXEL_EDGES
        self.last_ns = -np.inf
        self._starts_whole = True
        self._first_frame: tuple[int, float] = (0, _BIT_NS)  # its bits, and their period

    def add(self, toggles: Times) -> None:
        self._quick_count += int((np.diff(toggles, prepend=self.last_ns) < FACTS.RESET_NS).sum())
        self._new.append(toggles)
        self._new_count += len(toggles)
        self.edge_count += len(toggles)
        self._high ^= bool(len(toggles) & 1)
        self.last_ns = float(toggles[-1])

    def is_due(self, now_ns: float) -> bool:
        if self._is_full:
            return True
        if self._quick_count < self._needed - 1:
            return False
        # A driver that is hardly ever idle rests only in the middle of a piece.
        return self._rests(now_ns) or self._new_count - self._quick_count > 1

    def look(self, now_ns: float, *, last: bool) -> Line | None:
        """At the bursts since the last look. One that still runs waits for the next, if there is time and room."""
        if not self._new:
            return None
        toggles = np.concatenate(self._new)
        starts = np.flatnonzero(np.diff(toggles, prepend=-np.inf) >= FACTS.RESET_NS)
        ends = np.append(starts[1:], len(toggles))
        long = ends - starts >= _BURST_EDGES
        starts, ends, ended = starts[long], ends[long], True
        taken = len(toggles)
        if len(ends) and ends[-1] == len(toggles) and not self._rests(now_ns):
            if not last and (starts[-1] or not self._is_full):
                taken, starts, ends = int(starts[-1]), starts[:-1], ends[:-1]
            else:
                ended = False
        whole, self._starts_whole = ended and self._starts_whole, ended
        self._old.append(toggles[:taken])
        self._old_count += taken
        self._new = [toggles[taken:]] if taken < len(toggles) else []
        self._new_count = len(toggles) - taken
        self._quick_count = max(0, self._new_count - 1)
        if not len(ends) or (self._needed > _PIXEL_EDGES and (ends - starts).sum() < _PIXEL_EDGES):
            return None

        def high_before(at: int) -> bool:
            return self._high ^ bool(len(toggles) - at & 1)

        first, end = int(starts[0]), int(ends[np.searchsorted(np.cumsum(ends - starts)[:-1], _EDGES_JUDGED)])
        seen = toggles[first + high_before(first) : min(end, first + 4 * _EDGES_JUDGED)]
        rises, falls = seen[: len(seen) & ~1 : 2], seen[1::2]
        period_ns = float(np.median(np.diff(rises)))
        self._first_frame = (int(ends[0] - first + 1) // 2 if ended else 0, period_ns)
        whole = whole and not high_before(end) and not ((ends - starts) % _BURST_EDGES).all()
        quiet_ns = FACTS.RESET_NS if whole else 0
        if high_before(end) and ended:
            edges = ends - starts + 1  # so that a last pulse which never ends counts
            self.plausible = bool(((edges % _PIXEL_EDGES < 2) | (edges % (4 * _BURST_EDGES) < 2)).all())
        else:
            widths = np.rint((falls - rises) / _WIDTH_STEP_NS)
            lively = np.count_nonzero(np.abs(np.diff(widths)) > 1) > len(widths) / 100
            self.plausible = bool(lively or (whole and len(np.unique(widths)) <= _MOST_WIDTHS))
        self.misclocked = False
        if whole and not _RIGHT_CLOCK_NS[0] <= period_ns < _RIGHT_CLOCK_NS[1] and len(seen) >= _PIXEL_EDGES:
            scale = _BIT_NS / max(period_ns, 1)
            self.misclocked = Line(rises * scale, falls * scale, 0, 0).is_data(beside_clock=True)
        return either_way_up(rises, falls, quiet_ns, 0)

    def go_on(self, *, refused: bool) -> None:
        if refused:
            self._needed = _EDGES_ONCE_REFUSED
        if self._old_count > _MOST_EDGES or len(self._old) > _EDGES_JUDGED:
            self._old, self._old_count = [], 0

    def likely_wiring(self, pin: int) -> Wiring:
        bits, period_ns = self._first_frame
        return Wiring.likely(pin, period_ns, bits)

    def history(self, pin: int, until_ns: float) -> Edges:
        toggles = np.concatenate(self._old + self._new)
        high = (np.arange(len(toggles))[::-1] & 1) ^ self._high
        return Edges.of(toggles, high << pin, until_ns)

    @property
    def _is_full(self) -> bool:
        return self._new_count > _MOST_EDGES or len(self._new) > _EDGES_JUDGED

    def _rests(self, now_ns: float) -> bool:
        return bool(now_ns - self.last_ns >= FACTS.RESET_NS)
