"""The boards that ucsled knows."""

from dataclasses import dataclass

from ..errors import UcsledError
from .table import plain_name

HEADER_PINS = frozenset(range(30)) - {23, 24, 25, 29}
"""The other GPIOs serve the board itself: its supply, its LED or its radio."""


@dataclass(frozen=True)
class Pico:
    name: str
    title: str
    blocks: int
    dma_channels: int
    clock_hz: int
    wifi: bool

    @property
    def machines(self) -> int:
        """State machines left for strips."""
        return 4 * self.blocks - self.wifi


PICOS = {
    pico.name: pico
    for pico in (
        Pico("pico", "Pico", 2, 12, 125_000_000, False),
        Pico("pico-w", "Pico W", 2, 12, 125_000_000, True),
        Pico("pico2", "Pico 2", 3, 16, 150_000_000, False),
        Pico("pico2-w", "Pico 2 W", 3, 16, 150_000_000, True),
    )
}


def find_pico(name: str) -> Pico:
    """A board by its name, in any letter case and with any spaces, hyphens or underscores."""
    letters = plain_name(name).removeprefix("raspberrypi")
    for pico in PICOS.values():
        if letters == plain_name(pico.name):
            return pico
    raise UcsledError(f"unknown board {name}; known: {', '.join(PICOS)}")
