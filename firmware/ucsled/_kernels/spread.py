"""Puts a segment's wire words in their places, in viper. spread_thumb.py has the same for Arm cores."""

import micropython
from micropython import const

# The fields of `params`.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)  # words from one place to the next
_FROM = const(3)  # the first word to read
_REPEATS = const(4)


@micropython.viper
def spread(source: ptr32, wire: ptr32, params: ptr32, stride: int) -> object:
    """Read words that lie `stride` words apart, and write each several times."""
    source = ptr32(int(source) + 4 * params[_FROM])
    wire = ptr32(int(wire) + 4 * params[_FIRST])
    step = 4 * params[_STEP]
    count = params[_COUNT]
    while count:
        repeats = params[_REPEATS]
        while repeats:
            wire[0] = source[0]
            wire = ptr32(int(wire) + step)
            repeats -= 1
        source = ptr32(int(source) + 4 * stride)
        count -= 1
