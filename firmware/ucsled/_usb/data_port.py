"""The second serial port: its place on the bus, what it tells the host, and the waits for bytes.

A KeyboardInterrupt raised in one of USB's callbacks would be lost, so Ctrl-C is read from the REPL's port here.
"""

import select
import sys
import time

import machine
import micropython
from micropython import const

from .._kernels import packets
from .cdc import TO_HOST, SerialFunction
from .inbox import Inbox
from .receiver import Receiver

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_LOOK_MS = const(1)  # between looks for bytes, within a frame
_IDLE_LOOK_MS = const(5)  # and between frames
_SILENT_LOOK_MS = const(20)  # and while no program sends
_OPENING_MS = const(100)  # a program may clear its port just after opening it
_CTRL_C = const(3)


class DataPort:
    """Use `PORT`. It outlives a server, as taking it away would drop the REPL's connection too."""

    meanwhile: "Any" = None  # as the server has it
    _receiver: Receiver

    def __init__(self) -> None:
        self._usb: Any = None
        self._pixels = 0  # that the inbox was made for
        self._keys = select.poll()
        self._keys.register(sys.stdin, select.POLLIN)
        self._key = bytearray(1)
        self._serving = self._connected = self._writing = False
        self._is_open = self._just_opened = False
        self._answers_owed, self._greeting_owed = 0, False

    def open(self, pixels: int, make_inbox: "Callable[[int], Inbox]") -> Inbox:
        if not hasattr(machine, "USBDevice"):
            raise OSError("this MicroPython has no machine.USBDevice, which the data port needs")
        if pixels != self._pixels:
            self._replace_inbox(pixels, make_inbox)
        self._receiver.expect_new_sender()
        self._set_state(True, self._connected)
        return self._receiver.inbox

    def close(self) -> None:
        self._set_state(False, self._connected)

    def receive(self, wanted: int, timeout_ms: int) -> int:
        """How many bytes have come behind those that the inbox holds: 0 at the timeout, or at a gap."""
        count = self._await_bytes(timeout_ms)
        if not count and self._receiver.suspect_waiting_transfer():
            return self._await_sender()
        return count

    def await_host(self) -> int:
        receiver = self._receiver
        if receiver.gap:
            receiver.cross_gap()
            if (count := self._await_bytes(packets.SILENCE_MS)) or receiver.gap:
                return count
        receiver.on_silence()
        return self._await_sender()

    def answer_ping(self) -> None:
        self._answers_owed += 1
        self._write_next()

    def on_room(self) -> None:
        self._receiver.ask()

    def _await_sender(self) -> int:
        """Wait for bytes, and meanwhile greet each second, and each program that opens the port.

        A closed port is not greeted. That would wait in the endpoint, and its echo could land in the first frame.
        """
        silent_ms, opened = packets.SILENCE_MS, False
        while not (count := self._await_bytes(_OPENING_MS, _SILENT_LOOK_MS)) and not self._receiver.gap:
            silent_ms += _OPENING_MS
            if opened or (silent_ms >= packets.GREETING_MS and not self._just_opened):
                silent_ms = 0
                self._greeting_owed = self._is_open
                self._write_next()
            opened, self._just_opened = self._just_opened, False
        return count

    def _await_bytes(self, timeout_ms: int, idle_look_ms: int = _IDLE_LOOK_MS) -> int:
        receiver, end_ms = self._receiver, time.ticks_add(time.ticks_ms(), timeout_ms)
        wait_ms = 0
        while True:
            receiver.ask()
            self._await_key(min(wait_ms, self.meanwhile()) if self.meanwhile else wait_ms)
            count = receiver.new_bytes()
            if count or receiver.gap or time.ticks_diff(end_ms, time.ticks_ms()) <= 0:
                return count
            wait_ms = _LOOK_MS if receiver.inbox.size else idle_look_ms

    def _await_key(self, timeout_ms: int) -> None:
        """Sleep, with USB's callbacks running."""
        for _ in self._keys.ipoll(timeout_ms):
            sys.stdin.buffer.readinto(self._key)
            if self._key[0] == _CTRL_C:
                raise KeyboardInterrupt

    def _replace_inbox(self, pixels: int, make_inbox: "Callable[[int], Inbox]") -> None:
        """A transfer cannot be called back, so the Pico leaves the bus to be rid of an old inbox."""
        if self._pixels:
            self._usb.active(False)
            time.sleep_ms(1)
            self._on_reset()
            self._pixels = 0
            del self._receiver
        elif not self._usb:
            self._function = SerialFunction(machine.USBDevice.BUILTIN_DEFAULT, self._on_open)
        try:
            inbox = make_inbox(pixels)
            self._receiver = Receiver(machine.USBDevice(), self._function.endpoint, inbox)
            self._pixels = pixels
        finally:
            if self._pixels or self._usb:
                self._plug_in()

    def _plug_in(self) -> None:
        usb: Any = machine.USBDevice()
        function = self._function
        if usb.active():
            if usb is self._usb:
                return
            self._pixels = 0
            raise OSError("other code uses machine.USBDevice, so the data port cannot")
        try:
            usb.builtin_driver = builtin = usb.BUILTIN_DEFAULT
            usb.config(
                builtin.desc_dev,
                function.configuration,
                function.strings,
                open_itf_cb=self._on_configured,
                reset_cb=self._on_reset,
                control_xfer_cb=function.on_request,
                xfer_cb=self._on_transfer,
            )
            self._usb = usb
        finally:
            usb.active(True)  # left inactive by boot.py, it would leave the Pico with no USB at all

    @micropython.native
    def _write_next(self) -> None:
        """Unless the host has yet to take the last write."""
        if self._connected and not self._writing and (self._answers_owed or self._greeting_owed):
            data = packets.PONG if self._answers_owed else packets.GREETING
            self._answers_owed, self._greeting_owed = max(0, self._answers_owed - 1), False
            self._writing = self._usb.submit_xfer(TO_HOST | self._function.endpoint, data)

    def _set_state(self, serving: bool, connected: bool) -> None:
        self._serving, self._connected = serving, connected
        if self._pixels:
            self._receiver.enabled = serving and connected

    def _on_configured(self, _: memoryview) -> None:
        self._set_state(self._serving, True)

    def _on_open(self, is_open: bool) -> None:
        if is_open and not self._is_open:
            self._just_opened = True
            if self._pixels:
                self._receiver.expect_new_sender()
        self._is_open = is_open

    def _on_reset(self) -> None:
        self._set_state(self._serving, False)
        self._writing = self._is_open = False
        self._answers_owed = 0
        if self._pixels:
            self._receiver.on_bus_reset()

    @micropython.native
    def _on_transfer(self, endpoint: int, _: int, count: int) -> None:
        if endpoint & TO_HOST:
            self._writing = False
            self._write_next()
        elif self._pixels:
            self._receiver.on_transfer(count)


PORT = DataPort()
