"""`sim`: the firmware runs in a guest process, and its calls to the hardware are answered here.

Time is virtual. It moves only by sleeps, by a small cost for each call and in loops that make none, so Python
itself is all but infinitely fast and nothing passes a timing check by being slow.
"""

import math
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...boards.picos import Pico
from ...chips.edges import Edges
from ...chips.recording import Recording
from ...chips.wiring import Wiring
from ...errors import UcsledError
from ...pio.assembler import assemble
from ..pico import MAILBOX, VirtualPico
from . import bitstream
from .gpio import Gpio
from .loops import count_turns
from .pace import Pace
from .pins import Pins
from .pio import Pio
from .process import Guest
from .pwm import Pwm

_USB_BYTE_NS = 7_800
_RING_BYTES = 512
_SIGNAL_AFTER_S = 0.3
_STUCK_AFTER_S = 5.0
_POWER_ON_S = 1_609_459_200  # a Pico's calendar starts on 2021-01-01


class Sim(VirtualPico):
    """Its methods named `do_...`, and those of its parts, are the calls that the guest can make."""

    _timers: dict[int, tuple[float, float]]  # when each is due, and its period
    _waiting: tuple[float, bool] | None  # until when, and whether input ends it
    _clock_stopped_ns: float | None
    _calendar_ns: int  # at the time 0

    def __init__(self, recording: Recording, pico: Pico) -> None:
        super().__init__(recording)
        self.notes: dict[str, None] = {}
        """What a script's output may not show, in order: refusals that it caught, resets and such."""
        self._pico = pico
        self._folder = tempfile.TemporaryDirectory(prefix="ucsled-")
        self.flash = Path(self._folder.name)
        self._now_ns = 0.0
        self._pins = Pins()
        self._guest: Guest | None = None
        self.power_cycle()

    @property
    def now_ns(self) -> float:
        return self._now_ns

    def write_files(self, files: Mapping[str, bytes]) -> None:
        for name, data in files.items():
            (self.flash / name).parent.mkdir(parents=True, exist_ok=True)
            (self.flash / name).write_bytes(data)

    def power_cycle(self) -> None:
        self._gpio = Gpio(self._pico.gpios, self._pins, self.inputs, lambda: self._now_ns)
        self._pio = Pio(self._pico, self._pins)
        self._pwm = Pwm(self._pins, lambda: self._pio.clock_hz)
        self._clock_stopped_ns = None
        self._was_reset = False
        self.do_rtc(_POWER_ON_S)
        self.input.clear()
        self.do_soft_reset(False)

    def close(self) -> None:
        self._stop_guest()
        self._folder.cleanup()

    def _stop_guest(self) -> None:
        if self._guest:
            self._guest.close()
        self._guest = None

    def _run(self, until_ns: float) -> None:
        printed = len(self.output)
        while self._now_ns < until_ns and len(self.output) == printed:
            if self._guest is None:
                self._guest, self._heard_s = Guest(self.flash, self._raw_repl), math.inf
            if self._waiting:
                self._wait(until_ns)
            elif message := self._guest.receive(0.05):
                self._heard_s = time.perf_counter()
                if isinstance(message, bytes):
                    self.do_write(message.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n").hex())
                else:
                    self._serve(*message)
            else:
                silent_s = time.perf_counter() - self._heard_s
                if silent_s > _SIGNAL_AFTER_S and self._take_interrupt():
                    self._heard_s = time.perf_counter()
                    self._guest.interrupt()
                elif silent_s > _STUCK_AFTER_S:  # minutes of a Pico's time, so let the hardware go on
                    self._now_ns = until_ns
                    self.notes["the script long made no call to the hardware, so time passed without callbacks"] = None
                return

    def _take_edges(self) -> Edges:
        self._catch_up()
        return self._pins.take_edges(self._now_ns)

    def _catch_up(self) -> None:
        if self._clock_stopped_ns is not None:
            for part in (self._pio, self._pwm):
                part.skip(self._now_ns - self._clock_stopped_ns)
            self._clock_stopped_ns = self._now_ns
        self._pio.catch_up(self._now_ns)
        self._pwm.catch_up(self._now_ns)

    def _serve(self, number: int, name: str, *arguments: Any) -> None:
        self._request = number
        self._now_ns += self._pace.cost_ns(name, self.inputs.next_ns - self._now_ns)
        self._take_inputs()
        result = error = None
        try:
            result = self._handler(f"do_{name}")(*arguments)
        except UcsledError as refusal:
            error = ("NotImplementedError", f"{refusal}; use --port emu")
        except OSError as refusal:
            error = ("OSError", refusal.args[0])
        except (ValueError, TypeError, RuntimeError, ArithmeticError, LookupError, AttributeError) as refusal:
            error = (type(refusal).__name__, str(refusal))
        if error and error[0] == "NotImplementedError":
            self.do_refuse(error[1])
        if self._guest and not self._waiting:
            self._answer(result, error)

    def _handler(self, name: str) -> Any:
        if handler := getattr(self, name, None):
            return handler
        self._catch_up()
        return getattr(self._pio, name, None) or getattr(self._gpio, name, None) or getattr(self._pwm, name)

    def _take_inputs(self) -> None:
        while self.inputs.next_ns <= self._now_ns:
            self._gpio.sense(self.inputs.take())
            self._pace.stir()

    def _answer(self, result: Any, error: Any = None) -> None:
        assert self._guest
        self._take_inputs()
        fired = [(timer, 0) for timer, (due_ns, _) in self._timers.items() if due_ns <= self._now_ns]
        for timer, _ in fired:
            due_ns, period_ns = self._timers.pop(timer)
            if period_ns:
                self._timers[timer] = (due_ns + period_ns, period_ns)
        if fired:
            self._pace.stir()
        while self._gpio.edges:
            fired.append(self._gpio.edges.popitem())
        self._heard_s = time.perf_counter()
        self._guest.reply([self._request, result, error, fired, self._take_interrupt()])

    def _wait(self, until_ns: float) -> None:
        assert self._waiting
        end_ns, wakes_on_input = self._waiting
        wake_ns = min([end_ns, *(due_ns for due_ns, _ in self._timers.values())])
        if (wakes_on_input and self.input) or self._interrupt_at() >= 0:
            wake_ns = self._now_ns
        self._now_ns = max(self._now_ns, min(wake_ns, until_ns, self.inputs.next_ns))
        self._take_inputs()
        if wake_ns <= self._now_ns or self._gpio.edges:
            if self._clock_stopped_ns is not None:
                self._catch_up()
                self._clock_stopped_ns = None
                self._pio.do_freq(self._pico.clock_hz)
            self._waiting = None
            self._answer(None if end_ns == math.inf else max(0, round(end_ns - self._now_ns)))

    def _interrupt_at(self) -> int:
        return self.input.find(self._interrupt_byte, 0, _RING_BYTES) if self._interrupt_byte >= 0 else -1

    def _take_interrupt(self) -> bool:
        at = self._interrupt_at()
        del self.input[: at + 1]
        return at >= 0

    def do_soft_reset(self, raw_repl: bool) -> None:
        self._stop_guest()
        self._catch_up()
        for part in (self._pio, self._pwm, self._gpio):
            part.soft_reset()
        self.data_port.remove()
        self._raw_repl = raw_repl
        self._timers = {}
        self._waiting = None
        self._interrupt_byte = -1
        self._pace = Pace()

    def do_reset(self) -> None:
        self._catch_up()
        self.power_cycle()
        self._was_reset = True
        self.notes["the script, or its watchdog, reset the Pico, and so ended"] = None

    def do_board(self) -> dict[str, Any]:
        pico = self._pico
        chip = "RP2040" if pico.blocks == 2 else "RP2350"
        return {
            "name": f"{'Raspberry Pi ' + pico.title if pico.reserved else 'Generic board'} with {chip}",
            "gpios": pico.gpios,
            "wifi": pico.wifi,
            "flash_blocks": pico.flash_blocks,
            "was_reset": self._was_reset,
        }

    def do_rtc(self, seconds: int | None) -> int:
        """Sets the calendar, unless None. Returns its time at the clock's 0, in ns."""
        if seconds is not None:
            self._calendar_ns = seconds * 1_000_000_000 - int(self._now_ns)
        return self._calendar_ns

    def do_now(self) -> int:
        return int(self._now_ns)

    def do_wait(self, duration_ns: int | None, wakes_on_input: bool) -> None:
        """Answered later, with the time that is left: a timer, a pin's interrupt or Ctrl-C ends it early."""
        self._waiting = (math.inf if duration_ns is None else self._now_ns + duration_ns, wakes_on_input)

    def do_lightsleep(self, duration_ns: int | None) -> None:
        """PIO and PWM stand still, whatever is on the wire, and wake at the usual system clock."""
        self._catch_up()
        self._clock_stopped_ns = self._now_ns
        self.do_wait(duration_ns, False)

    def do_timer(self, timer: int, delay_ns: int | None, periodic: bool = False) -> None:
        self._timers.pop(timer, None)
        if delay_ns is not None:
            self._timers[timer] = (self._now_ns + delay_ns, delay_ns * periodic)

    def do_kbd_intr(self, byte: int) -> None:
        self._interrupt_byte = byte

    def do_readable(self) -> bool:
        return bool(self.input)

    def do_read(self, size: int, ends: Sequence[int] = ()) -> str:
        size = min([size, *(self.input.index(end) + 1 for end in ends if end in self.input)])
        data = self.input[:size]
        del self.input[:size]
        self._now_ns += _USB_BYTE_NS * len(data)
        return data.hex()

    def do_write(self, data: str) -> None:
        self.output += bytes.fromhex(data)
        self._now_ns += _USB_BYTE_NS * len(data) // 2

    def do_write_pin(self, pin: int, value: bool | None) -> None:
        """Here because bit-banging makes this call so often, and the other parts need not catch up for it."""
        before = self._pins.level
        self._gpio.do_write_pin(pin, value)
        if self._pins.level != before:
            self._pace.stir()

    def do_write_register(self, address: int, value: int) -> None:
        if address == MAILBOX:
            self._deliver(value)
        else:
            self._catch_up()
            self._pio.do_write_register(address, value)

    def do_data_port(self, present: bool) -> None:
        self.data_port.remove()
        self.data_port.present = present

    def do_data_read(self, most: int) -> str:
        return self.data_port.take(most).hex()

    def do_data_write(self, data: str) -> None:
        self.data_port.output += bytes.fromhex(data)

    def do_bitstream(self, pin: int, timing_ns: list[int], data: str, pixels: tuple[int, str] | None) -> None:
        """`pixels` is what stock `neopixel` knows of its strip."""
        sent = bytes.fromhex(data)
        self._catch_up()
        if self._spare_pins and sent:
            self._assume_chain(Wiring.likely(pin, sum(timing_ns[:2]), 8 * len(sent), pixels), grows=not pixels)
        times_ns = self._now_ns + bitstream.edge_times_ns(timing_ns, sent, self._pio.clock_hz)
        self._gpio.send(pin, times_ns[:-1])
        self._now_ns = float(times_ns[-1]) + bitstream.CALL_NS

    def _assume_chain(self, wiring: Wiring, *, grows: bool) -> None:
        """Unless the pin has a chain. That of a stock `NeoPixel` gives way to a longer one's."""
        if not self.recording.track_on(wiring.pins[0]):
            self._make_way(wiring.pins)
        there = self.recording.track_on(wiring.pins[0])
        if not there or (there.assumed and not grows and (there.chain.wiring.count or 0) < (wiring.count or 0)):
            self._record()
            self._assume(wiring, grows=grows)

    def do_assemble(self, source: str) -> list[Any]:
        program = assemble(source)
        return [program.words, dict(program.settings)]

    def do_count_turns(self, source: str) -> str:
        return count_turns(bytes.fromhex(source)).hex()

    def do_wrong_type(self, call: str) -> None:
        raise TypeError(f"can't convert an argument to int (in {call})")

    def do_refuse(self, why: str) -> None:
        self.notes[why] = None
