"""Shows the frames that arrive over USB as Adalight, AWA or TPM2."""

import gc

import micropython
from micropython import const

from ._chain import Chain
from ._device import into_gaps
from ._usb.inbox import Inbox
from ._usb.parser import SPARE_BYTES, Parser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HEADROOM_BYTES = const(4096)  # left for a traceback, and for the REPL afterwards
_LEAST_RING_BYTES = const(1024)


def serve(target: "Any", *, data_port: bool = False) -> None:
    """Serve a strip, a bank or a list of them, laid end to end, until Ctrl-C.

    The frames come through the REPL's port, where Ctrl-C must follow half a second of silence, or else through
    a second, faster one.
    """
    chain = Chain(target)
    parser = Parser(chain)
    port = into_gaps(_load_port, data_port)
    micropython.kbd_intr(-1)  # the ports look for Ctrl-C themselves
    try:
        inbox = port.open(chain.count, _make_inbox)
        inbox.listen(port)
        parser.run(inbox)
    finally:
        port.close()
        micropython.kbd_intr(3)


def _load_port(data_port: bool) -> "Any":
    if data_port:
        from ._usb.data_port import PORT

        return PORT
    from ._usb.serial import Serial

    return Serial()


def _make_inbox(pixels: int) -> Inbox:
    """The best that fits: for a frame of four bytes a pixel, of three, or a part of one."""
    while_loading = pixels // 4 + 512  # what USB brings while a frame is loaded
    sizes = [4 * pixels + while_loading, 3 * pixels + while_loading]
    size = 3 * pixels
    while size > _LEAST_RING_BYTES:
        size = size * 15 // 16
        sizes.append(size)
    gc.collect()
    for size in sizes:
        if size + _HEADROOM_BYTES <= gc.mem_free():
            try:
                return Inbox(size + SPARE_BYTES)
            except MemoryError:
                pass
    raise MemoryError("no room to receive a frame; use fewer pixels")
