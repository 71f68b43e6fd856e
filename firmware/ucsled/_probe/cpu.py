"""Runs the colour loops and times the driver, with the pin held at rest, so that nothing reaches a strip."""

import binascii

from machine import Pin
from micropython import const

from .._device import resources_of
from .._wire.strip import Strip
from .stopwatch import COLOUR, cost, set_each

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PIXELS = const(1024)


def wire_words(settings: "dict[str, Any]", pixels: "list[tuple[int, ...]]", frames: int) -> "list[bytes]":
    """The buffer that each `show()` hands to DMA, in base64."""
    with _muted(count=len(pixels), **settings) as strip:
        strip[:] = pixels
        wire, buffers = resources_of(strip).wire, []
        for _ in range(frames):
            strip.show()
            buffers.append(binascii.b2a_base64(wire.sent))
        return buffers


def cpu_times(pin: int, invert: bool = False) -> "list[tuple[str, float]]":
    """Microseconds for each piece of work on 1024 pixels."""
    every_step = {"gamma": 2.2, "brightness": 0.5, "balance": (1, 0.9, 0.8), "dither": True, "max_ma": 500}
    with _muted("UCS1904", pin, _PIXELS, invert, gamma=2.2, brightness=0.5) as strip:
        times = _drawing_times("", strip)
        frame = bytes(3 * _PIXELS)
        strip.load(frame)  # for any module that it has yet to import
        times.append(("load", cost(lambda: strip.load(frame))[0]))
        times.append(("show() with gamma and brightness", _show_us(strip)))
    with _muted("UCS1904", pin, _PIXELS, invert, **every_step) as strip:
        times.append(("show() with every step on", _show_us(strip)))
    with _muted("UCS2904B", pin, _PIXELS, invert, extract_white=True, **every_step) as strip:
        times.append(("the same on a UCS2904B, with white extraction", _show_us(strip)))
    try:
        import neopixel
    except ImportError:  # not every board's image has it
        return times
    return times + _drawing_times("neopixel's ", neopixel.NeoPixel(Pin(pin), _PIXELS))


def darken(output: "Any") -> int:
    """Send a dark frame and end the output. Returns the microseconds of that `show()`."""
    with output:
        output.fill(0)
        return cost(output.show)[0]


def _muted(chip: str, pin: int, count: int, invert: bool = False, **keywords: "Any") -> Strip:
    strip = Strip(chip, pin, count, invert=invert, **keywords)
    Pin(pin, Pin.OUT, value=invert)  # takes the pin from the state machine, which runs on
    return strip


def _drawing_times(whose: str, pixels: "Any") -> "list[tuple[str, float]]":
    each_us = cost(lambda: set_each(pixels, _PIXELS))[0] / _PIXELS
    return [(whose + "strip[i] = (r, g, b), each", each_us), (whose + "fill", cost(lambda: pixels.fill(COLOUR))[0])]


def _show_us(strip: Strip) -> int:
    strip.fill(COLOUR)
    return cost(strip.show)[0]
