"""The calls that shape a field, which `paint` then turns into colours."""

import math

import micropython
from micropython import const

from .._kernels import fields as kernels
from .buffer import whole_number

_TURN = const(1 << 16)
_SINE = bytes(int(128 + 127.5 * math.sin(at * math.pi / 128)) for at in range(256))


@micropython.native
def add(field: bytearray, other: "int | bytes | bytearray") -> None:
    """Add a number from -255 to 255, or another field, to each value. Sums stop at 0 and at 255."""
    count = _length(field)
    if isinstance(other, int):
        kernels.add(count, field, field, 0, whole_number("the amount", other, -255, 255))
    elif not (isinstance(other, bytearray) or isinstance(other, bytes)):  # noqa: SIM101  # a tuple would take heap
        raise TypeError(f"add takes a whole number, bytes or a bytearray, not a {type(other).__name__}")
    elif len(other) != count:
        raise ValueError(f"the other field has {len(other)} values, not {count}")
    else:
        kernels.add(count, field, other, 1, 0)


@micropython.native
def wave(field: bytearray, width: int, phase: int = 0, step_x: int = 2048, step_y: int = 0, weight: int = 256) -> None:
    """Move each value `weight` / 256 of the way to a sine wave that spans 0 to 255.

    Its angle at (x, y) is `phase + x * step_x + y * step_y`, of which 65536 make a turn.
    """
    count = _length(field)
    if count % whole_number("width", width, 1):
        raise ValueError(f"a field of {count} values has no whole rows of {width}")
    phase, step_x, step_y = _angle("phase", phase), _angle("step_x", step_x), _angle("step_y", step_y)
    kernels.wave(0, phase, field, count, width, _SINE, step_x, step_y, whole_number("weight", weight, 0, 256))


def _length(field: bytearray) -> int:
    if not isinstance(field, bytearray):
        raise TypeError(f"the field must be a bytearray, not a {type(field).__name__}")
    return len(field)


def _angle(name: str, value: int) -> int:
    if not isinstance(value, int):
        raise TypeError(f"{name} must be a whole number, not {value}")
    return value % _TURN
