"""Finds the Picos on this computer, and follows one's ports while it plugs itself in again."""

import contextlib
import dataclasses
import os
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from ..errors import UcsledError
from ..virtual.terminal import data_port_behind
from .lines import Line, SerialLine, VirtualDataLine, VirtualLine

_RASPBERRY_PI = 0x2E8A
_PICO = (_RASPBERRY_PI, 0x0005)
# The USB ids that MicroPython gives other boards with an RP2040 or RP2350.
_OTHER_BOARDS = {
    0x1209: (0xF502,),  # Silicognition
    0x16D0: (0x08C7,),  # Pimoroni
    0x1B4F: (0x0025, 0x0026, 0x0038, 0x0039, 0x0044, 0x0046, 0x0047),  # SparkFun
    0x1FFB: (0x2043, 0x2044),  # Pololu
    0x2341: (0x015E, 0x025E),  # Arduino
    0x239A: (0x80F2, 0x80F8, 0x80FE, 0x814F),  # Adafruit
    _RASPBERRY_PI: (0x1002, 0x1003, 0x101F, 0x1020, 0x1021, 0x10EC, 0x110A),  # Pimoroni, Waveshare, Soldered, Cytron
}
_BY_ID = Path("/dev/serial/by-id")
_REPL_ENDING, _DATA_ENDING = "-if00", "-if02"  # of the names there
_RETURN_S = 10  # Windows takes seconds over a port that it has not seen before
_SETTLE_S = 2  # between a device's first port and its second, or a port and the right to open it

_Found = TypeVar("_Found")


class NoBoard(UcsledError):
    pass


@dataclass(frozen=True)
class UsbPico:
    serial: str | None
    """In lower case, as Windows alone gives it in capitals."""
    port: str
    """The REPL's."""
    data_port: str | None
    vid: int
    pid: int
    socket: str = dataclasses.field(default="", compare=False)
    """Where it is plugged in, if the system tells."""
    port_by_id: str | None = None
    """On Linux, a name that stays the same when the Pico comes back."""
    data_port_by_id: str | None = None

    @property
    def best_port(self) -> str:
        return self.port_by_id or self.port

    @property
    def best_data_port(self) -> str | None:
        return self.data_port_by_id or self.data_port


def list_picos() -> list[UsbPico]:
    """Each plugged-in board with an RP2040 or RP2350 and MicroPython. Opens no port."""
    return _boards(_is_pico)


def _boards(wanted: Callable[[ListPortInfo], bool] = lambda port: bool(port.vid)) -> list[UsbPico]:
    picos: list[UsbPico] = []
    for port in sorted(filter(wanted, _ports()), key=_usb_order):
        number = port.serial_number.lower() if port.serial_number else None
        socket = (port.location or "").partition(":")[0]
        last = picos[-1] if picos and number and picos[-1].serial == number else None
        if last and not last.data_port and _agree(last.socket, socket):
            picos[-1] = dataclasses.replace(last, data_port=port.device)
        else:
            picos.append(UsbPico(number, port.device, None, port.vid or 0, port.pid or 0, socket))
    return sorted(_with_names_by_id(picos), key=lambda pico: _natural(pico.port))


def _ports() -> list[ListPortInfo]:
    try:
        return list(comports())
    except TypeError:  # pyserial on Linux, when a device leaves while it is being listed
        time.sleep(0.1)
        return list(comports())


def _with_names_by_id(picos: list[UsbPico]) -> Iterator[UsbPico]:
    """Boards that share a serial number get none, as one name would stand for each of them in turn."""
    names: dict[str | None, str] = {}
    with contextlib.suppress(OSError):  # the folder goes with its last port
        names = {os.path.realpath(link): str(link) for link in _BY_ID.iterdir()}
    serials = [pico.serial for pico in picos]
    for pico in picos:
        own = names if serials.count(pico.serial) == 1 else {}
        yield dataclasses.replace(pico, port_by_id=own.get(pico.port), data_port_by_id=own.get(pico.data_port))


def repl_port(name: str) -> str:
    """The REPL's port of the board that has a port of this name, or a link to one. Any other name stays as it is.

    A data port's name by id stands for its Pico even while that has no data port.
    """
    link = name
    if Path(name).parent == _BY_ID and not os.path.exists(name):
        link = re.sub(f"{_DATA_ENDING}$", _REPL_ENDING, str(name))
    path = os.path.realpath(link) if os.path.islink(link) else link
    ports = {board.port: board.port for board in _boards()} | {pico.data_port: pico.port for pico in list_picos()}
    return ports.get(as_listed(path), name)


def as_listed(name: str) -> str:
    """As pyserial lists it. macOS has a `tty.` name beside each `cu.` one, and Windows takes several spellings."""
    if com := re.fullmatch(r"(?:\\\\\.\\)?(com\d+)", str(name), re.IGNORECASE):
        return com[1].upper()
    return re.sub(r"^/dev/tty\.", "/dev/cu.", str(name))


def find_port(serial_number: str | None = None) -> str:
    """The REPL's port of the Pico with that serial number, or else of the only one."""
    picos = list_picos()
    if serial_number:
        found = [pico for pico in picos if pico.serial == serial_number.lower()]
        if picos and not found:
            others = ", ".join(f"{pico.serial} on {pico.best_port}" for pico in picos)
            raise UcsledError(f"no Pico has the serial number {serial_number}; plugged in: {others}")
    else:
        # Other makers' ids may stand for other firmware too, so a Pico goes first.
        found = [pico for pico in picos if (pico.vid, pico.pid) == _PICO] or picos
    if not found:
        unknown = ", ".join(sorted(port.device for port in _ports() if port.vid))
        raise NoBoard(
            "no Pico with MicroPython found: plug it in with a cable that carries data. For a blank one, hold "
            "BOOTSEL while plugging it in and run `ucsled deploy --image FILE.uf2`. For another maker's board, name "
            f"its port with --port{f' (USB ports here: {unknown})' if unknown else ''}. Without one, use --port sim"
        )
    if len(found) > 1:
        names = ", ".join(pico.best_port for pico in found)
        raise UcsledError(f"{len(found)} Picos found; choose one with --port: {names}")
    return found[0].port


def _is_pico(port: ListPortInfo) -> bool:
    if port.vid == _RASPBERRY_PI and port.manufacturer == "MicroPython":
        return True
    return (port.vid, port.pid) == _PICO or port.pid in _OTHER_BOARDS.get(port.vid or 0, ())


def _agree(socket: str, other: str) -> bool:
    """Cheap flash chips can give two boards one serial number, and Windows may leave a location out."""
    return socket == other or not (socket and other)


def _usb_order(port: ListPortInfo) -> tuple[str, list[str], list[str]]:
    """A board's ports together, by interface. The location ends in that, and on macOS the name does."""
    return (port.serial_number or "").lower(), _natural(port.location or ""), _natural(port.device)


def _natural(text: str) -> list[str]:
    return [part.zfill(12) for part in re.split(r"(\d+)", text)]


def _retry(attempt: Callable[[], _Found | None], seconds: float) -> _Found | None:
    """Until it gives something. An error counts only if the last attempt ends in it."""
    end_s = time.perf_counter() + seconds
    while time.perf_counter() < end_s:
        with contextlib.suppress(UcsledError):
            if found := attempt():
                return found
        time.sleep(0.1)
    return attempt()


class RealPort:
    """The REPL's port of the board that has a port of this name, whatever its USB ids."""

    def __init__(self, device: str) -> None:
        self._device = repl_port(device)
        self._pico = next((board for board in _boards() if board.port == self._device), None)
        self._line = SerialLine(self._device)
        self.came_with_data_port = bool(self._data_device())

    @property
    def device(self) -> str:
        """The name that the port has now."""
        pico = self._find_again()
        return pico.port if pico else self._device

    def now_s(self) -> float:
        return time.perf_counter()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    def write(self, data: bytes) -> None:
        self._line.write(data)

    def read_some(self, timeout_s: float) -> bytes:
        return self._line.read_some(timeout_s)

    def close(self) -> None:
        self._line.close()

    def reopen(self, *, with_data_port: bool) -> bool:
        """Wait for the Pico to come back after it left the bus, perhaps under another name."""

        def attempt() -> SerialLine | None:
            if not self._pico:
                return SerialLine(self._device)
            pico = self._find_again()
            return SerialLine(pico.port) if pico else None

        self._line.close()
        with contextlib.suppress(UcsledError):
            if line := _retry(attempt, _RETURN_S):
                self._line = line
                return not with_data_port or bool(_retry(self._data_device, _SETTLE_S))
        return False

    def await_listing(self, *, with_data_port: bool) -> UsbPico | None:
        """The Pico once it is back with all its names, or as it is when patience ends. Opens no port."""
        if not self._pico:
            return None
        by_id = bool(self._pico.port_by_id)  # udev makes those a moment after the ports

        def attempt() -> UsbPico | None:
            if not (pico := self._find_again()):
                return None
            port, data_port = (pico.port_by_id, pico.data_port_by_id) if by_id else (pico.port, pico.data_port)
            return pico if port and (data_port or not with_data_port) else None

        return _retry(attempt, _RETURN_S) or self._find_again()

    def open_data_port(self) -> Line | None:
        """None while there is none."""
        device = self._data_device()
        return _retry(lambda: SerialLine(device), _SETTLE_S) if device else None

    def _data_device(self) -> str | None:
        pico = self._find_again()
        return pico.data_port if pico else data_port_behind(self._device)

    def _find_again(self) -> UsbPico | None:
        if not self._pico:
            return None
        number, socket = self._pico.serial, self._pico.socket
        return next((board for board in _boards() if board.serial == number and _agree(board.socket, socket)), None)


class VirtualPort(VirtualLine):
    """The REPL's port of a virtual Pico. It stays open while the Pico plugs itself in again."""

    came_with_data_port = False

    def now_s(self) -> float:
        return self.pico.now_ns / 1e9

    def sleep(self, seconds: float) -> None:
        self.pico.sleep(seconds)

    def reopen(self, *, with_data_port: bool) -> bool:
        return False

    def open_data_port(self) -> Line | None:
        return VirtualDataLine(self.pico) if self.pico.data_port.present else None
