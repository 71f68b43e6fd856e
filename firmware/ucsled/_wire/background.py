"""A Sender that can return while its frame goes out."""

import machine
import micropython
from micropython import const

from .bytewise import PIO0_FUNCTION, ByteWire, Sender

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class _BackgroundWire(ByteWire):
    @micropython.native
    def start(self, data: "Any") -> bool:
        """As `write`, but it returns at the frame's start, and waits only until the one before is read."""
        while self.slot and self.slot.dma.active():  # a callback may start another, or close the wire
            self._wait(0)
        if self.slot:
            machine.mem32[self._control_address] = PIO0_FUNCTION + self.slot.block
        try:
            self._view[:] = data
        except (TypeError, ValueError):
            return False
        self._sending = True
        self.send()
        return True


class BackgroundSender(Sender):
    _wire_class = _BackgroundWire

    @micropython.native
    def start(self, pixels: "Any") -> None:
        """Begin a frame and return. Of these pixels, only `buf` may have changed since `prepare`."""
        wire = self._wire
        if not (wire and wire.start(pixels.buf)) and (data := self.prepare(pixels)):
            self._wire.start(data)
