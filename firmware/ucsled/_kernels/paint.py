"""The loops of `paint`, `blur` and `blend` at depth 8, in viper. paint_thumb.py has the same for Arm cores."""

import micropython
from micropython import const

# The fields of `params`.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)  # words from one pixel to the next
_OFFSET = const(3)  # of the first pixel in the field, in bytes, or among the other pixels, in words
_COLOURS = const(4)
_STRIDE = const(5)  # from there to the next, plus _STRIDE_BIAS to keep it positive
_AMOUNT = const(6)  # paint's shift, or a share in 256ths

_STRIDE_BIAS = const(1 << 24)
_NO_WHITE = const(0xFFFFFF)
_EVEN_BYTES = const(0x00FF00FF)
_LOW_HALF = const(0xFFFF)  # words are compared in halves, as viper on a PC has more bits
_HALVES = const(0x00800080)


@micropython.viper
def paint(field: ptr8, words: ptr32, params: ptr32, palette: ptr32) -> object:
    field = ptr8(int(field) + params[_OFFSET])
    words = ptr32(int(words) + 4 * params[_FIRST])
    step = 4 * params[_STEP]
    stride = params[_STRIDE] - _STRIDE_BIAS
    shift = params[_AMOUNT]
    mask = _NO_WHITE if params[_COLOURS] == 3 else -1
    count = params[_COUNT]
    while count:
        words[0] = palette[field[0] + shift & 255] & mask
        field = ptr8(int(field) + stride)
        words = ptr32(int(words) + step)
        count -= 1


@micropython.viper
def blur(value: ptr8, at: int, step: int, params: ptr32) -> object:
    """Each of the bytes from `at` on, `step` bytes apart, gives the share to each neighbour."""
    value = ptr8(int(value) + at)
    share = params[_AMOUNT]
    count = params[_COUNT]
    before = 0
    while count:
        count -= 1
        at = value[0]
        value[0] = at + ((before + (value[step] if count else 0) - at - at) * share >> 8)
        before = at
        value = ptr8(int(value) + step)


@micropython.viper
def blend(words: ptr32, other: ptr32, params: ptr32) -> object:
    """Two bytes of a word at a time, as each has room beside it for its product.

    A pixel that rounding would leave as it is takes one step, so that blending again and again arrives.
    """
    words = ptr32(int(words) + 4 * params[_FIRST])
    other = ptr32(int(other) + 4 * params[_OFFSET])
    step = 4 * params[_STEP]
    stride = 4 * (params[_STRIDE] - _STRIDE_BIAS)
    share = params[_AMOUNT]
    keep = 256 - share
    mask = _NO_WHITE if params[_COLOURS] == 3 else -1
    count = params[_COUNT]
    while count:
        even = (words[0] & _EVEN_BYTES) * keep + (other[0] & _EVEN_BYTES) * share + _HALVES
        odd = (words[0] >> 8 & _EVEN_BYTES) * keep + (other[0] >> 8 & _EVEN_BYTES) * share + _HALVES
        word = (even >> 8 & _EVEN_BYTES | (odd >> 8 & _EVEN_BYTES) << 8) & mask
        if (word ^ words[0]) & _LOW_HALF | (word ^ words[0]) >> 16 & _LOW_HALF:
            words[0] = word
        else:
            values = ptr8(words)
            goals = ptr8(other)
            for at in range(params[_COLOURS]):
                values[at] = values[at] + int(values[at] < goals[at]) - int(values[at] > goals[at])
        words = ptr32(int(words) + step)
        other = ptr32(int(other) + stride)
        count -= 1
