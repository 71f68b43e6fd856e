"""Margins and faults in words, for the terminal and the page alike."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..chips.limits import Limit, Severity, Violation
from ..chips.recording import Track


class Margin(NamedTuple):
    name: str
    measured: str
    limit: str
    margin: str
    verdict: str
    """ok, broken or undecided."""


@dataclass(frozen=True)
class Fault:
    """All findings of one kind."""

    first: Violation
    count: int

    @property
    def verdict(self) -> str:
        return {
            Severity.CORRUPTS: "corrupts data",
            Severity.OFF: "off the recommended value",
            Severity.UNSURE: "undecided",
        }[self.first.severity]


def margins(tracks: list[Track]) -> list[Margin]:
    """The extremes over chains of one chip and mode. Where their limits differ, the tightest chain's."""
    rows = []
    for limits in zip(*(track.chain.limits for track in tracks), strict=True):
        measured = sorted((limit for limit in limits if limit.measured), key=lambda limit: limit.margin_ns)
        if measured:
            merged = replace(measured[0])
            for limit in measured:
                if limit.low_ns == merged.low_ns:
                    merged.widen(limit.min_ns, limit.max_ns)
            rows.append(_margin(merged, tracks[0].chain.judge.resolution_ns))
    return rows


def faults(tracks: Iterable[Track]) -> list[Fault]:
    """Worst first."""
    counts: Counter[tuple[str, Severity]] = Counter()
    firsts: dict[tuple[str, Severity], Violation] = {}
    for judge in (track.chain.judge for track in tracks):
        counts += judge.counts
        for finding in judge.findings:
            firsts.setdefault((finding.kind, finding.severity), finding)
    found = [Fault(firsts[key], count) for key, count in counts.items()]
    return sorted(found, key=lambda fault: (list(Severity).index(fault.first.severity), -fault.count))


def by_mode(tracks: Iterable[Track]) -> dict[str, list[Track]]:
    groups: dict[str, list[Track]] = {}
    for track in tracks:
        groups.setdefault(f"{track.chain.wiring.chip} {track.chain.wiring.mode}", []).append(track)
    return groups


def _margin(limit: Limit, resolution_ns: float) -> Margin:
    bounded = limit.high_ns < math.inf
    # Of a time that only has a minimum, only the least matters.
    measured = _span(limit.min_ns, limit.max_ns if bounded else limit.min_ns)
    bounds = _span(limit.low_ns, limit.high_ns) if bounded else f">= {_ns(limit.low_ns)}"
    verdict = "undecided" if abs(limit.margin_ns) < resolution_ns else "ok" if limit.margin_ns >= 0 else "broken"
    return Margin(limit.name, measured, bounds, f"{'+' * (limit.margin_ns >= 0)}{_ns(limit.margin_ns)}", verdict)


def _span(low_ns: float, high_ns: float) -> str:
    return _ns(low_ns) if _ns(low_ns) == _ns(high_ns) else f"{_ns(low_ns)} to {_ns(high_ns)}"


def _ns(time_ns: float) -> str:
    return f"{time_ns:,.1f}".removesuffix(".0")
