"""Holds the bytes that came over USB until they are understood, and tells silence from a flowing stream."""

import time

from micropython import const

from .._kernels import HAS_THUMB, packets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

if TYPE_CHECKING or not HAS_THUMB:
    from .._kernels.sums import add_to_sums
else:
    from .._kernels.sums_thumb import add_to_sums

PACKET_BYTES = const(64)  # of USB
_HEADER_BYTES = const(6)
_MOST_SUMMED_BYTES = const(4096)  # in one call, so that the sums stay within 32 bits


class Inbox:
    """A ring, so that USB can go on filling it while a frame is read. Places count from the oldest byte held.

    Beyond the ring lies room for one more packet. While the held bytes wrap, the ring's first bytes are
    repeated there, so that a header or a pixel can be read in one piece wherever it starts.
    """

    def __init__(self, ring_bytes: int) -> None:
        self.data = bytearray(ring_bytes + PACKET_BYTES)
        self.ring_bytes = ring_bytes
        self.first = self.size = 0
        self.port: Any = None
        self._heard_ms = time.ticks_ms()

    def listen(self, port: "Any") -> None:
        self.port, self._heard_ms = port, time.ticks_ms()

    def index(self, at: int) -> int:
        """Where a place is in `data`."""
        return (self.first + at) % self.ring_bytes

    def need(self, size: int, silence_ms: int = packets.SILENCE_MS) -> bool:
        """Wait until `size` bytes are held. False once the host has been silent for `silence_ms`."""
        while self.size < size:
            left_ms = silence_ms - time.ticks_diff(time.ticks_ms(), self._heard_ms)
            left_ms = max(0, left_ms)
            if not self._add(self.port.receive(size - self.size, left_ms)):
                return False
        return True

    def await_host(self) -> None:
        """After a silence, wait for the next byte."""
        self._add(self.port.await_host())

    def drop(self, count: int, kept: int = 0) -> None:
        """Let go of `count` bytes that follow the first `kept`."""
        if kept:
            packets.move_on(self.data, self.index(kept), self.index(kept + count), kept, self.ring_bytes)
        self.first = self.index(count)
        self.size -= count
        self._repeat_start()
        self.port.on_room()

    def find_header(self, at: int, stop: int, tpm2_size: int) -> int:
        """As `packets.find_header`."""
        at, stop = self.first + at, self.first + stop
        if at < self.ring_bytes:
            at = self._find(at, min(stop, self.ring_bytes + _HEADER_BYTES), tpm2_size)
            if at < self.ring_bytes or stop <= self.ring_bytes:
                return at - self.first
            at = self.ring_bytes
        return self._find(at - self.ring_bytes, stop - self.ring_bytes, tpm2_size) + self.ring_bytes - self.first

    def add_to_sums(self, at: int, stop: int, sums: bytearray) -> None:
        while at < stop:
            index = self.index(at)
            count = min(stop - at, self.ring_bytes - index, _MOST_SUMMED_BYTES)
            add_to_sums(self.data, index, count, sums)
            at += count

    def _find(self, index: int, stop: int, tpm2_size: int) -> int:
        found: int = packets.find_header(self.data, index, stop, tpm2_size)
        return found

    def _add(self, count: int) -> bool:
        """A port tells how many bytes it has put behind those held, or -1 if it heard some and lost them."""
        if count:
            self._heard_ms = time.ticks_ms()
        if count <= 0:
            return False
        self.size += count
        self._repeat_start()
        return True

    def _repeat_start(self) -> None:
        if self.first + self.size > self.ring_bytes:
            packets.copy(self.data, self.data, self.ring_bytes, 0, _HEADER_BYTES)
