"""Runs the stream server on a Pico, and feeds it packets through the REPL's port or the data port."""

import contextlib
import logging

from ..errors import UcsledError
from .lines import Line, lost
from .packets import PING, PONG, STOP
from .repl import DeviceError, Repl

_ANSWER_S = 10
_PLUG_IN_S = 15
_STEP_S = 0.05
_SILENCE_S = 1  # longer than any after which the server takes Ctrl-C

_log = logging.getLogger("ucsled")


class Streamer:
    """Each packet is followed by a ping, and few may be unanswered, so the host never runs ahead of the lights."""

    def __init__(self, repl: Repl, data_port: bool) -> None:
        self._repl = repl
        self.uses_data_port = data_port
        self._data_line: Line | None = None
        self._serving = False
        self._unanswered = 0

    def send(self, packet: bytes) -> None:
        if not self._serving:
            self._start()
        self._await_room()
        self._write(packet + PING)
        self._unanswered += 1

    def settle(self) -> None:
        """Return once `send` would not wait, and raise if the Pico is gone."""
        if not (self._serving and self._unanswered):
            self.send(b"")
        self._await_room()
        self._listen(0)

    def stop(self) -> None:
        """End the server, once it has shown all that was sent."""
        if self._serving:
            self._await_answers(0)
            self._write(STOP)
            self._serving = False
            self._repl.finish(_ANSWER_S)

    def close(self) -> None:
        """End the server in any state: a packet may be half written, or an answer lost."""
        if self._serving:
            self._serving = False
            with contextlib.suppress(UcsledError):
                self._write(STOP)
                if not self._repl.await_end(_SILENCE_S):
                    self._repl.interrupt()
        if self._data_line:
            self._data_line.close()

    def _start(self) -> None:
        self._serving, self._unanswered = True, 0
        if self.uses_data_port:
            with self._repl.replugging():
                self._repl.start("ucsled.stream.serve(strips, data_port=True)")
                self._data_line = self._data_line or self._open_data_port()
            self.uses_data_port = bool(self._data_line)
        if not self.uses_data_port:
            self._repl.start("ucsled.stream.serve(strips)")
        self.send(b"")
        self._await_answers(0)  # on the REPL's port a frame may hold a Ctrl-C, so it has to wait for the server

    def _open_data_port(self) -> Line | None:
        port = self._repl.port
        end_s = port.now_s() + _PLUG_IN_S
        while port.now_s() < end_s:
            self._follow(_STEP_S)
            if line := port.open_data_port():
                return line
        _log.warning("The Pico's data port did not appear on this computer, so the frames go through the REPL's.")
        self._repl.interrupt()
        return None

    def _await_room(self) -> None:
        self._await_answers(1)  # so the port never rests while an answer travels

    def _await_answers(self, left: int) -> None:
        end_s = self._repl.port.now_s() + _ANSWER_S
        while self._unanswered > left:
            self._listen(_STEP_S)
            if self._unanswered > left and self._repl.port.now_s() > end_s:
                raise DeviceError("the stream server does not answer")

    def _listen(self, timeout_s: float) -> None:
        if not self._data_line:
            self._follow(timeout_s)
            return
        try:
            heard = self._data_line.read_some(timeout_s)
        except OSError as error:
            raise lost(error) from None
        self._count_answers(heard)
        if not heard:
            self._follow(0)

    def _follow(self, timeout_s: float) -> None:
        failure = self._repl.follow(self._count_answers, timeout_s)
        if failure is not None:
            self._serving = False
            raise DeviceError(failure or "the stream server has stopped")

    def _count_answers(self, heard: bytes) -> None:
        self._unanswered = max(0, self._unanswered - heard.count(PONG))

    def _write(self, data: bytes) -> None:
        try:
            (self._data_line or self._repl).write(data)
        except OSError as error:
            raise lost(error) from None
