"""Times a piece of work, for `ucsled selftest` and the benchmarks."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

COLOUR = (200, 100, 50)


def cost(work: "Callable[[], object]") -> "tuple[int, int]":
    """Microseconds and bytes of heap."""
    gc.collect()
    heap = gc.mem_alloc()
    start = time.ticks_us()
    work()
    elapsed_us = time.ticks_diff(time.ticks_us(), start)
    return elapsed_us, gc.mem_alloc() - heap


def set_each(pixels: "Any", count: int) -> None:
    colour = COLOUR
    for index in range(count):
        pixels[index] = colour
