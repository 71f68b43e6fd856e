"""Runs on the emulated Pico: times each call of a class with pi_pico_neopixel's interface."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_ROUNDS = 3
_PIXEL_US = 41  # on the wire, at most


def _least_us(work: "Callable[[], object]", idle_us: int) -> int:
    """Each round starts with a collected heap and an idle wire."""
    times_us = []
    for _ in range(_ROUNDS):
        time.sleep_us(idle_us)
        gc.collect()
        start = time.ticks_us()
        work()
        times_us.append(time.ticks_diff(time.ticks_us(), start))
    return min(times_us)


def call_costs_us(kind: "Any", count: int, mode: str, transfer_mode: str) -> "dict[str, int]":
    gc.collect()
    start = time.ticks_us()
    strip = kind(count, 0, 2, mode, transfer_mode=transfer_mode)
    making_us = time.ticks_diff(time.ticks_us(), start)
    colour, other = (200, 100, 50, 25)[: len(mode)], (0, 30, 250, 90)[: len(mode)]
    colours = [colour] * 8
    calls = {
        "brightness": lambda: strip.brightness(100),
        "len": lambda: len(strip),
        "set_pixel": lambda: strip.set_pixel(3, colour),
        "get_pixel": lambda: strip.get_pixel(3),
        "[i] =": lambda: _assign(strip, colour),
        "[i]": lambda: strip[3],
        "[:8] = colour": lambda: _assign_eight(strip, colour),
        "[:8] = list": lambda: _assign_eight(strip, colours),
        "set_pixel_line": lambda: strip.set_pixel_line(0, count - 1, colour),
        "set_pixel_line_gradient": lambda: strip.set_pixel_line_gradient(0, 7, colour, other),
        "colorHSV": lambda: strip.colorHSV(30000, 200, 150),
        "rotate_left": lambda: strip.rotate_left(1),
        "rotate_right": lambda: strip.rotate_right(1),
        "clear": lambda: strip.clear(),
        "fill": lambda: strip.fill(colour),
        "show": lambda: strip.show(),
    }
    costs_us = {name: _least_us(calls[name], count * _PIXEL_US if name == "show" else 0) for name in sorted(calls)}
    costs_us["Neopixel()"] = making_us
    return costs_us


def _assign(strip: "Any", colour: "Any") -> None:
    strip[3] = colour


def _assign_eight(strip: "Any", colours: "Any") -> None:
    strip[:8] = colours
