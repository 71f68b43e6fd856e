"""Sends frames of wire words through a state machine and a DMA channel."""

import time

import machine
import micropython
import rp2
from micropython import const

from .._common.chips import Chip
from .slot import Slot, program
from .timing import DISCARD, SETUP, plan

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

HEADER_BYTES = const(4)
_PIO_PINS = const(32)  # that a block reaches; beyond them an RP2350B would go on at GPIO 0
_IDLE = const(-1)  # as the words left: none, and the reset is over too
_UNSEEN = const(-2)  # no number of words left
_TXF0 = const(0x10)  # the register of a block's first TX FIFO
_DMA_WORDS = const(2)  # as a transfer's size
_PATIENCE_MS = const(20)  # for a word to move, or the last ones to go out
_WORDS_EARLY = const(3)  # how long before the last one a wait stops sleeping
_LONGEST_NAP_US = const(250)  # `sleep_us` runs no callbacks, and USB lives on them


class Wire:
    """The caller fills `buffer`, after its header, and calls `send()`. DMA reads `sent` meanwhile.
    If the two are one, the caller fills only what `wait_until_read()` has freed.

    For one pin, a word holds `word_bits` from its top bit down, or with `_bytewise` four bytes in their order.
    For more, the buffer holds `width` bits for each bit time, the lowest for the first pin.
    """

    _bytewise = invert = False

    def __init__(self, chip: Chip, pins: "tuple[int, ...]", word_bits: int = 32, invert: bool = False) -> None:
        if pins[-1] >= _PIO_PINS:
            wanted = f"{pins[0]} to {pins[-1]}" if len(pins) > 1 else pins[0]
            raise ValueError(f"PIO reaches GPIO 0 to {_PIO_PINS - 1}, and not {wanted}; use lower pins")
        self._chip, self._pins, self._word_bits = chip, pins, word_bits
        if invert:  # else not set, as one more attribute slows a short NeoPixel.write() by a fifth
            self.invert = True
        self.width = 1 if len(pins) == 1 else 8 if len(pins) <= 8 else 16
        self.slot: Any = None
        self._clock_hz = 0  # that the running machine is set up for
        self._seen = self._still_ms = 0  # of a wait; set now, as a new attribute can take heap
        self._looked_ms: Any = None
        self._plan()  # refuses a hopeless clock before anything is replaced

    def open(self, bits: int, buffer: bytearray, other: bytearray) -> None:
        """Get ready for frames of so many bit times."""
        self._words = -(-bits * self.width // self._word_bits)
        self._spare_bits = self._words * self._word_bits - bits * self.width
        self.buffer, self.sent = buffer, other
        buffer[:HEADER_BYTES] = other[:HEADER_BYTES] = (bits - 1).to_bytes(4, "big" if self._bytewise else "little")
        self._start()

    @micropython.native
    def send(self) -> None:
        if machine.freq() != self._clock_hz:
            self._plan()
            self._start()
        if self._dma.active():
            self._wait(0)
        # The FIFO may still hold the end of the last frame, and the program times the reset after it.
        buffer = self.buffer
        self.buffer = self.sent
        self.sent = buffer
        self._dma.config(read=buffer, trigger=True)

    def busy(self) -> bool:
        return bool(self._clock_hz and self.slot.machine.active()) and self._words_left() != _IDLE

    def wait(self) -> None:
        if self._clock_hz and self.slot.machine.active():
            self._wait(_IDLE)

    def wait_until_read(self, size: int) -> None:
        """Return once DMA is done with the first `size` bytes of the frame that it is sending."""
        size = self._words - size // 4
        self._wait(size if size > 0 else 0)

    def close(self) -> None:
        """Finish the frame, free the hardware and the buffers, and leave the pins at rest."""
        self._finish()
        self.buffer = self.sent = bytearray()

    def _wait(self, unread: int) -> None:
        self._seen = _UNSEEN
        while self._is_behind(unread):
            pass

    def _is_behind(self, unread: int) -> bool:
        """Whether more than `unread` words are left. If so, let a little of their time pass."""
        left = self._words_left()
        if left <= unread:
            return False
        if left != self._seen:
            self._seen = left
            self._still_ms = 0
            _nap((left - unread - _WORDS_EARLY) * self._word_ticks // 8)
        elif time.ticks_ms() != self._looked_ms:
            self._note_standstill(left)
        return True

    def _words_left(self) -> "Any":
        """For DMA to bring."""
        if not self._clock_hz:  # a callback has closed the wire
            return _IDLE
        dma, slot = self._dma, self.slot
        if dma.active():
            return dma.count or 1
        return 0 if slot.machine.tx_fifo() or machine.mem32[slot.pc_address] != self._idle_pc else _IDLE

    def _note_standstill(self, left: int) -> None:
        """Count the milliseconds spent looking, and not those in callbacks, which may have sent other frames."""
        self._looked_ms = time.ticks_ms()
        self._still_ms += 1
        slowdown = self._clock_hz // machine.freq() + 1
        if self._still_ms > _PATIENCE_MS + self._chip.reset_ns // 500_000 * slowdown:
            error = RuntimeError(self._why_still(left))
            self._release()  # so that the next frame starts afresh
            raise error

    def _why_still(self, left: int) -> str:
        pin = self._pins[0]
        if not self.slot.machine.active():
            return f"other code has stopped the state machine of pin {pin}"
        if self.slot.machine.tx_fifo():
            return f"the state machine of pin {pin} has stopped taking data; has other code changed it?"
        return f"DMA channel {self._dma.channel} of pin {pin} {'stalled' if left else 'was aborted'} in mid-frame"

    def _finish(self) -> None:
        try:
            self.wait()
        except RuntimeError:
            pass
        self._release()

    def _release(self) -> None:
        if self.slot is not None:
            slot, self.slot, self._clock_hz = self.slot, None, 0
            slot.release()
            for pin in self._pins:
                machine.Pin(pin, machine.Pin.OUT, value=self.invert)

    def _plan(self) -> None:
        clock_hz = machine.freq()
        timing = plan(self._chip, clock_hz)
        self.words, self.divider, self._planned_hz = timing.words(self.width, self.invert), timing.divider, clock_hz
        self._reset_rounds = timing.reset_rounds()
        self._word_ticks: int = self._word_bits // self.width * timing.bit_ns // 125  # eighths of a microsecond

    def _start(self) -> None:
        self._finish()
        words = self.words + (DISCARD | self._spare_bits,) if self._spare_bits else self.words
        lanes = len(self._pins)
        shift = rp2.PIO.SHIFT_LEFT if lanes == 1 else rp2.PIO.SHIFT_RIGHT
        pins = (rp2.PIO.OUT_HIGH if self.invert else rp2.PIO.OUT_LOW,) * lanes
        slot = Slot(program(words, out_init=pins, out_shiftdir=shift, autopull=True, pull_thresh=self._word_bits))
        self.slot = slot
        state_machine, self._dma = slot.machine, slot.dma
        state_machine.init(slot.program, freq=self._planned_hz // self.divider, out_base=machine.Pin(self._pins[0]))
        # Any words that an earlier run left in the FIFO pass through first.
        for stale in range(state_machine.tx_fifo(), -1, -1):
            if not stale:
                state_machine.put(self._reset_rounds)
            for instruction in SETUP:
                state_machine.exec(instruction)
        self._idle_pc = machine.mem32[slot.pc_address]
        control = slot.control(size=_DMA_WORDS, inc_read=True, treq_sel=slot.request, bswap=self._bytewise)
        slot.dma.config(write=slot.address(_TXF0 + 4 * slot.index), count=1 + self._words, ctrl=control)
        time.sleep_us(self._chip.reset_ns // 1000 + 2)  # a soft reset may have cut a pulse, which lasted until now
        state_machine.active(True)
        self._clock_hz = self._planned_hz


def _nap(most_us: int) -> None:
    if most_us > 3000:
        time.sleep_ms(most_us // 1000 - 2)  # which can be a millisecond late
    elif most_us > 0:
        time.sleep_us(most_us if most_us < _LONGEST_NAP_US else _LONGEST_NAP_US)
