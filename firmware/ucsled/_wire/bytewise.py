"""Sends the bytes of NeoPixel objects. Any number of them may exist, also on one pin, and they share the machines."""

import machine
import micropython
from micropython import const

from .._common.chips import Chip, find
from .._device import RP2350, Device, Resources, announce, in_use, pin_number
from .._pixels.buf import wire_order
from .wire import HEADER_BYTES, Wire

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

# What stock's `timing` holds for 1 and 0: the high and the low of a 0, then of a 1.
FAST = tuple([400, 850, 800, 450])  # no literal: this very tuple means the chip's own times
SLOW = (800, 1700, 1600, 900)

_MOST_LINES = const(7)  # which leaves a machine for Wi-Fi
_CLOSE_LOOKS = const(100)
_GPIO0_CTRL = 0x4002_8004 if RP2350 else 0x4001_4004
_GPIO_SPAN = const(8)
PIO0_FUNCTION = const(6)


class ByteWire(Wire):
    """Sends a copy of some bytes, so that a callback may change them meanwhile."""

    _bytewise = True
    _view: "Any" = None  # of the copy; None while the wire is closed
    _sending = False

    def open_for(self, size: int, buffer: bytearray) -> None:
        self.open(8 * size, buffer, buffer)
        self._view = memoryview(buffer)[HEADER_BYTES : HEADER_BYTES + size]
        self._control_address = _GPIO0_CTRL + _GPIO_SPAN * self._pins[0]

    def close(self) -> None:
        super().close()
        self._view = None

    @micropython.native
    def write(self, data: "Any") -> bool:
        """Return at the last bit. False, with nothing sent, if the wire is closed or `data` does not fit it."""
        if self._sending:  # a frame in the background, or a callback or Ctrl-C in the middle of one
            self.wait()
        try:
            self._view[:] = data
        except (TypeError, ValueError):
            return False
        self._sending = True
        if self.slot:  # as stock does, take the pin back from any `Pin(n, Pin.OUT)` since
            machine.mem32[self._control_address] = PIO0_FUNCTION + self.slot.block
        self.send()
        self._wait(0)
        if not self._last_words_leave():
            self.wait()
        self._sending = False
        return True

    @micropython.native
    def _last_words_leave(self) -> bool:
        """Watch closely, but not for long, until the machine is out of its loop for bits."""
        slot, registers = self.slot, machine.mem32
        if not slot:
            return True
        waiting, address = slot.machine.tx_fifo, slot.pc_address
        idle_pc = self._idle_pc
        reset_pc = idle_pc + len(self.words) - 1
        looks = _CLOSE_LOOKS
        while looks and (waiting() or idle_pc < registers[address] < reset_pc):
            looks -= 1
        return looks > 0


class _Line(Device):
    """A wire for frames of one length."""

    def __init__(self, chip: Chip, pin: int, size: int, wire_class: "type[ByteWire]") -> None:
        self.key = (chip, pin, size, wire_class)
        resources = self._resources = Resources(self, (pin,))
        self.wire = resources.wire = wire_class(chip, resources.pins)
        (buffer,) = resources.claim(size, lambda n: (HEADER_BYTES + -(-n // 4) * 4,))
        try:
            self._open(buffer, size)
        except BaseException:
            self.deinit()
            raise

    def _open(self, buffer: bytearray, size: int) -> None:
        others = [line for line in _lines() if line is not self]
        if len(others) >= _MOST_LINES:
            others.pop().deinit()
        while True:
            try:
                return self.wire.open_for(size, buffer)
            except RuntimeError:  # no machine or channel is free
                if not others:
                    raise
                others.pop().deinit()

    def _stop(self) -> None:
        self.wire.close()


class Sender:
    """One NeoPixel's way to the wire. It follows whatever a script does to that object's attributes."""

    _wire_class = ByteWire
    _wire: "Any" = None
    _pin = _timing = _places = None  # of the NeoPixel, as `_wire` was chosen for them

    def __init__(self, chip: "str | None", mode: "str | None") -> None:
        self._chip, self._mode = chip, mode

    @micropython.native
    def send(self, pixels: "Any") -> None:
        same = pixels.pin is self._pin and pixels.timing is self._timing and pixels.ORDER is self._places
        if not (same and self._wire.write(pixels.buf)) and (data := self.prepare(pixels)):
            self._wire.write(data)

    def prepare(self, pixels: "Any") -> bytes:
        """Find or make the line for these pixels, and return their bytes."""
        data, chip = bytes(memoryview(pixels.buf)), self._find_chip(pixels.bpp, pixels.timing)
        key = (chip, pin_number(pixels.pin), len(data), self._wire_class)
        self._timing = None
        if data:
            self._wire = ([line for line in _lines() if line.key == key] or [_Line(*key)])[0].wire
            self._wire.wait()  # so that a virtual Pico gives no frame to two chains
            self._pin, self._places = pixels.pin, pixels.ORDER
            self._timing = pixels.timing if isinstance(pixels.timing, tuple) else None  # a list can change unseen
            announce(
                chip=chip.name,
                mode=chip.mode,
                timing_ns=None if pixels.timing is FAST else (chip.t0h_ns, chip.t1h_ns, chip.period_ns),
                pins=key[1:2],
                count=max(1, 8 * len(data) // (chip.depth * len(chip.order))),
                order=wire_order(pixels.ORDER, len(chip.order)),
            )
        return data

    def _find_chip(self, bpp: int, timing: "Any") -> Chip:
        timing_ns = None
        if timing is not FAST:
            zero_high, zero_low, one_high, one_low = timing
            timing_ns = (zero_high, one_high, max(zero_high + zero_low, one_high + one_low))
        chip = find(self._chip or ("UCS2904B" if bpp == 4 else "UCS1904"), self._mode, None, timing_ns)
        if chip.depth != 8 and 8 * bpp != chip.depth * len(chip.order):
            raise ValueError(f"a {chip.name} takes {chip.depth} bits an output, and NeoPixel sends 8; use a Strip")
        return chip


def _lines() -> "list[_Line]":
    return [resources.device for resources in in_use if isinstance(resources.device, _Line)]
