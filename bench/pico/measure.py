"""Runs on the emulated Pico. Each function returns plain numbers for bench/firmware_speed.py."""

import gc

from ucsled._probe.stopwatch import cost, set_each

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def basics(pixels: "Any") -> "list[tuple[int, int]]":
    """The costs of setting every pixel, of a fill, and of a write, the same way for any driver."""
    count = len(pixels)
    return [cost(lambda: set_each(pixels, count)), cost(lambda: pixels.fill((200, 100, 50))), cost(pixels.write)]


def show_cost(output: "Any") -> "tuple[int, int]":
    with output:
        output.fill((200, 100, 50))
        return cost(output.show)


def pixel_calls(pixels: "Any", count: int) -> "tuple[float, float, int]":
    """Microseconds to set a pixel and to read one, with their loops, and to fill all."""
    set_us, _ = cost(lambda: set_each(pixels, count))
    get_us, _ = cost(lambda: [pixels[index] for index in range(count)])
    return set_us / count, get_us / count, cost(lambda: pixels.fill((200, 100, 50)))[0]


def held(make: "Callable[[], Any]") -> int:
    """Bytes of heap that a strip keeps."""
    gc.collect()
    before = gc.mem_alloc()
    with make():
        gc.collect()
        return gc.mem_alloc() - before


def show_all(outputs: "list[Any]", frames: int) -> None:
    for _ in range(frames):
        for output in outputs:
            output.show()
    for output in outputs:
        output.wait()
