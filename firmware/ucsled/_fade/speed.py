"""Drives a UCS3906's speed line, in the background or by hand, and never over its limit."""

import time

from machine import Pin, Timer

from .._common.chips import MAX_SPEED_HZ
from .._kernels.four_line import change

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_HALF_US = 500_000 // MAX_SPEED_HZ
_SLACK_US = 10  # lets a line at top speed catch up after a late callback
_WORTH_WAITING_US = 500


class SpeedLine:
    """A timer and not PWM, which cannot go under 8 Hz, follows the system clock and shares its slice."""

    after_cycle: "Callable[[], None] | None" = None  # called each time that the line has fallen

    def __init__(self, pin: Pin) -> None:
        self._pin = pin
        self._timer = Timer(-1)
        self._changed_us = time.ticks_us()
        self._high = False
        self._rate_hz: float = 0

    def run(self, rate_hz: float) -> None:
        if rate_hz == self._rate_hz:
            return
        self._rate_hz = rate_hz
        self._timer.deinit()
        if rate_hz:
            half_us = max(_HALF_US + _SLACK_US, 500_000 / rate_hz)
            self._timer.init(mode=Timer.PERIODIC, freq=1_000_000 / half_us, callback=self.tick)  # type: ignore[call-overload]

    def step(self, cycles: int) -> None:
        self.run(0)
        for _ in range(2 * cycles + self._high):
            time.sleep_us(max(0, self._early_us() - 20))
            self._toggle()

    def tick(self, _: "Timer | None" = None) -> None:
        """After a late callback the next one comes too soon: wait out a little, skip it for more."""
        if self._rate_hz and self._early_us() <= _WORTH_WAITING_US:  # one may be queued when the timer stops
            self._toggle()

    def _early_us(self) -> int:
        """How long until the line may change again."""
        since_us = time.ticks_diff(time.ticks_us(), self._changed_us)
        return max(0, _HALF_US - since_us) if since_us >= 0 else 0  # negative after minutes of rest

    def _toggle(self) -> None:
        self._high = not self._high
        self._changed_us = change(self._pin, self._high, self._changed_us, _HALF_US, time.ticks_us)
        if self.after_cycle and not self._high:
            self.after_cycle()
