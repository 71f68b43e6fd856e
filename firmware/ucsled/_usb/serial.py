"""Reads the USB serial port in blocks, with a timeout.

`sys.stdin` has no timeout and cannot say how much is waiting, and asking for each byte is too slow for
video. So a timer watches each block. When one stalls, it plugs in a second terminal that supplies filler
until the read returns, and the filler is taken out again.
"""

import io
import os
import select
import sys
import time

import micropython
from machine import Timer
from micropython import const

from .._kernels import packets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .inbox import Inbox

_BLOCK_BYTES = const(224)  # so few that some value is always free to be the filler
_SHORTEST_PACKET_BYTES = const(5)
_WATCH_MS = const(10)
_STALL_MS = const(9)
_NOWHERE = const(-1)
_FIRST_FILLER = const(0xE5)
_CTRL_C = const(3)
_LINE_ENDS = (10, 13)


class _Filler(io.IOBase):
    def __init__(self, block: bytearray) -> None:
        self._block = block
        self.value = self.count = 0

    def readinto(self, buffer: bytearray) -> int:
        if not self.count:
            # Not among the real bytes so far, and a rare one, as more may yet come in between.
            used = set(self._block)
            self.value = next(value for value in range(_FIRST_FILLER, 0, -1) if value not in used)
        buffer[0] = self.value
        self.count += 1
        return 1

    def write(self, data: bytes) -> int:
        return len(data)

    def ioctl(self, request: int, argument: int) -> int:
        return 0


class Serial:
    """The REPL's port. Until a silence, Ctrl-C is a byte like any other."""

    meanwhile: "Any" = None  # as the server has it

    def __init__(self) -> None:
        self._block = bytearray(_BLOCK_BYTES)
        self._readinto: Any = sys.stdin.buffer.readinto
        self._poll = select.poll()
        self._poll.register(sys.stdin, select.POLLIN)
        self._output_poll = select.poll()
        self._output_poll.register(sys.stdout, select.POLLOUT)
        self._reading_at = self._seen_at = _NOWHERE  # the present block's place in the ring, and as the timer saw it
        self._seen_ms = time.ticks_ms()
        self._filler: Any = None
        self._terminal: Any = None
        self._timer = Timer(-1)

    def open(self, pixels: int, make_inbox: "Callable[[int], Inbox]") -> "Inbox":
        self._inbox = make_inbox(pixels)
        self._start_watching()
        return self._inbox

    def close(self) -> None:
        self._timer.deinit()

    def receive(self, wanted: int, timeout_ms: int) -> int:
        """Put bytes behind those that the inbox holds. Returns how many: 0 at the timeout, -1 if some were lost."""
        return self._receive(wanted if self._inbox.size else _SHORTEST_PACKET_BYTES, timeout_ms)

    def await_host(self) -> int:
        """Wait for a byte, and meanwhile greet each second. Ctrl-C is a key now, also behind mpremote's Return."""
        self._timer.deinit()  # as a read of one byte cannot stall
        timeout_ms = packets.GREETING_MS - packets.SILENCE_MS
        while (count := self._receive(1, timeout_ms)) < 1 or self._block[0] in _LINE_ENDS:
            timeout_ms = packets.GREETING_MS
            # Writing to a host that has the port open and never reads it would hold the server up.
            for _ in () if count else self._output_poll.ipoll(0):
                sys.stdout.buffer.write(packets.GREETING)
        if self._block[0] == _CTRL_C:
            raise KeyboardInterrupt
        self._start_watching()
        return count

    def answer_ping(self) -> None:
        sys.stdout.buffer.write(packets.PONG)

    def on_room(self) -> None:
        """Nothing is read ahead, so the next packet can start the ring anew, and lie in one piece."""
        if not self._inbox.size:
            self._inbox.first = 0

    @micropython.native
    def _receive(self, wanted: int, timeout_ms: int) -> int:
        """Read until a block stalls. That takes most of the flash cache, so the loop touches little other code."""
        if self.meanwhile and (wait_ms := self.meanwhile()) < timeout_ms:
            self._work_until_a_byte(wait_ms, timeout_ms)
            timeout_ms = 0
        for _ in self._poll.ipoll(timeout_ms):
            break
        else:
            return 0
        inbox, readinto, copy = self._inbox, self._readinto, packets.copy
        ring, block = inbox.data, self._block
        start = at = inbox.index(inbox.size)
        stop = min(start + wanted, inbox.ring_bytes)
        while at < stop and not self._filler:
            self._reading_at = at
            count = readinto(block, stop - at)
            copy(ring, block, at, 0, count)
            at += count
        self._reading_at = self._seen_at = _NOWHERE
        if self._filler:
            real = self._remove_filler(at - count, count)
            return real if real < 0 else at - count + real - start
        return at - start

    def _work_until_a_byte(self, wait_ms: int, timeout_ms: int) -> None:
        end_ms = time.ticks_add(time.ticks_ms(), timeout_ms)
        while (left_ms := time.ticks_diff(end_ms, time.ticks_ms())) > 0:
            for _ in self._poll.ipoll(min(wait_ms, left_ms)):
                return
            wait_ms = self.meanwhile()

    def _remove_filler(self, at: int, count: int) -> int:
        """From the block at `at` in the ring. Returns how many bytes are real, or -1 if one was taken for filler."""
        filler, self._filler = self._filler, None
        os.dupterm(self._terminal)
        if not filler.count:
            return count
        real = bytes(self._block[:count]).replace(bytes([filler.value]), b"")
        packets.copy(self._inbox.data, real, at, 0, len(real))
        return len(real) if len(real) + filler.count == count else -1

    def _start_watching(self) -> None:
        self._timer.init(mode=Timer.PERIODIC, period=_WATCH_MS, callback=self._watch)

    def _watch(self, _: Timer) -> None:
        """Calls pile up while bytes flow, so it goes by the clock, and not by their number."""
        now_ms = time.ticks_ms()
        if self._reading_at != self._seen_at:
            self._seen_at, self._seen_ms = self._reading_at, now_ms
        elif self._seen_at != _NOWHERE and not self._filler and time.ticks_diff(now_ms, self._seen_ms) >= _STALL_MS:
            self._filler = _Filler(self._block)
            self._terminal = os.dupterm(self._filler)
