"""Runs on the emulated Pico: the drawing that bench/draw_speed.py times, written as a user would write it."""

from ucsled._probe.stopwatch import cost
from ucsled.draw import Palette, noise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

PALETTE = Palette("rainbow")


def later_cost(work: "Callable[[], object]") -> "tuple[int, int]":
    """Microseconds and bytes of heap, after the first use."""
    work()
    return cost(work)


def by_tuple(pixels: "Any", count: int, turn: int) -> None:
    for i in range(count):
        level = (i + turn) & 255
        pixels[i] = (level, 255 - level, level >> 1)


def by_set_rgb(pixels: "Any", count: int, turn: int) -> None:
    for i in range(count):
        level = (i + turn) & 255
        pixels.set_rgb(i, level, 255 - level, level >> 1)


def matrix_by_set_rgb(matrix: "Any") -> None:
    for y in range(matrix.height):
        for x in range(matrix.width):
            matrix.set_rgb(x, y, x, y, 50)


def by_noise(pixels: "Any", field: bytearray, width: int, turn: int) -> None:
    noise(field, width, z=8 * turn + 77)
    pixels.paint(field, PALETTE, turn)


def frame_us(draw: "Callable[[int], None]", output: "Any") -> int:
    """The time to draw and show one frame, with an idle wire."""

    def frame() -> None:
        draw(1)
        output.show()

    output.wait()
    return cost(frame)[0]


def heap_taken(pixels: "Any", other: "Any", count: int, has_white: bool) -> "dict[str, int]":
    """Bytes that each call takes after its first use."""
    field = bytearray(count)
    calls = {
        "noise": lambda: noise(field, 8, 1000, 2000, 3000, 40),
        "paint": lambda: pixels.paint(field, PALETTE, 9),
        "blur": lambda: pixels.blur(0.5),
        "blend": lambda: pixels.blend(other, 0.25),
    }
    if hasattr(pixels, "width"):
        calls["set_rgb"] = lambda: pixels.set_rgb(1, 2, 200, 100, 50)
        calls["set_rgbw"] = lambda: pixels.set_rgbw(1, 2, 200, 100, 50, 255)
        calls["set_hsv"] = lambda: pixels.set_hsv(1, 2, 200, 100, 250)
    else:
        calls["set_rgb"] = lambda: pixels.set_rgb(1, 200, 100, 50)
        calls["set_rgbw"] = lambda: pixels.set_rgbw(1, 200, 100, 50, 255)
        calls["set_hsv"] = lambda: pixels.set_hsv(1, 200, 100, 250)
    return {name: later_cost(calls[name])[1] for name in calls if has_white or name != "set_rgbw"}
