"""Puts a virtual Pico behind two pseudo-terminals, so that any program can open them as its serial ports."""

import contextlib
import math
import os
import select
import tempfile
import textwrap
import time
from pathlib import Path

from ..errors import UcsledError
from .pico import ANNOUNCE, PACKET_BYTES, VirtualPico

ANNOUNCING_BOOT = f"""\
# Tells ucsled of each new strip, once the firmware is there.
try:
{textwrap.indent(ANNOUNCE.strip(), "    ")}
except ImportError:
    pass
""".encode()
"""A boot.py for a Pico whose code comes from other programs."""

_SLICE_NS = 5e6
_BACKLOG_BYTES = 4096
_DATA_BACKLOG_BYTES = 16_384  # more than USB carries in a slice
_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S = 0.1, 0.7  # those that mean something to the stream server
_RAW_ACCEPTED, _RESETTING = b"OK", b"\r\nMPY: soft reboot\r\n"  # what the raw REPL says to Ctrl-D
_ASK_FOR_RAW_PROMPT = b"\x01"
_RETURN_S = 0.5


def data_port_behind(device: str) -> str | None:
    """The data port of the virtual Pico whose REPL is `device`, while it has one."""
    link = _signpost(device)
    with contextlib.suppress(OSError):
        if os.name == "posix" and link.lstat().st_uid == os.getuid():
            return os.readlink(link)
    return None


def _signpost(device: str) -> Path:
    """No listing of USB devices pairs two pseudo-terminals, so a link does."""
    return Path(tempfile.gettempdir()) / f"ucsled-data-port{os.path.realpath(device).replace(os.sep, '-')}"


class _Pty:
    """It keeps the host's pauses, which a Pico that runs slower than the clock would otherwise not notice."""

    def __init__(self) -> None:
        import tty

        # Holding the far end open too lets programs come and go.
        self.near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self.near, False)
        self.path = os.ttyname(self._far)
        self._held = b""
        self._pause_s = 0.0  # that came before the held bytes
        self._heard_s = self._found_empty_s = time.perf_counter()
        self._busy_s = 0.0  # the Pico's time when it last had bytes to take

    def receive(self, room: int, pico_s: float, pico_busy: bool) -> bytes:
        if pico_busy:
            self._busy_s = pico_s
        if not self._held and room > 0:
            self._held = self._read(room)
        if not self._held or (self._pause_s >= _SHORTEST_PAUSE_S and pico_s < self._busy_s + self._pause_s):
            return b""
        data, self._held, self._busy_s = self._held, b"", pico_s
        return data

    def _read(self, most: int) -> bytes:
        data = b""
        with contextlib.suppress(BlockingIOError):
            while len(data) < most:
                data += os.read(self.near, most - len(data))
        if data:
            self._pause_s = min(self._found_empty_s - self._heard_s, _LONGEST_PAUSE_S)
            self._heard_s = time.perf_counter()
        else:
            self._found_empty_s = time.perf_counter()
        return data

    def send(self, output: bytearray) -> None:
        if not output:
            return
        self._heard_s = time.perf_counter()  # waiting for an answer is no pause
        with contextlib.suppress(BlockingIOError):
            del output[: os.write(self.near, output)]
        del output[:-_BACKLOG_BYTES]  # nobody listens, and a real Pico would drop it too

    def close(self) -> None:
        os.close(self.near)
        os.close(self._far)


class Terminal:
    """Both paths stay open while the Pico plugs itself in again. Without a data port, its bytes are dropped."""

    def __init__(self, pico: VirtualPico) -> None:
        if os.name != "posix":
            raise UcsledError("a virtual serial port needs Linux or macOS")
        self._pico = pico
        self._repl, self._data = _Pty(), _Pty()
        self.path, self.data_path = self._repl.path, self._data.path
        self._post(False)
        self._last_words, self._back_s = b"", math.inf
        self._unsent = b""  # for the data port, and less than a packet

    def serve_a_moment(self) -> None:
        """Pass bytes both ways and run the Pico, no faster than the clock on the wall."""
        pico, data_port = self._pico, self._pico.data_port
        started_s, pico_s = time.perf_counter(), pico.now_ns / 1e9
        pico.input += self._repl.receive(_BACKLOG_BYTES - len(pico.input), pico_s, bool(pico.input))
        self._feed_data_port(pico_s)
        pico.advance(_SLICE_NS)
        if data_port.present != self._posted:
            self._post(data_port.present)
            self._back_s = pico_s + _RETURN_S
        self._restore_lost_prompt(pico_s)
        self._repl.send(pico.output)
        self._data.send(data_port.output)
        ahead_s = pico.now_ns / 1e9 - pico_s - (time.perf_counter() - started_s)
        if ahead_s > 0:
            select.select([] if pico.input else [self._repl.near], [], [], ahead_s)

    def close(self) -> None:
        self._post(False)
        self._repl.close()
        self._data.close()

    def _feed_data_port(self, pico_s: float) -> None:
        """A pseudo-terminal cuts a long write anywhere, and USB does not. So a short packet waits for a lull."""
        port = self._pico.data_port
        backlog = port.backlog_bytes
        more = self._data.receive(_DATA_BACKLOG_BYTES - backlog, pico_s, backlog > 0 or bool(self._unsent))
        data = self._unsent + more
        size = len(data) - len(data) % PACKET_BYTES if more or backlog else len(data)
        port.write(data[:size])
        self._unsent = data[size:]

    def _restore_lost_prompt(self, pico_s: float) -> None:
        """A Pico that leaves the bus at a soft reset loses what it says of that. A real port would then fail,
        but on a pseudo-terminal mpremote would wait for ever.
        """
        self._last_words = (self._last_words + self._pico.output)[-len(_RAW_ACCEPTED + _RESETTING) :]
        if pico_s > self._back_s:
            self._back_s = math.inf
            _, accepted, said = self._last_words.rpartition(_RAW_ACCEPTED)
            if accepted and _RESETTING.startswith(said):
                self._pico.output += _RESETTING[len(said) :]
                self._pico.input += _ASK_FOR_RAW_PROMPT

    def _post(self, present: bool) -> None:
        self._posted = present
        with contextlib.suppress(OSError):  # the host tools then do without the data port
            _signpost(self.path).unlink(missing_ok=True)
            if present:
                _signpost(self.path).symlink_to(self.data_path)
