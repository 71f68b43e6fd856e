"""Buttons and the knob. Each is asked every few milliseconds."""

import time

from machine import ADC, Pin
from micropython import const

_PRESS_MS = const(4)  # for which a button must be down, so that a spike on a long wire is no press
_RELEASE_MS = const(25)  # and up, which outlasts its bouncing
_HOLD_MS = const(600)

_FULL = const(65535)  # of the ADC
_SLACK = const(1300)  # by which the reading may wander without moving the knob
_DEAD_END = const(700)  # as few knobs reach their very ends
_SMOOTHING = const(4)  # each reading counts for one part in so many
_LEVELS = const(128)


class Button:
    """It joins its pin to ground. With a `hold`, a press counts when it ends."""

    def __init__(self, pin: int, press: "str | None" = None, hold: "str | None" = None) -> None:
        self._pin, self._press, self._hold = Pin(pin, Pin.IN, Pin.PULL_UP), press, hold
        self._is_down = self._undecided = False
        self._pressed_ms = self._seen_down_ms = time.ticks_ms()

    def action(self) -> "str | None":
        """What it asks for now."""
        if self._pin():
            if self._is_down and time.ticks_diff(time.ticks_ms(), self._seen_down_ms) >= _RELEASE_MS:
                self._is_down = False
                return self._press if self._undecided else None
            return None
        now_ms = self._seen_down_ms = time.ticks_ms()
        if not self._is_down:
            time.sleep_ms(_PRESS_MS)
            self._is_down, self._pressed_ms, self._undecided = not self._pin(), now_ms, bool(self._hold)
            return self._press if self._is_down and not self._hold else None
        if self._undecided and time.ticks_diff(now_ms, self._pressed_ms) >= _HOLD_MS:
            self._undecided = False
            return self._hold
        return None


class Knob:
    """A potentiometer. Its position trails the smoothed reading by some slack, so that noise does not move it."""

    def __init__(self, pin: int) -> None:
        self._adc = ADC(Pin(pin))
        self._smoothed = self._position = sum(self._adc.read_u16() for _ in range(_SMOOTHING)) // _SMOOTHING
        self._level = -1

    def brightness(self) -> "float | None":
        """None unless it has changed. It goes by the square of the position, which looks even to the eye."""
        self._smoothed += (self._adc.read_u16() - self._smoothed) // _SMOOTHING
        if self._level >= 0 and -_SLACK <= self._smoothed - self._position <= _SLACK:
            return None
        self._position = min(max(self._position, self._smoothed - _SLACK), self._smoothed + _SLACK)
        end = _SLACK + _DEAD_END
        level = min(max(0, (self._position - end) * _LEVELS // (_FULL - 2 * end)), _LEVELS)
        if level == self._level:
            return None
        self._level = level
        return level * level / (_LEVELS * _LEVELS)
