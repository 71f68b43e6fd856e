"""Finds pins that do not follow what drives them. The `inverted` ones rest high, and the others low."""

import time

from machine import Pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_SETTLE_US = 50  # a pull empties or fills 200 pF in this time

_watched: "list[Pin]" = []
_moved: "list[Pin]" = []


def held_high(numbers: "list[int]", inverted: "Sequence[int]" = ()) -> "list[int]":
    """Drive them to rest, and return those that do not follow: their chips' line is held high."""
    pins = [Pin(number, Pin.OUT, value=number in inverted) for number in numbers]
    time.sleep_us(_SETTLE_US)
    return [number for number, pin in zip(numbers, pins) if pin() != (number in inverted)]


def watch(numbers: "list[int]", inverted: "Sequence[int]" = ()) -> bool:
    """Watch these pins, which are at rest, in place of those before. Returns whether one of those left its rest."""
    for pin in _watched:
        pin.irq(None)
    moved = bool(_moved)
    _watched[:], _moved[:] = [Pin(number) for number in numbers], []
    for number, pin in zip(numbers, _watched):
        pin.irq(_on_move, Pin.IRQ_FALLING if number in inverted else Pin.IRQ_RISING)
    return moved


def _on_move(pin: Pin) -> None:
    pin.irq(None)
    _moved.append(pin)


def stuck_pins(numbers: "list[int]", inverted: "Sequence[int]" = ()) -> "list[tuple[int, bool, int]]":
    """Each fault as a pin, the level that it wrongly has, and the pin that holds it there or else -1.

    It drives each out of its rest for a moment, which a strip takes for a stray bit. The last goes first, so that a
    UCS3906 gets its latch before its clock. It leaves them all at rest, and the faulty ones by their pull alone.
    """
    rests = {number: number in inverted for number in numbers}
    faults: list[tuple[int, bool, int]] = []
    try:
        for number, rest in rests.items():
            _let_go(number, rest)
        for number in reversed(numbers):
            rest = rests[number]
            high_while = {level: _high_while(rests, number, level) for level in (not rest, rest)}
            _let_go(number, rest)
            faults += [(number, not level, -1) for level, high in high_while.items() if (number in high) != level]
            joined = high_while[True] - high_while[False]
            faults += [(other, not rests[other], number) for other in joined if other < number]
    finally:
        for number, rest in rests.items():
            if not any(number in (pin, other) for pin, _, other in faults):
                Pin(number, Pin.OUT, value=rest)
    return faults


def _let_go(number: int, rest: bool) -> None:
    """From its rest, as an RP2350's pull-down cannot bring a pin down (erratum E9)."""
    Pin(number, Pin.OUT, value=rest).init(Pin.IN, Pin.PULL_UP if rest else Pin.PULL_DOWN)


def _high_while(rests: "dict[int, bool]", driven: int, level: bool) -> "set[int]":
    Pin(driven, Pin.OUT, value=level)
    for number, rest in rests.items():
        if number != driven and not rest and Pin(number)():  # crosstalk can leave it high, by the same erratum
            _let_go(number, rest)
    time.sleep_us(_SETTLE_US)
    return {number for number in rests if Pin(number)()}
