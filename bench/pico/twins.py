"""Runs on the emulated Pico: times each kernel in viper and in Thumb."""

from array import array

from ucsled._kernels import frame, frame_thumb, load, load_thumb, spread, spread_thumb, transpose, transpose_thumb
from ucsled._probe.stopwatch import cost

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def twins(count: int) -> "list[tuple[str, int, int]]":
    """Each kernel's name and its microseconds in both, for so many pixels."""
    words, wire, table = bytearray(4 * count + 32), bytearray(4 * count + 32), bytearray(3072)
    params = array("I", [count, 0, 1, 8, 3] + [0] * 13)
    homes = {"frame": (frame, frame_thumb), "load": (load, load_thumb), "transpose": (transpose, transpose_thumb)}
    homes["spread"] = (spread, spread_thumb)
    calls: list[tuple[str, str, Any]] = [
        ("frame", "repeat", (words, 0, 1, count)),
        ("frame", "fill_table", (table, words, params, 0)),
        ("frame", "look_up", (words, table, wire, params)),
        ("frame", "compute", (words, table, wire, params)),
        ("frame", "scale_bytes", (wire, params, 1, 1)),
        ("frame", "scale_tens", (wire, params, 1, 2)),
        ("load", "load", (wire, words, array("I", (count, 0, 1, 0, 3)), 3)),
        ("spread", "spread", (words, wire, array("I", (count, 0, 1, 0, 1)), 1)),
        ("transpose", "transpose", (words, 0, wire, array("I", (count // 16, 64, 48, 2, 0)))),
    ]
    return [(name, _us(homes[home][0], name, given), _us(homes[home][1], name, given)) for home, name, given in calls]


def _us(home: object, name: str, arguments: "Any") -> int:
    kernel = getattr(home, name)
    first, second, third, fourth = arguments
    return cost(lambda: kernel(first, second, third, fourth))[0]
