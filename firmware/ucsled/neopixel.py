"""Stand-ins for MicroPython's `NeoPixel` and pi_pico_neopixel's `Neopixel`: the same bytes, in a UCS chip's timing."""

import micropython

from ._wire.bytewise import FAST, SLOW, Sender

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

__all__ = ["NeoPixel"]  # from 1.26 on, `import *` would else ask `__getattr__` for this, and fail


class NeoPixel:
    """Subclasses bring names of their own, so this has stock's and only one more."""

    ORDER: "Any" = (1, 0, 2, 3)  # where red, green, blue and white lie in a pixel's bytes
    _ucsled_sender: "Any" = None

    def __init__(
        self,
        pin: "Any",
        n: int,
        bpp: int = 3,
        timing: "Any" = 1,
        *,
        chip: "str | None" = None,
        mode: "str | None" = None,
    ) -> None:
        self.pin, self.n, self.bpp = pin, n, bpp
        self.buf: Any = bytearray(n * bpp)
        self.timing = (FAST if timing else SLOW) if isinstance(timing, int) else timing
        self._ucsled_sender = Sender(chip, mode)
        self._ucsled_sender.prepare(self)

    def __len__(self) -> int:
        return self.n

    @micropython.native
    def __setitem__(self, index: int, colour: "Any") -> None:
        buf, order, bpp = self.buf, self.ORDER, self.bpp
        index = index * bpp
        for at in range(bpp):
            buf[index + order[at]] = colour[at] & 255

    @micropython.native
    def __getitem__(self, index: int) -> "tuple[int, ...]":
        buf, order, bpp = self.buf, self.ORDER, self.bpp
        index = index * bpp
        return tuple([buf[index + order[at]] for at in range(bpp)])

    @micropython.native
    def fill(self, v: "Any") -> None:  # stock's name, for a script that gives it by keyword
        buf, bpp = self.buf, self.bpp
        size = len(buf)
        for at in range(bpp):
            value, place = v[at], self.ORDER[at]
            while place < size:
                buf[place] = value & 255
                place += bpp

    @micropython.native
    def write(self) -> None:
        """Send `buf`, and return when the frame is out. Interrupts and callbacks go on meanwhile."""
        sender = self._ucsled_sender
        if sender is None:  # a subclass that has an `__init__` all of its own
            sender = self._ucsled_sender = Sender(None, None)
        sender.send(self)


def __getattr__(name: str) -> "Any":
    """Loads `Neopixel` only for the scripts that ask for it."""
    if name != "Neopixel":
        raise AttributeError(f"module 'ucsled.neopixel' has no attribute '{name}'")
    from ._pi_pico_neopixel import Neopixel

    return Neopixel
