"""What painting needs only in viper: `blur` and `blend` at depth 10, a hue's colour, and a float's value."""

import micropython
from micropython import const

# The fields of `params`, as in paint.py.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_OFFSET = const(3)
_STRIDE = const(5)
_AMOUNT = const(6)
_STRIDE_BIAS = const(1 << 24)

_GREEN_HUE = const(85)
_BLUE_HUE = const(171)
_OVER_255 = const(257)  # in 1 / 2**16
_HALF = const(1 << 15)

# Of a float of 32 bits.
_MANTISSA_BITS = const(23)
_EXPONENT_BIAS = const(127)
_ONE = const(_EXPONENT_BIAS << _MANTISSA_BITS)


@micropython.viper
def blur_tens(word: ptr32, first: int, step: int, params: ptr32) -> object:
    word = ptr32(int(word) + 4 * first)
    share = params[_AMOUNT]
    count = params[_COUNT]
    before = 0
    while count:
        count -= 1
        this = word[0]
        after = word[step] if count else 0
        blurred = 0
        for shift in range(0, 30, 10):
            sides = (before >> shift & 1023) + (after >> shift & 1023)
            blurred |= ((this >> shift & 1023) * (256 - share - share) + sides * share) >> 8 << shift
        word[0] = blurred
        before = this
        word = ptr32(int(word) + 4 * step)


@micropython.viper
def blend_tens(word: ptr32, other: ptr32, params: ptr32) -> object:
    word = ptr32(int(word) + 4 * params[_FIRST])
    other = ptr32(int(other) + 4 * params[_OFFSET])
    share = params[_AMOUNT]
    count = params[_COUNT]
    while count:
        mixed = 0
        for shift in range(0, 30, 10):
            mixed |= (
                ((word[0] >> shift & 1023) * (256 - share) + (other[0] >> shift & 1023) * share + 128) >> 8 << shift
            )
        if mixed == word[0]:  # as in paint.py
            for shift in range(0, 30, 10):
                left = (other[0] >> shift & 1023) - (mixed >> shift & 1023)
                mixed += (int(left > 0) - int(left < 0)) << shift
        word[0] = mixed
        word = ptr32(int(word) + 4 * params[_STEP])
        other = ptr32(int(other) + 4 * (params[_STRIDE] - _STRIDE_BIAS))
        count -= 1


@micropython.viper
def hsv_word(hue: int, saturation: int, value: int, depth: int) -> int:
    """Each third of the circle has two ramps of 255: the next colour rises, and then the last one falls."""
    if hue < _GREEN_HUE:
        ramp = 6 * hue
    elif hue < _BLUE_HUE:
        ramp = (hue - _GREEN_HUE) * (510 * 256 // (_BLUE_HUE - _GREEN_HUE)) >> 8
    else:
        ramp = 6 * (hue - _BLUE_HUE)
    top = (value * ((1 << depth) - 1) * _OVER_255 + _HALF) >> 16
    span = (top * saturation * _OVER_255 + _HALF) >> 16
    low = top - span
    last = coming = top
    if ramp < 255:
        coming = low + ((span * ramp * _OVER_255 + _HALF) >> 16)
    else:
        last = top - ((span * (ramp - 255) * _OVER_255 + _HALF) >> 16)
    if hue < _GREEN_HUE:
        return (last << depth | coming) << depth | low
    if hue < _BLUE_HUE:
        return (low << depth | last) << depth | coming
    return (coming << depth | low) << depth | last


@micropython.viper
def float_in_steps(number: ptr32, bits: int) -> int:
    """A packed float from 0 to 1 in the nearest 1 / 2**bits, as multiplying it would take heap. Else -1."""
    if number[0] < 0 or number[0] > _ONE:
        return -1
    shift = _EXPONENT_BIAS + _MANTISSA_BITS - bits - (number[0] >> _MANTISSA_BITS & 255)
    if shift > _MANTISSA_BITS + 1:
        return 0
    mantissa = number[0] & (1 << _MANTISSA_BITS) - 1 | 1 << _MANTISSA_BITS
    return ((mantissa >> shift - 1) + 1) >> 1
