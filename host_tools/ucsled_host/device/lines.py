"""One open serial port, real or virtual. Reading and writing raise OSError once a real one is gone."""

import contextlib
import errno
import threading
import time
from typing import Protocol

import serial

from ..errors import UcsledError
from ..virtual.pico import VirtualPico

_BAUD = 115_200  # which USB ignores
_READ_STEP_S = 0.02  # fixed, as each change of a port's timeout sets the port up anew
_WRITE_TIMEOUT_S = 30
_WATCH_S = 0.05  # Linux takes over 0.1 s to name the ports of a device that has come back


class Line(Protocol):
    def write(self, data: bytes) -> None: ...

    def read_some(self, timeout_s: float) -> bytes:
        """Whatever has come, as soon as anything has. No bytes at the timeout."""

    def close(self) -> None: ...


class SerialLine:
    """Lets go of a port that has left the bus, even while its owner is busy elsewhere.

    Linux keeps a name taken for as long as it is held, so the Pico would come back under other names.
    """

    def __init__(self, device: str) -> None:
        try:
            self._serial = serial.serial_for_url(
                device, _BAUD, timeout=_READ_STEP_S, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise UcsledError(_why_not(device, error)) from None
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._why_closed = "the port is closed"
        threading.Thread(target=self._watch, name=f"watch {device}", daemon=True).start()

    def write(self, data: bytes) -> None:
        with self._lock:
            self._check_open()
            self._serial.write(data)

    def read_some(self, timeout_s: float) -> bytes:
        with self._lock:
            self._check_open()
            first, end_s = b"", time.perf_counter() + timeout_s
            while not first and time.perf_counter() < end_s:
                first = self._serial.read(1)
            return first + self._serial.read(self._serial.in_waiting)

    def close(self) -> None:
        with self._lock, contextlib.suppress(OSError):  # unplugged
            self._closed.set()
            self._serial.close()

    def _check_open(self) -> None:
        if self._closed.is_set():
            raise serial.SerialException(self._why_closed)

    def _watch(self) -> None:
        while not self._closed.wait(_WATCH_S):
            try:
                with self._lock:
                    self._check_open()
                    _ = self._serial.in_waiting  # fails once the port is gone
            except OSError as error:
                self._why_closed = str(error)
                self.close()


class VirtualLine:
    """Runs the Pico while the host waits for it."""

    def __init__(self, pico: VirtualPico) -> None:
        self.pico = pico
        self._output = pico.output

    def write(self, data: bytes) -> None:
        self.pico.input += data

    def read_some(self, timeout_s: float) -> bytes:
        if not self._output:
            self.pico.advance(max(1000, timeout_s * 1e9))
        data = bytes(self._output)
        self._output.clear()
        return data

    def close(self) -> None:
        pass


class VirtualDataLine(VirtualLine):
    def __init__(self, pico: VirtualPico) -> None:
        super().__init__(pico)
        self._output = pico.data_port.output

    def write(self, data: bytes) -> None:
        self.pico.data_port.write(data)


def lost(error: OSError) -> UcsledError:
    return UcsledError(f"lost the Pico ({error}): check its cable, and that no other program uses it")


def _why_not(device: str, error: Exception) -> str:
    code, text = getattr(error, "errno", None), str(error)
    # Windows says "access is denied" of a port that is in use.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{device} is busy: close the program that has it open, such as Thonny, mpremote or Hyperion"
    if code in (errno.EACCES, errno.EPERM):
        return f"no permission to open {device}: run `sudo usermod -aG dialout $USER`, then log in again"
    if code == errno.ENOENT or "FileNotFoundError" in text:
        return f"there is no port {device}: plug the Pico in, or use --port auto, sim or emu"
    return f"cannot use {device} as a serial port: {text}"
