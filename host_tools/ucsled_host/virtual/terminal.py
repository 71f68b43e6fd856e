"""Puts a virtual Pico behind a pseudo-terminal, so that any program can open it as a serial port."""

import contextlib
import os
import select
import time

from ..errors import UcsledError
from .pico import VirtualPico

_SLICE_NS = 5e6
_BACKLOG_BYTES = 4096


class Terminal:
    def __init__(self, pico: VirtualPico) -> None:
        if os.name != "posix":
            raise UcsledError("a virtual serial port needs Linux or macOS")
        import tty

        self._pico = pico
        # Holding the far end open too lets programs come and go.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.path = os.ttyname(self._far)

    def serve_a_moment(self) -> None:
        """Pass bytes both ways and run the Pico, no faster than the clock on the wall."""
        pico = self._pico
        started_s, started_ns = time.monotonic(), pico.now_ns
        has_room = len(pico.input) < _BACKLOG_BYTES
        with contextlib.suppress(BlockingIOError):
            pico.input += os.read(self._near, _BACKLOG_BYTES) if has_room else b""
        pico.advance(_SLICE_NS)
        with contextlib.suppress(BlockingIOError):
            del pico.output[: os.write(self._near, pico.output)]
        del pico.output[:-_BACKLOG_BYTES]  # nobody listens, and a real Pico would drop it too
        ahead_s = (pico.now_ns - started_ns) / 1e9 - (time.monotonic() - started_s)
        if ahead_s > 0:
            select.select([self._near] if has_room else [], [], [], ahead_s)

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)
