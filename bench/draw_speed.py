"""The drawing calls on `emu`, beside stock `neopixel` and FastLED."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, Row, emulated

_PIXELS = 1024
_STRIP = f"Strip('UCS1904', 2, {_PIXELS}, gamma=2.2, brightness=0.5)"
_FRAME_US = 1e6 / 30
_LEAST_OVER_STOCK = 9.2
_MATRIX_PIXEL_US = 51.4
_LARGE_FRAME_US = 33_000

# The work, its call, the target in us, and what FastLED 3.6.0 (-O2) takes on the same emulated core.
_WHOLE_CALLS = (
    ("noise, 32 x 32", "noise(field, 32, 1000, 2000, 3000)", 2565, "4870 us"),
    ("paint", "strip.paint(field, PALETTE, 9)", 313, "484 us"),
    ("blur", "strip.blur(0.5)", 700, "918 us"),
    ("blend", "strip.blend(canvas, 0.25)", 532, "410 us"),
    ("gradient", "strip.gradient((0, 1, 1), (360, 1, 1))", 791, "791 us"),
    ("gradient, of saturation and value too", "strip.gradient((0, 1, 1), (300, 0.5, 0.25))", 1086, None),
    ("Matrix.load, 32 x 32", "matrix.load(picture)", 1584, None),
    ("Matrix.load, 32 x 32 as four panels", "panels.load(picture)", None, None),
    ("Matrix.paint, 32 x 32", "matrix.paint(field, PALETTE, 9)", None, None),
    ("Matrix.blur, 32 x 32", "matrix.blur(0.5)", None, "2450 us"),
    ("Matrix.blend, 32 x 32", "matrix.blend(canvas, 0.25)", None, None),
)

# 64 pixels of each kind, the same kind to blend in, and whether they have white.
_KINDS = {
    "a strip": ("Strip('UCS1904', 2, 64)", "Canvas(64)", False),
    "an RGBW strip": ("Strip('UCS2904B', 3, 64)", "Canvas(64, bpp=4)", True),
    "depth 10": ("Strip('UCS3903', 4, 64, depth=10)", "Canvas(64, depth=10)", False),
    "a lane": ("Bank('UCS2904B', 5, 2, 64)[1]", "Canvas(64, bpp=4)", True),
    "a canvas": ("Canvas(64, bpp=4)", "Canvas(64)", True),
    "a matrix": ("Matrix(Bank('UCS2904B', 7, 2, [35, 29]), 8, 8)", "Matrix(Canvas(64, bpp=4), 8, 8)", True),
    "panels": ("Matrix(Bank('UCS2904B', 9, 2, [35, 29]), 8, 8, panels=(2, 2))", "Canvas(64, bpp=4)", True),
}


@contextlib.contextmanager
def _drawing(watched: bool = False) -> Iterator[Bench]:
    with emulated(watched) as bench:
        bench.repl.run((Path(__file__).parent / "pico" / "draw_calls.py").read_text())
        bench.repl.run("from ucsled.draw import Canvas")
        yield bench


def computed_colours() -> list[Row]:
    with _drawing() as (repl, *_):
        repl.run(f"import machine, neopixel\nstock = neopixel.NeoPixel(machine.Pin(3), {_PIXELS})\nstrip = {_STRIP}")
        repl.run("by_set_rgb(strip, 1, 0)")
        stock_us, tuple_us, set_us = (
            repl.value(f"cost(lambda: {loop}({pixels}, {_PIXELS}, 7))")[0] / _PIXELS
            for loop, pixels in (("by_tuple", "stock"), ("by_tuple", "strip"), ("by_set_rgb", "strip"))
        )
        show_us, _ = repl.value("cost(strip.show)")
        repl.run("matrix = Matrix(strip, 32, 32)\nmatrix.set_rgb(0, 0, 0, 0, 0)")
        xy_set_us = repl.value("cost(lambda: matrix_by_set_rgb(matrix))")[0] / _PIXELS
        repl.run("matrix = Matrix(strip, 32, 32, panels=(2, 2))")
        panels_set_us = repl.value("cost(lambda: matrix_by_set_rgb(matrix))")[0] / _PIXELS

    def beside_stock(own_us: float) -> str:
        return f"{own_us:.1f} us, neopixel {stock_us:.0f} us: {stock_us / own_us:.1f} x"

    return [
        Row("A computed colour by strip[i] = (r, g, b), with its loop", beside_stock(tuple_us)),
        Row(
            "A computed colour by set_rgb, with its loop",
            beside_stock(set_us),
            f"{_LEAST_OVER_STOCK} x",
            stock_us >= _LEAST_OVER_STOCK * set_us,
        ),
        Row(
            "Matrix.set_rgb, with its loop",
            f"{xy_set_us:.1f} us",
            f"{_MATRIX_PIXEL_US} us",
            xy_set_us <= _MATRIX_PIXEL_US,
        ),
        Row("Matrix.set_rgb on four panels, with its loop", f"{panels_set_us:.1f} us"),
        # A tuple costs more as garbage piles up, so a script that never collects manages fewer.
        _at_30_fps("computed tuples, after a collection", _PIXELS, _PIXELS * tuple_us + show_us),
        _at_30_fps("set_rgb", _PIXELS, _PIXELS * set_us + show_us),
    ]


def whole_calls() -> list[Row]:
    rows = []
    with _drawing() as (repl, *_):
        repl.run(
            f"strip, canvas, field = {_STRIP}, Canvas({_PIXELS}), bytearray({_PIXELS})\n"
            "matrix, picture = Matrix(strip, 32, 32), bytes(range(256)) * 12\n"
            "panels = Matrix(strip, 32, 32, panels=(2, 2))\n"
            "canvas.load(picture)"
        )
        for work, call, target_us, fastled in _WHOLE_CALLS:
            own_us, _ = repl.value(f"later_cost(lambda: {call})")
            measured = f"{own_us} us, FastLED {fastled}" if fastled else f"{own_us} us"
            rows.append(
                Row(work, measured, f"{target_us} us", own_us <= target_us) if target_us else Row(work, measured)
            )
    return rows


def heap() -> list[Row]:
    rows = []
    with _drawing() as (repl, *_):
        for kind, (pixels, other, has_white) in _KINDS.items():
            taken = repl.value(f"heap_taken({pixels}, {other}, 64, {has_white})")
            takers = ", ".join(f"{call} {size} bytes" for call, size in sorted(taken.items()) if size)
            rows.append(Row(f"Heap taken by drawing on {kind}", takers or "0 bytes", "0", not takers))
    return rows


def _at_30_fps(way: str, count: int, frame_us: float) -> Row:
    """Scaled from the CPU time of one frame."""
    measured = f"{count * _FRAME_US / frame_us:.0f}, from {frame_us / 1000:.1f} ms for {count}"
    return Row(f"Pixels that a script draws and shows at 30 fps, by {way}", measured)


def large_matrix() -> list[Row]:
    with _drawing(watched=True) as bench:
        bench.repl.run(
            f"bank = Bank('UCS1904', 2, 8, {_PIXELS}, gamma=2.2, brightness=0.5)\n"
            "matrix, field = Matrix(bank, 128, 64), bytearray(128 * 64)\n"
            "def draw(turn): by_noise(matrix, field, 128, turn)\n"
            "draw(0)"
        )
        frame_us = bench.repl.value("frame_us(draw, bank)")
        bench.repl.run("for turn in range(2):\n draw(turn)\n bank.show()\nbank.wait()")
        fps = bench.fps()
    return [
        Row(
            "noise, paint and show(), 128 x 64 on a bank of 8",
            f"{frame_us / 1000:.1f} ms; {fps:.1f} fps at the pins",
            f"{_LARGE_FRAME_US // 1000} ms",
            frame_us <= _LARGE_FRAME_US,
        ),
        _at_30_fps("noise and paint", 8 * _PIXELS, frame_us),
    ]


EMULATED = [computed_colours, large_matrix, heap, whole_calls]
