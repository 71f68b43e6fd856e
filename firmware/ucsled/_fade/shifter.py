"""Bit-bangs a UCS3906's data, clock and latch lines, as fast as its limits allow and never faster."""

import time
from array import array

import machine
from machine import Pin
from micropython import const

from .._common.chips import LATCH_NS, PHASE_NS
from .._device import RP2350
from .._kernels.four_line import shift

_SIO = 0xD000_0000
_GPIO_SET, _GPIO_CLEAR = (0x18, 0x20) if RP2350 else (0x14, 0x18)
_STOP = const(4)  # of a port, which _kernels/four_line.py explains
_SPINS = const(5)

_BURST_NS = 2_000_000  # timer callbacks, the speed line's among them, get a turn this often
_TRIAL_BITS = 128
_TRIAL_SPINS = 16


class Shifter:
    """The microsecond timer is too coarse for a 5 us clock, so the waits are counted loops. They are
    measured against that timer at each system clock, with interrupts off: all else only slows them.
    """

    def __init__(self, data: int, clock: int, latch: int, period_ns: int) -> None:
        self._data, self._clock, self._latch = Pin(data), Pin(clock), Pin(latch)
        self._port = array("I", (_GPIO_SET, _GPIO_CLEAR, 1 << data % 32, 1 << clock % 32, 0, 0))
        self._in_first_bank = max(data, clock) < 32
        self._period_ns = period_ns
        self._calibrate()

    def send(self, commands: bytearray) -> None:
        """Shift the bytes in, and latch them."""
        if machine.freq() != self._clock_hz:
            self._calibrate()
        self._latch(0)  # in case Ctrl-C left it high
        self._clock(0)
        bit, bits, burst = 0, 8 * len(commands), max(1, _BURST_NS // self._period_ns)
        while bit < bits:
            stop = min(bits, bit + burst)
            if self._spins:
                self._port[_STOP], self._port[_SPINS] = stop, self._spins
                shift(0, bit, commands, _SIO, self._port)
            else:
                self._shift_by_sleeping(bit, stop, commands)
            bit = stop
        self._data(0)
        _sleep_at_least(max(LATCH_NS, self._period_ns))
        self._latch(1)
        _sleep_at_least(LATCH_NS)
        self._latch(0)

    def _shift_by_sleeping(self, start: int, stop: int, commands: bytearray) -> None:
        """Slower, for where a loop takes no time that can be counted on, as in a simulator."""
        half_ns = max(PHASE_NS, (self._period_ns + 1) // 2)
        for bit in range(start, stop):
            self._data(commands[bit >> 3] << (bit & 7) & 128)
            _sleep_at_least(half_ns)
            self._clock(1)
            _sleep_at_least(half_ns)
            self._clock(0)

    def _calibrate(self) -> None:
        self._clock_hz, self._spins = machine.freq(), 0
        if not self._in_first_bank:
            return
        # A difference of two readings may be 2 us too long.
        bare_us = self._trial_us(_TRIAL_BITS, 0)
        bit_ns = (bare_us - self._trial_us(0, 0) - 2) * 1000 / _TRIAL_BITS
        spin_ns = (self._trial_us(_TRIAL_BITS, _TRIAL_SPINS) - bare_us - 2) * 1000 / (2 * _TRIAL_BITS * _TRIAL_SPINS)
        if spin_ns >= 1:
            # A quarter of the bare loop is not counted: the trial wrote to memory, slower than the pins.
            phase_ns = max(PHASE_NS, (self._period_ns - 0.75 * bit_ns) / 2)
            self._spins = int(1.02 * phase_ns / spin_ns) + 1

    def _trial_us(self, bits: int, spins: int) -> int:
        """The least time that the real loop takes, writing to memory in place of the pins."""
        zeros, registers = bytearray(_TRIAL_BITS // 8), bytearray(64)
        self._port[_STOP], self._port[_SPINS] = bits, spins
        times = []
        for _ in range(3):
            state = machine.disable_irq()
            start = time.ticks_us()
            shift(0, 0, zeros, registers, self._port)
            end = time.ticks_us()
            machine.enable_irq(state)
            times.append(time.ticks_diff(end, start))
        return min(times)


def _sleep_at_least(time_ns: int) -> None:
    time.sleep_us((time_ns + 999) // 1000 + 1)  # it counts from the last tick, so it can be one short
