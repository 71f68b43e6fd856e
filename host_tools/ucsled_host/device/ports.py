"""Finds and opens serial ports, and says what to do when that fails."""

import errno
import time
from typing import Any

import serial
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport
from serial.tools.list_ports import comports

from ..errors import UcsledError
from ..virtual.pico import VirtualPico

_RASPBERRY_PI = 0x2E8A
_MICROPYTHON = 0x0005
_TIMEOUT_S = 30


class NoBoard(UcsledError):
    pass


def find_port() -> str:
    """The port of the one Pico that runs MicroPython."""
    found = sorted(port.device for port in comports() if (port.vid, port.pid) == (_RASPBERRY_PI, _MICROPYTHON))
    if not found:
        raise NoBoard(
            "no Pico with MicroPython found: plug it in with a cable that carries data. For a blank one, hold "
            "BOOTSEL while plugging it in and run `ucsled deploy --image FILE.uf2`. Without one, use --port sim"
        )
    if len(found) > 1:
        raise UcsledError(f"{len(found)} Picos found; choose one with --port: {', '.join(found)}")
    return found[0]


class RealPort:
    def __init__(self, device: str) -> None:
        try:
            self.transport: Any = SerialTransport(device)
        except (TransportError, ValueError):
            raise UcsledError(_why_not(device)) from None
        # Left as they are, both wait for ever on a board that has hung.
        self.transport.serial.timeout = self.transport.serial.write_timeout = _TIMEOUT_S
        self.transport.is_pty = False

    def now_s(self) -> float:
        return time.monotonic()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def read_some(self, timeout_s: float) -> bytes:
        port, end_s = self.transport.serial, self.now_s() + timeout_s
        while not port.in_waiting and self.now_s() < end_s:
            time.sleep(0.0005)
        return bytes(port.read(port.in_waiting))

    def close(self) -> None:
        try:
            self.transport.close()
        except OSError:  # unplugged
            self.transport.serial.close()


class VirtualPort:
    """Stands in for pyserial under mpremote's transport, and runs the Pico while the host waits."""

    def __init__(self, pico: VirtualPico) -> None:
        self.pico = pico
        self.transport: Any = SerialTransport("loop://")
        self.transport.serial.close()
        self.transport.serial = self
        self.transport.is_pty = True  # so that it reads without asking first

    def now_s(self) -> float:
        return self.pico.now_ns / 1e9

    def sleep(self, seconds: float) -> None:
        self.pico.sleep(seconds)

    def read_some(self, timeout_s: float) -> bytes:
        if not self.pico.output:
            self.pico.advance(max(1000, timeout_s * 1e9))
        return self.read(len(self.pico.output))

    def write(self, data: bytes) -> None:
        self.pico.input += data

    def read(self, size: int) -> bytes:
        output, end_s = self.pico.output, self.now_s() + 1
        while len(output) < size and self.now_s() < end_s:
            self.pico.advance()
        data = bytes(output[:size])
        del output[:size]
        return data

    def inWaiting(self) -> int:
        return len(self.pico.output)


def _why_not(device: str) -> str:
    """mpremote hides the reason, so try again without it."""
    try:
        serial.serial_for_url(device, exclusive=True).close()
    except (OSError, ValueError) as error:
        code, text = getattr(error, "errno", None), str(error)
        # Windows says "access is denied" of a port that is in use.
        if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
            return f"{device} is busy: close the program that has it open, such as Thonny, mpremote or Hyperion"
        if code in (errno.EACCES, errno.EPERM):
            return f"no permission to open {device}: run `sudo usermod -aG dialout $USER`, then log in again"
        if code == errno.ENOENT or "FileNotFoundError" in text:
            return f"there is no port {device}: plug the Pico in, or use --port auto, sim or emu"
        return f"cannot use {device} as a serial port: {text}"
    return f"{device} was busy; try again"
