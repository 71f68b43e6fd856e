"""Judges measured times against limits, and keeps the outcome in constant memory."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .edges import Times
from .segments import Layout

EXAMPLES_KEPT = 100
"""Findings kept of each kind. The rest are only counted."""


class Severity(StrEnum):
    CORRUPTS = "corrupts"
    """The datasheet no longer promises that the data arrives."""
    OFF = "off-recommended"
    """Breaks no known reading limit, but leaves less room for distortion than is advised."""
    UNSURE = "undecided"
    """The samples are too coarse to tell. No violation."""


@dataclass(frozen=True)
class Violation:
    kind: str
    severity: Severity
    pin: int
    time_ns: float
    pixel: int | None
    measured: float
    limit: float
    unit: str
    message: str

    def __str__(self) -> str:
        where = "" if self.pixel is None else f", pixel {self.pixel}"
        return (
            f"pin {self.pin}{where}, at {self.time_ns / 1e6:.6f} ms: {self.message} "
            f"({self.measured:g} {self.unit}, limit {self.limit:g} {self.unit})"
        )


@dataclass
class Limit:
    """The bounds on one time, and the extremes measured so far."""

    name: str
    kind: str
    severity: Severity
    message: str
    low_ns: float = -math.inf
    high_ns: float = math.inf
    min_ns: float = math.inf
    max_ns: float = -math.inf
    corrupts_below_ns: float = -math.inf
    """Where a time under `low_ns` begins to corrupt, for a limit that is otherwise only recommended."""

    @property
    def measured(self) -> bool:
        return self.min_ns <= self.max_ns

    @property
    def margin_ns(self) -> float:
        """The least distance from a bound: negative once one is broken."""
        return round(min(self.min_ns - self.low_ns, self.high_ns - self.max_ns), 2)

    def widen(self, min_ns: float, max_ns: float) -> None:
        self.min_ns, self.max_ns = min(self.min_ns, min_ns), max(self.max_ns, max_ns)


class Judge:
    """Collects the findings of one chain. A time is known to within `resolution_ns` either way."""

    def __init__(self, pin: int, resolution_ns: float, layout: Layout | None = None) -> None:
        self.pin, self._layout = pin, layout
        self.resolution_ns = resolution_ns
        self.in_step = False
        """The samples share the sender's clock, so a time that reads as within its limit is so."""
        self.findings: list[Violation] = []
        self.counts: Counter[tuple[str, Severity]] = Counter()

    @property
    def violations(self) -> list[Violation]:
        found = (finding for finding in self.findings if finding.severity != Severity.UNSURE)
        return sorted(found, key=lambda violation: violation.time_ns)

    def check(self, limit: Limit, values_ns: Times, times_ns: Times, pixels: NDArray[np.int64] | None = None) -> None:
        """Measure `values_ns`, which were taken at `times_ns`, against `limit`."""
        if not len(values_ns):
            return
        least, most = float(values_ns.min()), float(values_ns.max())
        limit.widen(least, most)
        if min(least - limit.low_ns, limit.high_ns - most) < self.resolution_ns:
            excess = np.maximum(limit.low_ns - values_ns, values_ns - limit.high_ns)
            self.blame(limit, excess, values_ns, times_ns, pixels)

    def surely_outside(self, excess_ns: Any) -> Any:
        """Whether a time that reads `excess_ns` beyond its limit is beyond it. Takes a number or an array."""
        if self.in_step or not self.resolution_ns:
            return excess_ns > self.resolution_ns
        return excess_ns >= self.resolution_ns

    def maybe_outside(self, excess_ns: Any) -> Any:
        return excess_ns > (0 if self.in_step else -self.resolution_ns)

    def blame(
        self, limit: Limit, excess_ns: Times, values_ns: Times, times_ns: Times, pixels: NDArray[np.int64] | None
    ) -> None:
        """Record the values that are `excess_ns` on the wrong side of `limit`, or that might be."""
        sure = self.surely_outside(excess_ns)
        groups = [(limit.severity, sure), (Severity.UNSURE, ~sure & self.maybe_outside(excess_ns))]
        if limit.min_ns < limit.corrupts_below_ns:
            corrupt = self.surely_outside(limit.corrupts_below_ns - values_ns)
            groups[:1] = [(Severity.CORRUPTS, corrupt), (limit.severity, sure & ~corrupt)]
        for severity, found in groups:
            indices = np.flatnonzero(found)
            room = max(0, EXAMPLES_KEPT - self.counts[limit.kind, severity])
            message = limit.message
            if severity == Severity.UNSURE:
                message = f"sampled too coarsely to tell whether {message}"
            for at in indices[:room]:
                value = float(values_ns[at])
                bound = min(limit.low_ns, limit.high_ns, key=lambda bound: abs(bound - value))
                pixel = None if pixels is None else int(pixels[at])
                self.add(limit.kind, severity, float(times_ns[at]), pixel, value, bound, "ns", message)
            if len(indices) > room:
                self.counts[limit.kind, severity] += len(indices) - room

    def add(
        self,
        kind: str,
        severity: Severity,
        time_ns: float,
        pixel: int | None,
        measured: float,
        limit: float,
        unit: str,
        message: str,
    ) -> None:
        self.counts[kind, severity] += 1
        if self.counts[kind, severity] <= EXAMPLES_KEPT:
            at_ns = round(time_ns, 2)
            if self._layout and pixel is not None:
                message += f"; pixel {pixel} of the wire {self._layout.role(pixel)}"
            self.findings.append(Violation(kind, severity, self.pin, at_ns, pixel, measured, limit, unit, message))
