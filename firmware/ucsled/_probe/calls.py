"""What `ucsled selftest` and `ucsled capture` ask of a Pico. Their side is selftest/probe.py."""

import sys

import machine

from .cpu import cpu_times, darken, wire_words
from .listen import listen, share_high
from .pins import held_high, stuck_pins, watch
from .trial import Trial, reserve

__all__ = [
    "Trial",
    "cpu_times",
    "darken",
    "held_high",
    "listen",
    "reserve",
    "share_high",
    "stuck_pins",
    "watch",
    "wire_words",
]

_ROSC_STATUS = {"RP2040": 0x4006_0018, "RP2350": 0x400E_801C}


def identity() -> "tuple[str, str, bool, int]":
    """The board with its chip, MicroPython's release, whether the chip shows itself emulated, and the system clock."""
    board = sys.implementation._machine  # noqa: SLF001
    # Most of its bits are reserved, and read 0. Emulators with no ring oscillator give all ones.
    emulated = any(chip in board and machine.mem32[at] & 0xFFFF == 0xFFFF for chip, at in _ROSC_STATUS.items())
    return board, ".".join(str(part) for part in sys.implementation.version if part != ""), emulated, machine.freq()
