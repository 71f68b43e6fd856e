"""The calls that shape a field, which `paint` then turns into colours."""

import math

import micropython
from micropython import const

from .._kernels import fields as kernels
from .buffer import whole_number

_ANGLE_MASK = const(0xFFFF)
_SINE = bytes(int(128 + 127.5 * math.sin(at * math.pi / 128)) for at in range(256))


@micropython.native
def add(field: bytearray, amount: int) -> None:
    """Add a number from -255 to 255 to each value. Sums stop at 0 and at 255."""
    kernels.add(_length(field), field, whole_number("amount", amount, -255, 255))


@micropython.native
def wave(field: bytearray, width: int, phase: int = 0, step_x: int = 2048, step_y: int = 0, weight: int = 256) -> None:
    """Move each value `weight` / 256 of the way to a sine wave that spans 0 to 255.

    Its angle at (x, y) is `phase + x * step_x + y * step_y`, of which 65536 make a turn.
    """
    count = _length(field)
    if count % whole_number("width", width, 1):
        raise ValueError(f"a field of {count} values has no whole rows of {width}")
    try:
        phase, step_x, step_y = phase & _ANGLE_MASK, step_x & _ANGLE_MASK, step_y & _ANGLE_MASK
    except TypeError:
        raise TypeError(f"phase, step_x and step_y must be whole numbers, not {phase}, {step_x} and {step_y}")
    kernels.wave(0, phase, field, count, width, _SINE, step_x, step_y, whole_number("weight", weight, 0, 256))


def _length(field: bytearray) -> int:
    if not isinstance(field, bytearray):
        raise TypeError(f"the field must be a bytearray, not a {type(field).__name__}")
    return len(field)
