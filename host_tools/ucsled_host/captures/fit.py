"""Finds the chips that a signal fits, by playing it to the model of each."""

from dataclasses import dataclass

from ..chips.codes import Code
from ..chips.edges import Edges
from ..chips.limits import Severity
from ..chips.single_wire import SingleWireChain
from ..chips.wiring import ROWS, Wiring

_TRIAL_EDGES = 200_000
_USUAL_CHIP = "UCS1904"


@dataclass(frozen=True)
class Fit:
    wiring: Wiring
    limits_known: bool
    """Else the signal is only near the chip's recommended times."""


class Trial:
    """All rows hear the start of the signal, `head`. Those that it fits then hear the whole, through `feed`."""

    def __init__(self, head: Edges, pin: int, resolution_ns: float, start_ns: float, invert: bool = False) -> None:
        def chain(wiring: Wiring) -> SingleWireChain:
            return SingleWireChain(wiring, resolution_ns, start_ns)

        if len(head.times_ns) > _TRIAL_EDGES:
            head = Edges(head.times_ns[:_TRIAL_EDGES], head.levels[:_TRIAL_EDGES], float(head.times_ns[_TRIAL_EDGES]))
        tried = [chain(Wiring.of(row.name, [pin], mode=row.mode, invert=invert)) for row in ROWS]
        for each in tried:
            each.feed(head)
            each.conclude()
        if any(each.frame_bits_divisor for each in tried):  # then a chip that latches nothing whole is out
            tried = [each for each in tried if each.frame_bits_divisor]
        tried.sort(key=_rank)
        self.best = tried[0].wiring
        """The likeliest chip, or the nearest where none fits."""
        self._chains = [chain(each.wiring) for each in tried if _fits(each)]

    def feed(self, edges: Edges) -> None:
        for chain in self._chains:
            chain.feed(edges)

    def fits(self) -> list[Fit]:
        """Each chip in its likeliest mode, the likeliest chip first."""
        found: dict[str, Fit] = {}
        for chain in self._chains:
            chain.conclude()
            if _fits(chain):
                found.setdefault(chain.wiring.chip, Fit(chain.wiring, chain.wiring.facts.zero_below_ns is not None))
        return list(found.values())


def _distance(chain: SingleWireChain) -> float:
    code = chain.code
    return code.distance(Code.of(chain.wiring.facts), chain.judge.resolution_ns) if code else 0


def _corrupting_kinds(chain: SingleWireChain) -> int:
    return sum(severity == Severity.CORRUPTS for _, severity in chain.judge.counts)


def _fits(chain: SingleWireChain) -> bool:
    return not _corrupting_kinds(chain) and (chain.wiring.facts.zero_below_ns is not None or _distance(chain) <= 1)


def _rank(chain: SingleWireChain) -> tuple[float, ...]:
    """A signal cannot tell 4 pixels of 24 bits from 3 of 32, so the commoner chip goes first."""
    wiring, distance = chain.wiring, _distance(chain)
    unknown = wiring.facts.zero_below_ns is None
    by_code = (not _fits(chain), distance > 1, distance > 4, _corrupting_kinds(chain), unknown)
    return (*by_code, wiring.pixel_bits, wiring.chip != _USUAL_CHIP, distance)
