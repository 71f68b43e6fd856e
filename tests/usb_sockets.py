"""A virtual Pico on a USB socket, which leaves the bus as a real one does when it gains or loses its data port."""

import contextlib
import errno
import itertools
import os
import threading
import time

import serial

from ucsled_host import Result
from ucsled_host.boards.board_file import one_strip
from ucsled_host.device import ports
from ucsled_host.device.session import Target, virtual_pico
from ucsled_host.result import recording_of
from ucsled_host.virtual.terminal import Terminal
from usb_ports import usb_port


def until(condition):
    end_s = time.perf_counter() + 120
    while not condition():
        assert time.perf_counter() < end_s
        time.sleep(0.005)


class Socket:
    """Each time, the old ports die, what was on its way is lost, and the Pico comes back under other names."""

    def __init__(self, pico, result):
        self.pico, self.result = pico, result
        self.listed, self.replugs, self.plugged, self.hides_data_port = [], 0, True, False
        self.glitch = False  # set it, and the Pico leaves the bus once for no reason
        self.ids = (0x2E8A, 5)
        self._terminal = Terminal(pico)
        self._list()
        self._advance, pico.advance = pico.advance, self._advance_and_lose

    def _advance_and_lose(self, *most_ns):
        had = self.pico.data_port.present
        self._advance(*most_ns)
        if self.pico.data_port.present != had:
            self.pico.output.clear()

    def serve(self):
        while self.plugged:
            had = self.pico.data_port.present
            self._terminal.serve_a_moment()
            if self.glitch or (self.pico.data_port.present != had and not self.hides_data_port):
                self._unlist()
                old, self._terminal = self._terminal, Terminal(self.pico)
                old.close()
                self.pico.sleep(0.05)
                self.pico.output.clear()
                self.replugs += 1
                self._list()
                self.glitch = False
        self._unlist()
        self._terminal.close()

    def _unlist(self):
        self.listed = []

    def _list(self):
        names = self._names([self._terminal.path, self._terminal.data_path][: 1 + self.pico.data_port.present])
        self.listed = [usb_port(name, "e6", f"1-1:1.{2 * number}", self.ids) for number, name in enumerate(names)]

    def _names(self, ptys):
        return ptys


class LinuxSocket(Socket):
    """Names ports as cdc_acm and udev do: the lowest free numbers, of which one stays taken while it is held."""

    # Far longer than a real Pico is away, so that a busy computer passes. It is back as soon as nothing is held.
    AWAY_S = 0.7

    def __init__(self, pico, result, dev):
        self._dev, self.by_id = dev, dev / "serial" / "by-id"
        self.by_id.mkdir(parents=True)
        self.links = [str(self.by_id / f"usb-MicroPython_Board_in_FS_mode_e6-if0{number}") for number in (0, 2)]
        self.history = []  # its ports each time that it came
        self.taken = set()  # by other programs
        self._ptys, self._opened = {}, []
        super().__init__(pico, result)

    def open(self, name, *arguments, **options):
        """In place of `serial.serial_for_url`."""
        path = os.path.realpath(name)
        if not (pty := self._ptys.get(path)):
            raise serial.SerialException(errno.ENOENT, f"could not open port {name}")
        port = serial.Serial(pty, *arguments, **options)
        self._opened.append((os.path.basename(path), port))
        return port

    def held(self):
        return {name for name, port in self._opened if port.is_open}

    def _unlist(self):
        super()._unlist()
        gone, self._ptys = self._ptys, {}
        for path in (*self.by_id.iterdir(), *gone):
            os.unlink(path)

    def _names(self, ptys):
        end_s = time.perf_counter() + self.AWAY_S
        while self.held() and time.perf_counter() < end_s:
            time.sleep(0.005)
        taken = self.held() | self.taken
        free = (name for number in itertools.count() if (name := f"ttyACM{number}") not in taken)
        paths = [self._dev / next(free) for _ in ptys]
        self._ptys = dict(zip(map(str, paths), ptys, strict=True))
        for path, link in zip(paths, self.links, strict=False):
            path.touch()
            os.symlink(f"../../{path.name}", link)
        self.history.append([path.name for path in paths])
        return list(self._ptys)


@contextlib.contextmanager
def plugged_into(socket_class, monkeypatch, *arguments):
    result = Result()
    with virtual_pico(Target("sim", one_strip("UCS1904", 2), recording=recording_of(result))) as pico:
        socket = socket_class(pico, result, *arguments)
        monkeypatch.setattr(ports, "comports", lambda: socket.listed)
        thread = threading.Thread(target=socket.serve)
        thread.start()
        try:
            yield socket
        finally:
            socket.plugged = False
            thread.join()
