"""The part of `machine` that light scripts use."""

import host
import pico_time
import repl
from pico_pins import ADC, PWM, Pin, Signal, bitstream, time_pulse_us
from pico_usb_device import USBDevice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

__all__ = [
    "ADC", "I2C", "I2S", "PWM", "PWRON_RESET", "RTC", "SPI", "UART", "WDT", "WDT_RESET", "Pin", "Signal", "SoftI2C",
    "SoftSPI", "Timer", "USBDevice", "bitstream", "bootloader", "deepsleep", "dht_readinto", "disable_irq",
    "enable_irq", "freq", "idle", "lightsleep", "mem8", "mem16", "mem32", "reset", "reset_cause", "soft_reset",
    "time_pulse_us", "unique_id",
]  # fmt: skip

PWRON_RESET, WDT_RESET = 1, 3
_LONGEST_WATCH_MS = 8388
_WATCHDOG = -1  # its timer, which no Timer has as its id

_NO_DEVICES = "use --port emu, where nothing answers on it, or a real Pico"
I2C, SoftI2C, SPI, SoftSPI, UART, I2S, dht_readinto = (
    host.refuser("machine." + name, _NO_DEVICES)
    for name in ("I2C", "SoftI2C", "SPI", "SoftSPI", "UART", "I2S", "dht_readinto")
)
bootloader = host.refuser("machine.bootloader", "use a real Pico")


class Timer:
    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, **settings: "Any") -> None:
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        period: int = 0xFFFFFFFF,
        tick_hz: int = 1000,
        freq: "float | None" = None,
        callback: "Any" = None,
        hard: bool = False,
    ) -> None:
        delay_us = int(1_000_000 / freq + 1e-6) if freq else int(period * 1_000_000 // tick_hz)
        switch_off = self.deinit if hard else None
        host.callbacks[id(self)] = callback and (lambda _: host.call_back(callback, self, switch_off=switch_off))
        host.call("timer", id(self), max(1, delay_us) * 1000, mode == Timer.PERIODIC)

    def deinit(self) -> None:
        host.callbacks.pop(id(self), None)
        host.call("timer", id(self), None)


class WDT:
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if host.whole(timeout) > _LONGEST_WATCH_MS:
            raise ValueError(f"timeout exceeds {_LONGEST_WATCH_MS}")
        self._timeout_ns = timeout * 1_000_000
        host.callbacks[_WATCHDOG] = lambda _: reset()
        self.feed()

    def feed(self) -> None:
        host.call("timer", _WATCHDOG, self._timeout_ns)


class RTC:
    def datetime(self, date: "Any" = None) -> "Any":
        if date is None:
            year, month, day, hour, minute, second, weekday, _ = pico_time.gmtime()
            return year, month, day, weekday, hour, minute, second, 0
        year, month, day, _, hour, minute, second, _ = (host.whole(value or 0) for value in date)
        host.call("rtc", pico_time.mktime((year, month, day, hour, minute, second, 0, 0)))
        return None


class _Memory:
    def __init__(self, bits: int) -> None:
        self._bits = bits

    def __getitem__(self, address: int) -> "Any":
        return self._call("read_register", address)

    def __setitem__(self, address: int, value: int) -> None:
        self._call("write_register", address, value)

    def _call(self, name: str, *arguments: int) -> "Any":
        if self._bits != 32:
            raise host.refusal(f"machine.mem{self._bits}")
        return host.call(name, *arguments)


mem8, mem16, mem32 = _Memory(8), _Memory(16), _Memory(32)


def freq(clock_hz: "int | None" = None, peripheral_hz: int = 0) -> "Any":
    now_hz = host.call("freq", clock_hz)
    return now_hz if clock_hz is None else None


def unique_id() -> bytes:
    return b"ucsledsm"


def disable_irq() -> bool:
    state, host.held = host.held, True
    return state


def enable_irq(state: bool) -> None:
    host.held = state


def idle() -> None:
    host.call("wait", 1_000_000, False)


def lightsleep(ms: "int | None" = None) -> None:
    """A timer or a pin's interrupt ends it early."""
    if ms is not None and host.whole(ms) <= 1:
        pico_time.sleep_ms(ms)
    else:
        host.call("lightsleep", ms and ms * 1_000_000)


def deepsleep(ms: "int | None" = None) -> None:
    lightsleep(ms)
    reset()


def reset() -> None:
    host.call("reset")


def reset_cause() -> int:
    return WDT_RESET if host.board["was_reset"] else PWRON_RESET


def soft_reset() -> None:
    if host.in_callback:
        raise SystemExit  # which is how a Pico begins one, and which never leaves a callback
    repl.soft_reset()
