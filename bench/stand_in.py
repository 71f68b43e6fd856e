"""A stand-in for a Pico with a data port, on two pseudo-terminals. It runs no code, and answers at once."""

import os
import time
import tty
from typing import NamedTuple

from ucsled_host.device.packets import PING, PONG, STOP

_RAW, _FRIENDLY, _END, _PASTE = b"\x01", b"\x02", b"\x04", b"\x05A\x01"
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
_PASTE_ACCEPTED = b"R\x01\xff\x7f"  # with room for 32,767 bytes
_FIRMWARE_VERSION = b"2"
_HEADER_BYTES, _CHECK_BYTES = 6, 3


class Arrival(NamedTuple):
    first_byte_s: float
    last_byte_s: float
    pixels: bytes


class StandIn:
    def __init__(self) -> None:
        (self.repl, repl_far), (self.data, data_far) = os.openpty(), os.openpty()
        self._far = repl_far, data_far
        for far in self._far:
            tty.setraw(far)
        self.paths = [os.ttyname(far) for far in self._far]
        self.arrivals: list[Arrival] = []
        self._typed, self._streamed, self._pasting = b"", b"", False
        self._first_byte_s = 0.0

    def read(self, port: int) -> None:
        """Take what waits at `repl` or `data`."""
        now_s, received = time.perf_counter(), os.read(port, 1 << 16)
        if port == self.repl:
            self._typed += received
            while self._typed and self._obey():
                pass
            return
        if not self._streamed:
            self._first_byte_s = now_s
        self._streamed += received
        while size := self._packet():
            self._streamed, self._first_byte_s = self._streamed[size:], now_s

    def close(self) -> None:
        for end in (self.repl, self.data, *self._far):
            os.close(end)

    def _obey(self) -> bool:
        """As the raw REPL. Returns whether there was enough to act on."""
        if self._pasting:
            code, end, rest = self._typed.partition(_END)
            if not end:
                return False
            self._typed, self._pasting = rest, False
            printed = _FIRMWARE_VERSION * (b"VERSION" in code)
            os.write(self.repl, _END + (b"" if b".serve(" in code else printed + _END + _END + b">"))
        elif self._typed.startswith(_PASTE):
            self._typed, self._pasting = self._typed.removeprefix(_PASTE), True
            os.write(self.repl, _PASTE_ACCEPTED)
        else:
            key, self._typed = self._typed[:1], self._typed[1:]
            os.write(self.repl, {_FRIENDLY: b">>> ", _RAW: _RAW_PROMPT, _END: _RAW_PROMPT}.get(key, b""))
        return True

    def _packet(self) -> int:
        """As the stream server. Returns the size of the first packet, once it is all there."""
        if self._streamed.startswith(PING):
            os.write(self.data, PONG)
            return len(PING)
        if self._streamed.startswith(STOP):
            os.write(self.repl, _END + _END + b">")
            return len(STOP)
        end = _HEADER_BYTES + 3 * (int.from_bytes(self._streamed[3:5]) + 1)
        if not self._streamed.startswith(b"Awa") or len(self._streamed) < end + _CHECK_BYTES:
            return 0
        self.arrivals.append(Arrival(self._first_byte_s, time.perf_counter(), self._streamed[_HEADER_BYTES:end]))
        return end + _CHECK_BYTES
