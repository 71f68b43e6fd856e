"""Records what something else sends to a pin."""

import time

from machine import Pin
from micropython import const

from .programs import AFTER_REST
from .sampler import Sampler, allocate, assembled

_MOST_BYTES = const(200_000)
_LOOKS = const(1000)


def listen(pin: int, wait_ms: int, record_ms: int, invert: bool = False) -> None:
    """Record from the start of the next frame, until the time is up or the memory is full."""
    Pin(pin, Pin.IN, Pin.PULL_DOWN)
    program = assembled(AFTER_REST)
    buffers = allocate([_MOST_BYTES])
    with Sampler(program, [(pin, 0, 1)], buffers, invert) as sampler:
        sampler.start(pin)
        if _await_bytes(sampler, 1, wait_ms):
            _await_bytes(sampler, len(buffers[0]), record_ms)
        sampler.report()


def share_high(pin: int) -> float:
    """How much of the time a pin that `listen` has used is high."""
    read = Pin(pin)
    return sum(read() for _ in range(_LOOKS)) / _LOOKS


def _await_bytes(sampler: Sampler, size: int, most_ms: int) -> bool:
    start_ms = time.ticks_ms()
    while sampler.bytes_taken() < size:
        if time.ticks_diff(time.ticks_ms(), start_ms) > most_ms:
            return False
        time.sleep_ms(5)
    return True
