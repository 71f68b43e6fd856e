"""Shows the frames that arrive over USB as Adalight, AWA or TPM2."""

from ._chain import Chain
from ._usb.server import Server

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def serve(target: "Any", *, data_port: bool = False) -> None:
    """Serve a strip, a bank or a list of them, laid end to end, until Ctrl-C.

    The frames come through the REPL's port, where Ctrl-C must follow half a second of silence, or else through
    a second, faster one.
    """
    Server(Chain(target), data_port).run()
