"""The host's side of the firmware's `_probe` package."""

import base64
import contextlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from serial.tools.list_ports import comports

from ..boards.picos import PIO_PINS, Pico, find_pico
from ..device.calls import SEGMENTS_VERSION, Calls
from ..device.repl import Repl
from ..device.session import Target, session
from ..errors import UcsledError
from .runs import Runs, read_runs

_PACKET = b" " * 64  # the raw REPL would ignore these, should they reach it
_PACKETS = 16  # more than the Pico buffers, and less than the host's system does of their echo
_PATIENCE_S = 120


class Line(NamedTuple):
    pin: int
    lag_clocks: int = 0
    divider: int = 1


@dataclass(frozen=True)
class Identity:
    board: str
    chip: str
    micropython: str
    emulated: bool | None
    """False for a USB device with no sign of it, and None where not even that is known."""
    clock_hz: int

    def __str__(self) -> str:
        where = f"{self.board} with {self.chip}, MicroPython {self.micropython}, at {self.clock_hz / 1e6:g} MHz"
        return where + {True: ", emulated", False: ", on USB", None: ", perhaps emulated"}[self.emulated]

    @property
    def clock_ns(self) -> float:
        return 1e9 / self.clock_hz

    @property
    def pico(self) -> Pico:
        try:
            return find_pico(self.board)
        except UcsledError:
            return find_pico("rp2040" if self.chip == "RP2040" else "rp2350b")


class Probe:
    def __init__(self, repl: Repl, command: str, port_is_emulated: bool | None) -> None:
        self.repl, self._command = repl, command
        self._load()
        machine, release, chip_is_emulated, clock_hz = self.call("identity")
        board, _, chip = machine.rpartition(" with ")
        self.identity = self._as_found = Identity(board, chip, release, chip_is_emulated or port_is_emulated, clock_hz)
        self._lit: Mapping[str, Any] | None = None

    def call(self, name: str, *arguments: Any) -> Any:
        """A function of `_probe/calls.py`, with plain values."""
        return self.repl.value(f"probe.{name}(*{arguments!r})")

    def call_inverted(self, name: str, *arguments: Any, invert: object) -> Any:
        """One of those that take the inverted pins, or whether theirs is one, as their last argument."""
        return self.call(name, *arguments, *self._if_inverted(invert))

    @property
    def has_segments(self) -> bool:
        return self.calls.version >= SEGMENTS_VERSION

    def check_pin(self, pin: int) -> None:
        """Other makers' boards often run the Pico's image, so of its own pins only the Wi-Fi chip's are refused."""
        pico = self.identity.pico
        if pico.wifi or pin not in pico.reserved:
            pico.check_pin(pin)
        if pin >= PIO_PINS:  # an RP2350B would take it for a lower one
            raise UcsledError(f"{self._command} can sample GPIO 0 to {PIO_PINS - 1}, and not {pin}")

    def set_clock(self, clock_hz: int) -> None:
        if clock_hz == self.identity.clock_hz:
            return
        self.identity = replace(self.identity, clock_hz=clock_hz)  # first, so that Ctrl-C puts it back
        try:
            self.repl.run(f"import machine\nmachine.freq({clock_hz})")
        except UcsledError as error:
            if "ValueError" not in str(error):
                raise
            advice = "take a whole number of MHz, such as 125M, 133M or 200M"
            raise UcsledError(f"the Pico cannot make a clock of {clock_hz / 1e6:g} MHz; {advice}") from None

    def begin_trial(self, settings: Mapping[str, Any], frames: Any, sizes: Sequence[int]) -> None:
        """Make an output, and a buffer of up to so many bytes for each line."""
        self.repl.run("room = probe.reserve()")
        self.calls.make_strips([settings])
        arguments = (frames, sizes, *self._if_inverted(settings.get("invert")))
        self.repl.run(f"room.release()\ntrial = probe.Trial(strips[0], *{arguments!r})")
        self._lit = settings

    def run_trial(self, lines: Sequence[Line], skipped_pulses: int = 0, lasts_s: float = 0) -> list[Runs]:
        self.repl.start(f"trial.run({[tuple(line) for line in lines]}, {skipped_pulses}, {_PACKETS})")
        self.repl.write(_PACKET * _PACKETS)
        return _read_report(self.repl.finish(_PATIENCE_S + 2 * lasts_s), lines)

    def end_trial(self) -> int:
        """Leave the output dark, and return the microseconds that this `show()` took."""
        show_us = int(self.repl.run("del trial\nprint(probe.darken(strips.pop()))"))
        self._lit = None
        return show_us

    def listen(self, pin: int, wait_s: float, record_s: float, invert: bool) -> Runs:
        arguments = (pin, round(wait_s * 1000), round(record_s * 1000), *self._if_inverted(invert))
        self.repl.start(f"probe.listen{arguments!r}")
        [runs] = _read_report(self.repl.finish(wait_s + _PATIENCE_S), [Line(pin)])
        return runs

    def recover(self, *, interrupted: bool) -> None:
        """From any point: stop what runs, free the hardware, and darken an output that may be lit."""
        if interrupted or self._lit:
            self.repl.enter()
        if self._lit:
            self._load()
            self.calls.make_strips([self._lit])
            self.repl.run("probe.darken(strips.pop())")

    def restore_clock(self) -> None:
        self.set_clock(self._as_found.clock_hz)

    def _if_inverted(self, invert: object) -> list[object]:
        """The argument is left out where it can be, as older firmware lacks it."""
        if invert:
            self.calls.need(SEGMENTS_VERSION, "invert")
        return [invert] if invert else []

    def _load(self) -> None:
        if self.repl.value("'_sim' in __import__('sys').modules"):
            raise UcsledError(
                f"this port leads to sim, which cannot sample pins, so it has no {self._command}; "
                "use `ucsled virtual --port emu`, --port emu or a real Pico"
            )
        self.calls = Calls(self.repl)
        self.calls.need(2, self._command)
        self.repl.run("probe = calls.probe()")


@contextlib.contextmanager
def open_probe(target: Target, command: str) -> Iterator[Probe]:
    """However the block ends, the Pico is left at its REPL, with the clock that it had and its strips dark."""
    if target.port == "sim":
        raise UcsledError(f"sim cannot sample pins, so it has no {command}; use --port emu or a real Pico")
    port_is_emulated = _port_is_emulated(target)  # first, as a soft reset can give the Pico another port
    with session(target) as repl:
        probe = Probe(repl, command, port_is_emulated)
        try:
            yield probe
        except BaseException as error:
            with contextlib.suppress(UcsledError):
                probe.recover(interrupted=not isinstance(error, UcsledError))
            with contextlib.suppress(UcsledError):
                probe.restore_clock()
            raise
        probe.restore_clock()


def _port_is_emulated(target: Target) -> bool | None:
    """An emulator can copy any register, so a chip's own word is no proof. Anything may lie behind a pty."""
    if target.virtual:
        return True
    device = os.path.realpath(target.port) if os.path.islink(target.port) else target.port
    if device == "auto" or any(port.vid and port.device.lower() == device.lower() for port in comports()):
        return False
    return None


def _read_report(printed: str, lines: Sequence[Line]) -> list[Runs]:
    try:
        fields = [row.split(":") for row in printed.split()]
        return [
            read_runs(base64.b64decode(data, validate=True), int(last_x) if last_x else None, line.lag_clocks)
            for (data, last_x), line in zip(fields, lines, strict=True)
        ]
    except ValueError:
        raise UcsledError("the samples came damaged; check that no other program uses the Pico's port") from None
