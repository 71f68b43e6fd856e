"""Puts a port, an inbox and a parser together."""

import gc

import micropython
from micropython import const

from .._device import packing_tightly
from .inbox import Inbox
from .parser import SPARE_BYTES, Parser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_HEADROOM_BYTES = const(4096)  # left for a traceback, and for the REPL afterwards
_DRAWING_HEADROOM_BYTES = const(10_000)  # and for the garbage of looks
_LEAST_RING_BYTES = const(1024)
_CTRL_C = const(3)


class Server:
    def __init__(self, chain: "Any", data_port: bool, meanwhile: "Callable[[], int] | None" = None) -> None:
        """A port calls `meanwhile` whenever it waits for bytes, and sleeps no longer than that returns, in ms."""
        self._chain, self._meanwhile = chain, meanwhile
        self._parser = Parser(chain)
        self._port = packing_tightly(_load_port, data_port)

    def run(self) -> None:
        micropython.kbd_intr(-1)  # the ports look for Ctrl-C themselves
        self._port.meanwhile = self._meanwhile
        try:
            inbox = self._port.open(self._chain.count, self._make_inbox)
            inbox.listen(self._port)
            self._parser.run(inbox)
        finally:
            self._port.meanwhile = None
            self._port.close()
            micropython.kbd_intr(_CTRL_C)

    def try_out(self) -> None:
        """Take the memory of `run`. The port stays shut, as it could take the Pico off USB."""
        self._inbox = self._make_inbox(self._chain.count)

    def _make_inbox(self, pixels: int) -> Inbox:
        return _make_inbox(pixels, _DRAWING_HEADROOM_BYTES if self._meanwhile else _HEADROOM_BYTES)


def _load_port(data_port: bool) -> "Any":
    if data_port:
        from .data_port import PORT

        return PORT
    from .serial import Serial

    return Serial()


def _make_inbox(pixels: int, headroom_bytes: int) -> Inbox:
    """The best that fits: for a frame of four bytes a pixel, of three, or a part of one."""
    while_loading = pixels // 4 + 512  # what USB brings while a frame is loaded
    sizes = [4 * pixels + while_loading, 3 * pixels + while_loading]
    size = 3 * pixels
    while size > _LEAST_RING_BYTES:
        size = size * 15 // 16
        sizes.append(size)
    gc.collect()
    for size in sizes:
        if size + headroom_bytes <= gc.mem_free():
            try:
                return Inbox(size + SPARE_BYTES)
            except MemoryError:
                pass
    raise MemoryError("no room to receive a frame; use fewer pixels")
