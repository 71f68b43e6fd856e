"""Keeps the edges around the first fault of each corrupting kind."""

from collections import deque

import numpy as np

from .chain import Chain
from .edges import Edges
from .limits import Severity, Violation

_PIECES_KEPT = 4
_EDGES_EACH_SIDE = 8


class Closeups:
    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._recent: deque[Edges] = deque(maxlen=_PIECES_KEPT)
        self._findings_seen = 0
        self.found: dict[str, tuple[Violation, Edges]] = {}
        """By kind. Levels are as in a chain's `scope`, and the first edge only gives the levels at its time."""

    def follow(self, edges: Edges) -> None:
        """Call this once the chain has read `edges`."""
        if len(edges.times_ns):
            self._recent.append(edges)
        self.catch_up()

    def catch_up(self) -> None:
        findings = self._chain.judge.findings
        for finding in findings[self._findings_seen :]:
            if finding.severity == Severity.CORRUPTS and finding.kind not in self.found and self._recent:
                self.found[finding.kind] = finding, self._around(finding)
        self._findings_seen = len(findings)

    def _around(self, fault: Violation) -> Edges:
        wiring, recent = self._chain.wiring, Edges.joined(self._recent)
        if fault.kind == "other-code" and self._chain.scope:
            return Edges.joined([Edges.of(self._chain.scope.times_ns[:1], [0], 0), self._chain.scope])
        levels = recent.of_pins(wiring.pins) ^ np.uint32(wiring.invert)
        changes = np.flatnonzero(np.diff(levels, prepend=~levels[0]))
        at = int(np.searchsorted(recent.times_ns[changes], fault.time_ns - 0.01))
        if fault.kind == "wrong-data" and not wiring.fades:  # found at the latch, after the last pixel
            at = max(0, at - 2 * wiring.pixel_bits * (len(self._chain.pixels) - (fault.pixel or 0))) + _EDGES_EACH_SIDE
        near = changes[max(0, at - _EDGES_EACH_SIDE - 1) : at + _EDGES_EACH_SIDE]
        return Edges.of(recent.times_ns[near], levels[near], recent.until_ns)
