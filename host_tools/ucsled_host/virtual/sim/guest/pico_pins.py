"""The classes and functions of `machine` that work on a pin."""

import binascii

import host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LED = 25
_RADIO_PINS = {"LED": -1, "WL_GPIO0": -1, "WL_GPIO1": -2, "WL_GPIO2": -3}  # a Pico W's, which are no GPIOs
_pins: "dict[int, Pin]" = {}


def _number_of(id: "Any") -> int:
    if isinstance(id, Pin):
        return id.number
    if isinstance(id, str):
        if host.board["wifi"] and id in _RADIO_PINS:
            return _RADIO_PINS[id]
        digits = id[4:] if id.startswith("GPIO") else id[2:] if id.startswith("GP") else ""
        if id != "LED" and not digits.isdigit():
            raise ValueError(f'unknown named pin "{id}"')
        id = int(digits) if digits else _LED
    if not (isinstance(id, int) and 0 <= id < host.board["gpios"]):
        raise ValueError("invalid pin")
    return int(id)


def _gpio(id: "Any") -> int:
    if _number_of(id) < 0:
        raise ValueError("expecting a regular GPIO Pin")
    return _number_of(id)


class _Names:
    def __getattr__(self, name: str) -> "Pin":
        return Pin(name)


class _Interrupt:
    def __init__(self, pin: "Pin", handler: "Any", trigger: int, hard: bool) -> None:
        self._pin, self._handler, self._trigger, self._flags = pin, handler, trigger, 0
        self._switch_off = (lambda: pin.irq(None)) if hard else None
        host.callbacks[pin.number] = self._fire if handler else None
        host.call("pin_irq", pin.number, host.whole(trigger) if handler else 0)

    def flags(self) -> int:
        return self._flags

    def trigger(self) -> int:
        return self._trigger

    def _fire(self, flags: int) -> None:
        self._flags = flags
        host.call_back(self._handler, self._pin, switch_off=self._switch_off)


class Pin:
    """There is one object for each pin, as handlers compare the pin that they are given."""

    IN, OUT, OPEN_DRAIN, ALT = 0, 1, 2, 3
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8
    board = cpu = _Names()
    number: int
    _settings = "mode=ALT, pull=PULL_DOWN, alt=31"
    _mode = _radio_level = 0
    _interrupt: "_Interrupt | None" = None

    def __new__(cls, *arguments: "Any", **_: "Any") -> "Any":
        if cls is Pin and arguments:
            return _pins.setdefault(_number_of(arguments[0]), object.__new__(cls))
        return object.__new__(cls)

    def __init__(self, id: "Any", *arguments: "Any", **options: "Any") -> None:
        self.number = _number_of(id)
        if arguments or options:
            self.init(*arguments, **options)

    def __repr__(self) -> str:
        return f"Pin({'GPIO' if self.number >= 0 else 'WL_GPIO'}{max(self.number, ~self.number)}, {self._settings})"

    def init(self, mode: "Any" = None, pull: "Any" = None, *, value: "Any" = None, alt: "Any" = None) -> None:
        if mode is not None and host.whole(mode) not in (Pin.IN, Pin.OUT, Pin.OPEN_DRAIN):
            if alt is not None:
                raise host.refusal("Pin.ALT")
            mode = self._mode  # the chip only hands it to the CPU
        pull = 0 if pull is None else host.whole(pull) & (Pin.PULL_UP | Pin.PULL_DOWN)
        self._mode = self._mode if mode is None else mode
        pulls = ("", ", pull=PULL_UP", ", pull=PULL_DOWN", ", pull=PULL_UP|PULL_DOWN")[pull]
        self._settings = "mode=" + ("IN", "OUT", "OPEN_DRAIN")[self._mode] + pulls
        if self.number >= 0:
            host.call("set_up_pin", self.number, mode, pull, None if value is None else bool(value))
        elif value is not None:
            self.value(value)

    def value(self, level: "Any" = None) -> "Any":
        if self.number < 0:
            self._radio_level = self._radio_level if level is None else int(bool(level))
            return self._radio_level if level is None else None
        return host.call("read_pin", self.number) if level is None else host.call("write_pin", self.number, bool(level))

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    def toggle(self) -> None:
        host.call("write_pin", self.number, None) if self.number >= 0 else self.value(not self._radio_level)

    def irq(self, *arguments: "Any", **options: "Any") -> "_Interrupt":
        if arguments or options or not self._interrupt:
            self._interrupt = self._new_interrupt(*arguments, **options)
        return self._interrupt

    def _new_interrupt(
        self, handler: "Any" = None, trigger: int = IRQ_FALLING | IRQ_RISING, hard: bool = False
    ) -> "_Interrupt":
        _gpio(self)
        return _Interrupt(self, handler, trigger, hard)

    __call__, high, low = value, on, off


class Signal:
    def __init__(self, *arguments: "Any", invert: bool = False, **options: "Any") -> None:
        self._pin, self._invert = Pin(*arguments, **options), bool(invert)

    def value(self, level: "Any" = None) -> "Any":
        return self._pin() ^ self._invert if level is None else self._pin(bool(level) ^ self._invert)

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    __call__ = value


class ADC:
    CORE_TEMP = 4

    def __init__(self, source: "Any") -> None:
        is_channel = isinstance(source, int) and 0 <= source <= ADC.CORE_TEMP
        self._channel = source if is_channel else host.call("set_up_adc", _number_of(source))

    def read_u16(self) -> int:
        reading: int = host.call("read_adc", self._channel)
        return reading << 4 | reading >> 8


class PWM:
    def __init__(self, pin: "Any", *arguments: "Any", **options: "Any") -> None:
        self._pin = _gpio(pin)
        host.call("start_pwm", self._pin)
        self.init(*arguments, **options)

    def init(self, freq: "Any" = None, *, duty_u16: "Any" = None, duty_ns: "Any" = None, invert: "Any" = None) -> None:
        for name, value in (("invert", invert), ("freq", freq), ("duty_u16", duty_u16), ("duty_ns", duty_ns)):
            if value is not None:
                self._setting(name, value)

    def deinit(self) -> None:
        host.call("stop_pwm", self._pin)

    def freq(self, value: "int | None" = None) -> "Any":
        return self._setting("freq", value)

    def duty_u16(self, value: "int | None" = None) -> "Any":
        return self._setting("duty_u16", value)

    def duty_ns(self, value: "int | None" = None) -> "Any":
        return self._setting("duty_ns", value)

    def _setting(self, name: str, value: "int | None") -> "Any":
        return host.call("pwm", self._pin, name, None if value is None else host.whole(value))


def bitstream(pin: "Any", encoding: int, timing: "Any", data: "Any", _pixels: "Any" = None) -> None:
    if encoding:
        raise ValueError("encoding")
    if len(timing) != 4:
        raise ValueError(f"requested length 4 but object has length {len(timing)}")
    times_ns = [host.whole(time_ns) for time_ns in timing]
    host.call("bitstream", _gpio(pin), times_ns, binascii.hexlify(data).decode(), _pixels)


def time_pulse_us(pin: "Any", level: int, timeout_us: int = 1_000_000) -> int:
    for waiting, timed_out in ((not level, -2), (bool(level), -1)):
        start_ns = now_ns = host.call("now")
        while Pin(pin).value() == waiting:
            now_ns = host.call("now")
            if now_ns - start_ns >= 1000 * timeout_us:
                return timed_out
    return int(host.call("now") - start_ns) // 1000
