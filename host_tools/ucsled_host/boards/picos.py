"""The boards that ucsled knows."""

from dataclasses import dataclass

from ..errors import UcsledError
from .table import plain_name

PIO_PINS = 32
"""A PIO block sees no more."""
_OWN_PINS = (23, 24, 25, 29)
"""On a Pico these serve the board itself: its supply and its LED, or its Wi-Fi chip."""
_ADC_PINS, _ADC_PINS_OF_48 = range(26, 30), range(40, 48)


@dataclass(frozen=True)
class Pico:
    name: str
    title: str
    blocks: int
    dma_channels: int
    clock_hz: int
    wifi: bool
    flash_blocks: int
    """Of 4096 bytes, in the file system that MicroPython makes. Other makers' boards differ."""
    gpios: int = 30
    reserved: tuple[int, ...] = _OWN_PINS

    @property
    def machines(self) -> int:
        """State machines left for strips."""
        return 4 * self.blocks - self.wifi

    @property
    def adc_pins(self) -> list[int]:
        pins = _ADC_PINS if self.gpios <= PIO_PINS else _ADC_PINS_OF_48
        return [pin for pin in pins if pin not in self.reserved]

    def check_pin(self, pin: int) -> None:
        free = "use GPIO 0 to 22 or 26 to 28" if self.reserved else f"use GPIO 0 to {self.gpios - 1}"
        if not 0 <= pin < self.gpios:
            raise UcsledError(f"pin {pin} does not exist on a {self.title}; {free}")
        if pin in self.reserved and self.wifi:
            raise UcsledError(f"pin {pin} is reserved on a {self.title}, for its Wi-Fi chip; {free}")
        if pin in self.reserved:
            raise UcsledError(
                f"pin {pin} is reserved on a {self.title}; {free}. "
                'For another maker\'s board, a board file says `board = "rp2040"` or `"rp2350"`'
            )


PICOS = {
    pico.name: pico
    for pico in (
        Pico("pico", "Pico", 2, 12, 125_000_000, False, 352),
        Pico("pico-w", "Pico W", 2, 12, 125_000_000, True, 212),
        Pico("pico2", "Pico 2", 3, 16, 150_000_000, False, 768),
        Pico("pico2-w", "Pico 2 W", 3, 16, 150_000_000, True, 640),
        Pico("rp2040", "board with an RP2040", 2, 12, 125_000_000, False, 352, reserved=()),
        Pico("rp2350", "board with an RP2350", 3, 16, 150_000_000, False, 768, reserved=()),
        Pico("rp2350b", "board with an RP2350B", 3, 16, 150_000_000, False, 768, gpios=48, reserved=()),
    )
}


def find_pico(name: str) -> Pico:
    """A board by its name, in any letter case and with any spaces, hyphens or underscores."""
    letters = plain_name(name).removeprefix("raspberrypi").replace("rp2350a", "rp2350")
    for pico in PICOS.values():
        if letters == plain_name(pico.name):
            return pico
    raise UcsledError(f"unknown board {name}; known: {', '.join(PICOS)}")
