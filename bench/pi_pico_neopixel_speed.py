"""`ucsled.neopixel.Neopixel` beside the class of the pi_pico_neopixel library.

The library is no part of this project, so its figures stand here. To measure it anew, name its neopixel.py in
PI_PICO_NEOPIXEL.
"""

import os
from pathlib import Path

from harness import Row, emulated

_CALLS = Path(__file__).parent / "pico" / "neopixel_calls.py"
_STRIPS = ((8, "GRB", "PUT"), (60, "GRBW", "DMA"), (1024, "GRB", "PUT"))  # count, mode, transfer_mode

# What `_costs_us` gave for blaz-r/pi_pico_neopixel at ddba697 on MicroPython 1.25.0, for each of _STRIPS.
_LIBRARY_US: dict[str, tuple[int, ...]] = {
    "Neopixel()": (1464, 1825, 5385),
    "[:8] = colour": (577, 786, 600),
    "[:8] = list": (2570, 3706, 2588),
    "[i]": (312, 521, 326),
    "[i] =": (403, 583, 395),
    "brightness": (50, 50, 52),
    "clear": (174, 400, 4239),
    "colorHSV": (130, 152, 129),
    "fill": (532, 911, 7120),
    "get_pixel": (298, 361, 316),
    "len": (50, 53, 51),
    "rotate_left": (137, 196, 964),
    "rotate_right": (142, 209, 963),
    "set_pixel": (324, 363, 313),
    "set_pixel_line": (536, 935, 7122),
    "set_pixel_line_gradient": (3563, 4166, 3632),
    "show": (323, 597, 30802),
}
# The target is the library's time, but for these calls at these counts, in which the library is the faster.
_TARGETS_US = {
    ("Neopixel()", 8): 40_640,
    ("Neopixel()", 60): 45_250,
    ("Neopixel()", 1024): 47_430,
    ("brightness", 60): 55,
    ("rotate_left", 60): 224,
    ("rotate_right", 60): 227,
    ("show", 8): 469,
}


def _costs_us(source: str) -> dict[str, tuple[int, ...]]:
    """For each call, its time on each of _STRIPS. `source` defines Neopixel."""
    costs = []
    with emulated(watched=False) as bench:
        bench.repl.run(source)
        bench.repl.run(_CALLS.read_text())
        for count, mode, transfer_mode in _STRIPS:
            costs.append(bench.repl.value(f"call_costs_us(Neopixel, {count}, {mode!r}, {transfer_mode!r})"))
    return {call: tuple(each[call] for each in costs) for call in sorted(costs[0])}


def beside_the_library() -> list[Row]:
    path = os.environ.get("PI_PICO_NEOPIXEL")
    library_us = _costs_us(Path(path).read_text()) if path else _LIBRARY_US
    rows = []
    for call, costs_us in _costs_us("from ucsled.neopixel import Neopixel").items():
        for (count, mode, _), ours, theirs in zip(_STRIPS, costs_us, library_us[call], strict=True):
            most_us, measured = _TARGETS_US.get((call, count), theirs), f"{ours} us, the library {theirs} us"
            rows.append(Row(f"Neopixel of {count} {mode}: {call}", measured, f"{most_us} us", ours <= most_us))
    return rows


EMULATED = [beside_the_library]
