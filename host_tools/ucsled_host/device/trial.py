"""Runs a set-up as power-on will, before deploy gives the old one up."""

import contextlib

from ..errors import UcsledError
from .ports import VirtualPort
from .repl import DeviceError, Repl
from .staging import NEW_FIRMWARE_PATH

_BALLAST_BYTES = 2048  # as memory never lies twice in just the same pieces
# main.py imports ucsled.board first, too.
_CODE = """\
import sys
sys.path.insert(0, {path!r})
import ucsled.board, ucsled._host
ballast = bytearray({ballast_bytes})
try: ucsled._host.try_power_on({action!r})
finally:
 del ballast
 ucsled._host.end_all()
"""
FEWER = "use fewer pixels or segments, or share them among Picos; `ucsled plan` gives the memory that they take"


class WouldNotStart(UcsledError):
    pass


def try_power_on(repl: Repl, action: str, *, kept_show: bool = False) -> None:
    """From a fresh reset up to the first frame, with the staged files in place of the stored ones.

    `action` takes the place of the set-up's own. `kept_show` says that it plays a show which an earlier deploy stored.
    """
    repl.enter()
    try:
        with repl.port.pico.unwatched() if isinstance(repl.port, VirtualPort) else contextlib.nullcontext():
            repl.run(_CODE.format(path=NEW_FIRMWARE_PATH, ballast_bytes=_BALLAST_BYTES, action=action))
    except DeviceError as error:
        cause = error.last_line.partition(": ")[2] or error.last_line
        if error.last_line.startswith("MemoryError"):
            again = "store the show again with --show, which packs it for the memory that is left, or " * kept_show
            cause = f"the Pico runs out of memory ({cause}); {again}{FEWER}"
        raise WouldNotStart(f"this set-up would not start, so it was not stored: {cause}") from None
