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
    "Neopixel()": (472, 846, 4212),
    "[:8] = colour": (409, 642, 554),
    "[:8] = list": (1799, 2255, 1924),
    "[i]": (260, 470, 317),
    "[i] =": (321, 540, 434),
    "brightness": (40, 43, 39),
    "clear": (112, 467, 3868),
    "colorHSV": (146, 203, 202),
    "fill": (344, 827, 6823),
    "get_pixel": (249, 405, 306),
    "len": (42, 43, 43),
    "rotate_left": (100, 285, 766),
    "rotate_right": (92, 288, 757),
    "set_pixel": (225, 314, 282),
    "set_pixel_line": (427, 848, 6834),
    "set_pixel_line_gradient": (2498, 2794, 2527),
    "show": (268, 550, 30761),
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
    return [
        Row(f"Neopixel of {count} {mode}: {call}", f"{ours} us, the library {theirs} us", "no more", ours <= theirs)
        for call, costs_us in _costs_us("from ucsled.neopixel import Neopixel").items()
        for (count, mode, _), ours, theirs in zip(_STRIPS, costs_us, library_us[call], strict=True)
    ]


EMULATED = [beside_the_library]
