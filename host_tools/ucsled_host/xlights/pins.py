"""Gives each chain a pin, and joins chains into banks."""

from dataclasses import dataclass

from ..boards.board_file import DEFAULT_PIN
from ..boards.picos import PIO_PINS, Pico
from ..boards.strips import MOST_LANES
from ..errors import UcsledError
from .chains import Chain

_NARROW_LANES = 8  # up to here a bank's wire buffer is half as large


@dataclass(frozen=True)
class Strip:
    """With several chains, a bank."""

    pin: int
    chains: list[Chain]


def arrangements(chains: list[Chain], pico: Pico, first_pin: int | None) -> list[list[Strip]]:
    """Those that the Pico has state machines for, and at least one. The plainest comes first."""
    pins = _pins(len(chains), pico, first_pin)
    by_gamma = sorted(chains, key=lambda chain: chain.gamma)
    tries = [(chains, 1), *((order, lanes) for order in (chains, by_gamma) for lanes in (MOST_LANES, _NARROW_LANES))]
    possible = [strips for order, lanes in tries if len(strips := _banks(order, pins, lanes)) <= pico.machines]
    if not possible:
        raise UcsledError(
            f"the ports have {len({chain.gamma for chain in chains})} gammas, a bank has one, and a {pico.title} "
            f"drives {pico.machines} banks or strips; give more models the same gamma"
        )
    return possible


def _pins(count: int, pico: Pico, first_pin: int | None) -> list[int]:
    usable = [pin for pin in range(min(pico.gpios, PIO_PINS)) if pin not in pico.reserved]
    if first_pin is None:
        first_pin = DEFAULT_PIN if count <= len(usable) - DEFAULT_PIN else 0
    pico.check_pin(first_pin)
    pins = [pin for pin in usable if pin >= first_pin]
    if count > len(pins):
        remedy = "give a lower --pin" if count <= len(usable) else "share the models among more controllers in xLights"
        raise UcsledError(
            f"{count} ports are in use, and a {pico.title} has {len(pins)} pins for them from pin {first_pin}; {remedy}"
        )
    return pins[:count]


def _banks(chains: list[Chain], pins: list[int], most_lanes: int) -> list[Strip]:
    strips: list[Strip] = []
    for chain, pin in zip(chains, pins, strict=True):
        lanes = strips[-1].chains if strips else []
        if 0 < len(lanes) < most_lanes and pin == strips[-1].pin + len(lanes) and chain.gamma == lanes[0].gamma:
            lanes.append(chain)
        else:
            strips.append(Strip(pin, [chain]))
    return strips
