"""Finds a state machine, a DMA channel and room for a program, beside whatever else runs on the chip."""

import sys

import rp2
from machine import mem32
from micropython import const

from .._device import RP2350

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_PIO0 = 0x5020_0000
_PIO_SPAN = const(0x10_0000)
_SM0_ADDR = const(0xD4)
_MACHINE_SPAN = const(0x18)
_BLOCKS = 3 if sys.implementation.version[:2] >= (1, 26) else 2  # before that, no program loads into an RP2350's third

_DMA0_CTRL = 0x5000_0010  # the alias that does not trigger
_DMA_SPAN = const(0x40)
_DMA_ENABLE = const(1)
_DMA_CHANNELS, _DMA_ABORT, _BUSY_BIT, _REQUEST_BIT = (16, 0x5000_0464, 26, 17) if RP2350 else (12, 0x5000_0444, 24, 15)
_REQUEST_MASK = const(0x3F)
RX_REQUEST = const(4)  # added to that of the machine's TX FIFO

_slots: "list[Slot]" = []
_programs: "dict[Any, Any]" = {}
_touched: "list[int]" = []  # MicroPython keeps these machines from Wi-Fi until a soft reset


class Slot:
    """A stopped state machine with a `program()` in its block, and an idle DMA channel."""

    def __init__(self, program: "Any") -> None:
        self.program = program
        try:
            self.dma: Any = rp2.DMA()
        except OSError:
            raise RuntimeError("no DMA channel is free; deinit() a strip, or close() an rp2.DMA")
        try:
            self._claim_machine()
        except BaseException:
            self.dma.close()
            raise
        _slots.append(self)
        self.pc_address = self.address(_SM0_ADDR + _MACHINE_SPAN * self.index)
        self.request = 8 * self.block + self.index
        self._abort_transfers()

    def address(self, offset: int) -> int:
        """Of a register of the machine's block."""
        return _PIO0 + self.block * _PIO_SPAN + offset

    def control(self, **fields: "Any") -> "Any":
        """A DMA control word. From a blank one, as the default is wrong on an RP2350 before 1.26."""
        dma = self.dma
        return dma.pack_ctrl(default=0, enable=True, high_pri=True, chain_to=dma.channel, irq_quiet=True, **fields)

    def release(self) -> None:
        self._abort_transfers()
        self.dma.close()
        self.machine.active(False)
        _slots.remove(self)
        self._unload(self.block)
        in_use = [slot.program for slot in _slots]
        for key in list(_programs):
            if _programs[key] not in in_use:
                del _programs[key]

    def _abort_transfers(self) -> None:
        """Our channel's, and any that this machine paces: up to 1.26 a soft reset frees a channel in mid-transfer.

        They are known by their request, as a running channel's addresses read wrong (RP2040-E12).
        """
        for channel in range(_DMA_CHANNELS):
            address = _DMA0_CTRL + _DMA_SPAN * channel
            control = mem32[address]
            paced = control >> _REQUEST_BIT & _REQUEST_MASK & ~RX_REQUEST == self.request
            if control >> _BUSY_BIT & 1 and (paced or channel == self.dma.channel):
                mem32[address] = control & ~_DMA_ENABLE  # or the abort can start it anew (RP2350-E5)
                mem32[_DMA_ABORT] = 1 << channel

    def _claim_machine(self) -> None:
        # Wi-Fi takes a machine of the last block when it starts, and users' own code mostly takes
        # machine 0. So go from the first block, and from the top within it.
        taken = [4 * slot.block + slot.index for slot in _slots]
        for number in _touched + [number ^ 3 for number in range(4 * _BLOCKS)]:
            block = number // 4
            if number in taken or not self._load(block):
                continue
            try:
                self.machine = rp2.StateMachine(number)
                if not self.machine.active():
                    self.block: int = block
                    self.index: int = number % 4
                    if number not in _touched:
                        _touched.append(number)
                    return
            except ValueError:  # Wi-Fi has it
                pass
            self._unload(block)
        advice = "deinit() a strip, or drive several from one machine with a Bank"
        raise RuntimeError(f"no PIO state machine with room for a program is free ({len(_slots)} in use); {advice}")

    def _load(self, block: int) -> bool:
        try:
            if not self._shared_in(block):
                rp2.PIO(block).add_program(self.program)
        except (ValueError, OSError):  # no such block, or no room in it
            return False
        return True

    def _unload(self, block: int) -> None:
        if not self._shared_in(block):
            rp2.PIO(block).remove_program(self.program)

    def _shared_in(self, block: int) -> bool:
        return any(slot.program is self.program and slot.block == block for slot in _slots)


def program(words: "tuple[int, ...]", wrap_target: int = 0, **options: "Any") -> "Any":
    """Assembled words, with the options of `rp2.asm_pio`. Slots with the same share it, and its room in a block."""
    key = (words, wrap_target, tuple(options.items()))
    if key not in _programs:
        emitter = rp2.PIOASMEmit(**options)  # not `rp2.asm_pio`: up to 1.27, Ctrl-C in it empties this module
        for number in range(2):
            emitter.start_pass(number)
            for at, word in enumerate(words):
                if at == wrap_target:
                    emitter.wrap_target()
                emitter.word(word)
        _programs[key] = emitter.prog
    return _programs[key]
