"""Fills a field of bytes with smooth noise."""

import micropython
from micropython import const

from .._kernels import noise as kernels
from .buffer import whole_number

_LONGEST_STEP = const(65535)

_curves = bytearray(kernels.CURVES_BYTES)
kernels.fill_curves(_curves)


@micropython.native
def noise(field: bytearray, width: int, x: int = 0, y: int = 0, z: int = 0, step: int = 32) -> None:
    """Fill `field` with rows of `width` values from (x, y) on, `step` apart. 256 is one cell, and 2**24 is 0 again."""
    if type(field) is not bytearray:
        raise TypeError(f"the field must be a bytearray, not {type(field).__name__}")
    count = len(field)
    if count % whole_number("width", width, 1):
        raise ValueError(f"the field has {count} bytes, which is not whole rows of {width}")
    if not (isinstance(x, int) and isinstance(y, int) and isinstance(z, int)):
        raise TypeError(f"x, y and z must be whole numbers, not {x}, {y} and {z}")
    kernels.noise(field, _curves, count, width, x, y, z, whole_number("step", step, 0, _LONGEST_STEP))
