"""Records the highs and lows of pins with pio/runs.pio. It changes nothing that a pin puts out."""

import binascii
import gc
import sys

import micropython
import rp2
from machine import Pin, mem32
from micropython import const

from .._device import RP2350
from .._wire.slot import RX_REQUEST, Slot, program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Line = tuple[int, int, int]  # a pin, the clocks by which its machine lags, and its divider

_SHORT_RUN_COUNTS = const(254)
_PULL = const(0x80A0)
_MOV_X_OSR = const(0xA027)
_MOV_Y_OSR = const(0xA047)
_NOP = const(0xA042)
_PUSH_X = const(0x4020)  # in x, 32

_FDEBUG = const(0x08)
_RXF0_TOP_BYTE = const(0x23)
_CLKDIV_FROM_PC = const(-12)
_SHIFTCTRL_FROM_PC = const(-4)
_DIVIDER_SHIFT = const(16)
_JOIN_RX = 1 << 31
_DMA_BYTES = const(0)
_DMA_ENABLE = const(1)
_GPIO0_CTRL = 0x4002_8004 if RP2350 else 0x4001_4004
_GPIO_SPAN = const(8)
_INVERT_INPUT = const(1 << 16)  # in the field INOVER

_HEADROOM_BYTES = const(12_000)
_LEAST_BYTES = const(256)
_PIECE_BYTES = const(768)  # a multiple of 3, so that the pieces' base64 can be joined
_CTRL_C = const(3)


def allocate(sizes: "list[int]") -> "list[bytearray]":
    """Buffers of these sizes, or as large a share of them as fits."""
    gc.collect()
    share = min(1, (gc.mem_free() - _HEADROOM_BYTES) / sum(sizes))
    while share * max(sizes) >= _LEAST_BYTES:
        try:
            return [bytearray(max(_LEAST_BYTES, int(share * size))) for size in sizes]
        except MemoryError:  # the free memory lies in pieces
            share *= 0.8
    raise MemoryError("the strip leaves no memory for samples; try it with fewer pixels")


def assembled(code: "tuple[str, int]") -> "Any":
    """A program of programs.py, as `rp2` takes it."""
    text, wrap_target = code
    words = tuple(int(text[first : first + 4], 16) for first in range(0, len(text), 4))
    return program(words, wrap_target, in_shiftdir=rp2.PIO.SHIFT_RIGHT, autopush=True, push_thresh=8)


class Sampler:
    """One state machine and DMA channel for each line. All start at the same rise of the trigger pin.

    Within `with`, DMA writes to the buffers. Up to MicroPython 1.26 not even a soft reset would end that.
    With `invert`, the machines see the pins upside down meanwhile, as the chips behind an inverter do.
    """

    def __init__(self, program: "Any", lines: "list[Line]", buffers: "list[bytearray]", invert: bool) -> None:
        self._program, self._lines, self._buffers = program, lines, buffers
        self._inverted_controls = [_GPIO0_CTRL + _GPIO_SPAN * pin for pin, _, _ in lines if invert]
        self._slots: list[Slot] = []

    def __enter__(self) -> "Sampler":
        return self

    def __exit__(self, *_: object) -> None:
        micropython.kbd_intr(-1)
        while self._slots:
            self._slots.pop().release()
        for address in self._inverted_controls:
            mem32[address] &= ~_INVERT_INPUT
        micropython.kbd_intr(_CTRL_C)

    def start(self, trigger: int, skipped_pulses: int = 0) -> None:
        for address in self._inverted_controls:
            mem32[address] |= _INVERT_INPUT
        for (pin, lag, divider), buffer in zip(self._lines, self._buffers):
            slot = Slot(self._program)
            self._slots.append(slot)
            slot.machine.init(self._program, in_base=Pin(trigger), jmp_pin=Pin(pin))
            _preset(slot.machine, lag, skipped_pulses)
            mem32[slot.pc_address + _CLKDIV_FROM_PC] = divider << _DIVIDER_SHIFT
            # A long run pushes five words in five clocks, so the FIFO for sending, now idle, joins the other.
            mem32[slot.pc_address + _SHIFTCTRL_FROM_PC] |= _JOIN_RX
            mem32[slot.address(_FDEBUG)] = 1 << slot.index
            slot.dma.config(
                read=slot.address(_RXF0_TOP_BYTE + 4 * slot.index),
                write=buffer,
                count=len(buffer),
                ctrl=slot.control(size=_DMA_BYTES, inc_write=True, treq_sel=slot.request + RX_REQUEST),
                trigger=True,
            )
            slot.machine.active(True)

    def bytes_taken(self, line: int = 0) -> int:
        # By the count, as an RP2040's write address is wrong while a channel runs (erratum E12).
        return len(self._buffers[line]) - int(self._slots[line].dma.count)

    def report(self) -> None:
        """Stop, and print a line for each pin: its bytes in base64, a colon, and X unless the buffer is full."""
        for slot in self._slots:
            slot.machine.active(False)
        for line, (slot, buffer) in enumerate(zip(self._slots, self._buffers)):
            size, last_x = self.bytes_taken(line), ""
            if size < len(buffer):
                if mem32[slot.address(_FDEBUG)] >> slot.index & 1:  # it stalled on a full FIFO
                    raise RuntimeError("DMA did not keep up with the samples; unplug the Pico and retry")
                slot.dma.ctrl &= ~_DMA_ENABLE
                slot.machine.exec(_PUSH_X)
                last_x = str(slot.machine.get())
            taken: Any = memoryview(buffer)[:size]
            for first in range(0, size, _PIECE_BYTES):
                sys.stdout.buffer.write(binascii.b2a_base64(taken[first : first + _PIECE_BYTES], newline=False))
            print(":" + last_x)


def _preset(machine: rp2.StateMachine, x: int, y: int) -> None:
    """Set X, Y and the OSR, past any words that an earlier run left in the FIFOs."""
    while machine.rx_fifo():
        machine.get()
    while machine.tx_fifo():
        machine.exec(_PULL)
    for value, instruction in ((x, _MOV_X_OSR), (y, _MOV_Y_OSR), (_SHORT_RUN_COUNTS, _NOP)):
        machine.put(value)
        machine.exec(_PULL)
        machine.exec(instruction)
