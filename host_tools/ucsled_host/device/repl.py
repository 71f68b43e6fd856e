"""Runs code on a Pico through the raw REPL."""

import ast
import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import serial

from ..errors import UcsledError
from .lines import lost
from .ports import RealPort, VirtualPort

_QUIET_S = 0.6  # the stream server takes Ctrl-C after half a second of silence
_ANSWER_S = 30
_PATIENCE_S = 120
_RAW, _FRIENDLY, _INTERRUPT, _END = b"\x01", b"\x02", b"\x03", b"\x04"
_PASTE, _PASTE_ACCEPTED, _MORE_ROOM = b"\x05A\x01", b"R\x01", b"\x01"
_PROMPT, _RAW_PROMPT = b">>> ", b"raw REPL; CTRL-B to exit\r\n>"
_REPLUG = "unplug it, plug it in again and retry"
_NO_ANSWER = f"the Pico stopped answering: {_REPLUG}"


class DeviceError(UcsledError):
    """Our own code raised an exception on the Pico."""

    def __init__(self, traceback: str) -> None:
        cause = self.last_line = traceback.strip().splitlines()[-1]
        if "no module named 'ucsled" in cause.lower():
            cause = "ucsled is not on it yet; run `ucsled deploy`"
        elif cause.startswith("OSError") and ("28" in cause or "ENOSPC" in cause):
            cause = "its flash is full; remove some files with mpremote"
        super().__init__(f"on the Pico: {cause}")


class Repl:
    def __init__(self, port: RealPort | VirtualPort) -> None:
        self.port = port
        self._inside = False
        self._heard = bytearray()  # read, and not yet looked at
        self._parts = [bytearray()]  # of the running code's answer: output, traceback, prompt
        # A Pico leaves the bus for a moment when it gets a data port, and when a soft reset takes that away.
        self._replugging = self._may_add_port = False

    def enter(self) -> None:
        """Stop whatever runs, and soft-reset into the raw REPL."""
        with self.replugging():
            self._heard.clear()
            if not any(self._ask(b"\r" + _INTERRUPT + _FRIENDLY, _PROMPT, _QUIET_S * (1 + n // 2)) for n in range(8)):
                raise UcsledError(f"the board gives no MicroPython prompt: {_REPLUG}")
            self._raw_prompt(b"\r" + _RAW)
            self._raw_prompt(_END)
        self._inside = True

    def leave(self) -> None:
        """Back to the ordinary REPL."""
        if self._inside:
            self._inside = False
            self.write(b"\r" + _FRIENDLY)

    def restart(self) -> None:
        """Leave, and start as at power-on. Waits until a stream server would let the next program in.

        The port is closed for good before that, as what starts may take the Pico off the bus.
        """
        with self.replugging():
            self.leave()
            self._await(_PROMPT, 2)
            self.write(_END)
        with contextlib.suppress(UcsledError):  # the reset itself does so, if boot.py has set up a USB device
            self._await(b"soft reboot", 2)
        self.port.close()
        self.port.sleep(2 * _QUIET_S)

    @contextlib.contextmanager
    def replugging(self) -> Iterator[None]:
        """Within this, a Pico that leaves the bus is waited for."""
        self._replugging = True
        try:
            yield
        finally:
            self._replugging = False

    def run(self, code: str) -> str:
        """Run code to its end, and return what it printed."""
        self.start(code)
        return self.finish()

    def finish(self, timeout_s: float = _PATIENCE_S) -> str:
        printed, end_s = bytearray(), self.port.now_s() + timeout_s
        while (failure := self.follow(printed.extend)) is None:
            if self.port.now_s() > end_s:
                raise UcsledError(_NO_ANSWER)
        if failure:
            raise DeviceError(failure)
        return printed.decode(errors="replace")

    def value(self, expression: str) -> Any:
        # A list is printed piece by piece, where `repr` would need the whole text in one piece of memory.
        [value] = ast.literal_eval(self.run(f"print([({expression})])").strip())
        return value

    def start(self, code: str, *, may_add_port: bool = False) -> None:
        """With `may_add_port`, the code is followed further if it gives the Pico a data port."""
        self._may_add_port = False
        # All up to the answer is skipped, so it does not matter how far the last code was followed.
        if not self._ask(_RAW + _PASTE, _PASTE_ACCEPTED, _ANSWER_S):
            raise UcsledError(_NO_ANSWER)
        self._paste(code.encode() or b"\n")
        self._parts, self._may_add_port = [bytearray()], may_add_port

    def follow(self, on_output: Callable[[bytes], object], timeout_s: float = 0.05) -> str | None:
        """Pass on what the started code has printed. Once it has ended, return its traceback, or ''."""
        first, *rest = self._read(timeout_s).split(_END)
        self._parts[-1] += first
        self._parts += map(bytearray, rest)
        if self._parts[0]:
            on_output(bytes(self._parts[0]))
            self._parts[0].clear()
        return self._parts[1].decode(errors="replace").replace("\r\n", "\n") if len(self._parts) > 2 else None

    def await_end(self, timeout_s: float) -> bool:
        """Whether the started code ends in that time. What it prints or raises is dropped."""
        end_s = self.port.now_s() + timeout_s
        while self.follow(lambda _: None) is None:
            if self.port.now_s() >= end_s:
                return False
        return True

    def interrupt(self) -> None:
        """Ctrl-C to the started code."""
        self.write(_INTERRUPT)
        self.await_end(1)

    def write(self, data: bytes) -> None:
        try:
            self.port.write(data)
        except OSError as error:
            self._reconnect(error)
            self.write(data)

    def _read(self, timeout_s: float) -> bytes:
        heard, self._heard = bytes(self._heard), bytearray()
        try:
            return heard or self.port.read_some(timeout_s)
        except OSError as error:
            self._reconnect(error)
            return b""

    def _reconnect(self, error: OSError) -> None:
        expected, self._may_add_port = self._replugging or self._may_add_port, False
        timed_out = isinstance(error, serial.SerialTimeoutException)
        if timed_out or not (expected and self.port.reopen(with_data_port=not self._replugging)):
            raise lost(error) from None

    def _raw_prompt(self, keys: bytes) -> None:
        """Asks again for a prompt that does not come, as it is lost if the Pico leaves the bus."""
        end_s = self.port.now_s() + _PATIENCE_S
        while not self._ask(keys, _RAW_PROMPT, _QUIET_S):
            if self.port.now_s() > end_s:
                raise UcsledError(f"the board does not enter the raw REPL; if its boot.py is in order, {_REPLUG}")
            keys = _RAW

    def _paste(self, code: bytes) -> None:
        """The Pico grants room for the code window by window, and may end it early at a syntax error."""
        room = window = int.from_bytes(self._byte() + self._byte(), "little")
        while code:
            self.write(code[:room])
            code, room = code[room:], window
            if code and self._byte() != _MORE_ROOM:
                self.write(_END)
                return
        if not self._ask(_END, _END, _ANSWER_S):
            raise UcsledError(_NO_ANSWER)

    def _byte(self) -> bytes:
        end_s = self.port.now_s() + _ANSWER_S
        while not (heard := self._read(_QUIET_S)):
            if self.port.now_s() > end_s:
                raise UcsledError(_NO_ANSWER)
        self._heard += heard[1:]
        return heard[:1]

    def _ask(self, keys: bytes, answer: bytes, timeout_s: float) -> bool:
        self.write(keys)
        return self._await(answer, timeout_s)

    def _await(self, ending: bytes, timeout_s: float) -> bool:
        """Skip all up to `ending`, and that too."""
        seen, end_s = b"", self.port.now_s() + timeout_s
        while ending not in seen and self.port.now_s() < end_s:
            seen = seen[-len(ending) :] + self._read(end_s - self.port.now_s())
        self._heard += seen.partition(ending)[2]
        return ending in seen
