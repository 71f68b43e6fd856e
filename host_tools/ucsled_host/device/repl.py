"""Runs code on a Pico through the raw REPL."""

import ast
import contextlib
import io
from collections.abc import Callable, Iterator
from typing import Any

from mpremote.transport import TransportError

from ..errors import UcsledError
from .ports import RealPort, VirtualPort

_QUIET_S = 0.6  # the stream server takes Ctrl-C after half a second of silence
_PATIENCE_S = 120
_END = b"\x04"


def device_error(traceback: str) -> UcsledError:
    """What to tell the user when our own code raised an exception on the Pico."""
    last_line = traceback.strip().splitlines()[-1]
    if "no module named 'ucsled" in last_line.lower():
        last_line = "ucsled is not on it yet; run `ucsled deploy`"
    elif last_line.startswith("OSError") and ("28" in last_line or "ENOSPC" in last_line):
        last_line = "its flash is full; remove some files with mpremote"
    return UcsledError(f"on the Pico: {last_line}")


class Repl:
    def __init__(self, port: RealPort | VirtualPort) -> None:
        self.port = port
        self._transport = port.transport
        self._inside = False
        self._parts: list[bytearray] = []  # of the running code's answer: output, traceback, prompt

    def enter(self) -> None:
        """Stop whatever runs, and soft-reset into the raw REPL."""
        # Ctrl-C until a prompt comes, which mpremote itself tries only once.
        for attempt in range(8):
            self.write(b"\r\x03\x02")
            if self._await(b">>> ", _QUIET_S * (1 + attempt // 2)):
                break
        else:
            raise UcsledError("the board gives no MicroPython prompt: unplug it, plug it in again and retry")
        # mpremote prints what it got when it fails.
        with self._link(), contextlib.redirect_stdout(io.StringIO()):
            self._transport.enter_raw_repl(timeout_overall=_PATIENCE_S)
        self._parts, self._inside = [], True

    def leave(self) -> None:
        """Back to the ordinary REPL."""
        if self._inside:
            self._inside = False
            self.write(b"\r\x02")

    def restart(self) -> None:
        """Leave, and start as at power-on. Waits until a stream server would let the next program in."""
        self.leave()
        self._await(b">>> ", 2)
        self.write(_END)
        self._await(b"soft reboot", 2)
        self.port.sleep(2 * _QUIET_S)

    def run(self, code: str) -> str:
        """Run code to its end, and return what it printed."""
        self.start(code)
        return self.finish()

    def finish(self, timeout_s: float = _PATIENCE_S) -> str:
        printed, end_s = bytearray(), self.port.now_s() + timeout_s
        while (failure := self.follow(printed.extend)) is None:
            if self.port.now_s() > end_s:
                raise UcsledError("the Pico stopped answering: unplug it, plug it in again and retry")
        if failure:
            raise device_error(failure)
        return printed.decode(errors="replace")

    def value(self, expression: str) -> Any:
        return ast.literal_eval(self.run(f"print(repr(({expression})))").strip())

    def start(self, code: str) -> None:
        with self._link():
            if self._parts and self._parts[-1].endswith(b">"):
                self.write(b"\x01")  # follow() took the prompt that mpremote looks for, so get another
            self._transport.exec_raw_no_follow(code or "\n")
        self._parts = [bytearray()]

    def follow(self, on_output: Callable[[bytes], object], timeout_s: float = 0.05) -> str | None:
        """Pass on what the started code has printed. Once it has ended, return its traceback, or ''."""
        first, *rest = self._read(timeout_s).split(_END)
        self._parts[-1] += first
        self._parts += map(bytearray, rest)
        if self._parts[0]:
            on_output(bytes(self._parts[0]))
            self._parts[0].clear()
        return self._parts[1].decode(errors="replace").replace("\r\n", "\n") if len(self._parts) > 2 else None

    def interrupt(self) -> None:
        """Ctrl-C to the started code."""
        self.write(b"\x03")
        end_s = self.port.now_s() + 1
        while self.follow(lambda _: None) is None and self.port.now_s() < end_s:
            pass

    def write(self, data: bytes) -> None:
        with self._link():
            self._transport.serial.write(data)

    def _read(self, timeout_s: float) -> bytes:
        with self._link():
            return self.port.read_some(timeout_s)

    def _await(self, ending: bytes, timeout_s: float) -> bool:
        seen, end_s = b"", self.port.now_s() + timeout_s
        while ending not in seen and self.port.now_s() < end_s:
            seen = seen[-len(ending) :] + self._read(end_s - self.port.now_s())
        return ending in seen

    @contextlib.contextmanager
    def _link(self) -> Iterator[None]:
        try:
            yield
        except (TransportError, OSError) as error:
            raise UcsledError(f"lost the Pico ({error}): check its cable, and that no other program uses it") from None
