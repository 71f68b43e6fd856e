"""The colour loops for 16 bits an output. A pixel's second wire word lies `gap` words behind its first."""

import micropython
from micropython import const

# `params`, as in frame.py. But light times gain is a level in 1 / 2**15, and a shift counts halfwords.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_COLOURS = const(4)
_SOURCE = const(5)
_PHASE = const(6)
_ROUNDING_MASK = const(7)
_ROUNDING = const(8)
_EXTRACT_WHITE = const(9)
_GAINS = const(10)
_SHIFTS = const(14)
_RED = const(0)
_GREEN = const(1)
_BLUE = const(2)
_WHITE = const(3)

_LEVEL_BITS = const(15)
_SUM_BITS = const(6)
_FULL = const(65535)
_PIXEL_PHASE = const(0x9E37)


@micropython.viper
def compute(pixel: ptr8, curve: ptr16, wire: ptr16, params: ptr32) -> int:
    """Returns the sum of the levels, in 64s so that it stays a small integer. Each pixel's is rounded up."""
    pixel = ptr8(int(pixel) + 4 * params[_SOURCE])
    wire = ptr16(int(wire) + 4 * params[_FIRST])
    count = params[_COUNT]
    phase = params[_PHASE] + params[_SOURCE] * _PIXEL_PHASE
    total = 0
    while count:
        blue = curve[pixel[0]]
        green = curve[pixel[1]]
        red = curve[pixel[2]]
        white = 0
        rounding = ((phase & params[_ROUNDING_MASK]) + params[_ROUNDING]) >> 16 - _LEVEL_BITS
        if params[_COLOURS] == 4:
            white = curve[pixel[3]]
            if params[_EXTRACT_WHITE]:
                common = _FULL - white
                common = red if red < common else common
                common = green if green < common else common
                common = blue if blue < common else common
                red -= common
                green -= common
                blue -= common
                white += common
            white = (white * params[_GAINS + _WHITE] + rounding) >> _LEVEL_BITS
            wire[params[_SHIFTS + _WHITE]] = white
        red = (red * params[_GAINS + _RED] + rounding) >> _LEVEL_BITS
        green = (green * params[_GAINS + _GREEN] + rounding) >> _LEVEL_BITS
        blue = (blue * params[_GAINS + _BLUE] + rounding) >> _LEVEL_BITS
        wire[params[_SHIFTS + _RED]] = red
        wire[params[_SHIFTS + _GREEN]] = green
        wire[params[_SHIFTS + _BLUE]] = blue
        total += (red + green + blue + white + (1 << _SUM_BITS) - 1) >> _SUM_BITS
        phase += _PIXEL_PHASE
        pixel = ptr8(int(pixel) + 4)
        wire = ptr16(int(wire) + 4 * params[_STEP])
        count -= 1
    return total


@micropython.viper
def split_in_halves(wire: ptr32, params: ptr32) -> object:
    """Three outputs go out as two words of 24 bits, so the second word begins with the middle one's low byte."""
    wire = ptr32(int(wire) + 4 * params[_FIRST])
    count = params[_COUNT]
    while count:
        wire[1] = wire[0] << 24 | (wire[1] >> 16 & _FULL) << 8
        wire = ptr32(int(wire) + 4 * params[_STEP])
        count -= 1


@micropython.viper
def scale(wire: ptr32, params: ptr32, gap: int, factor: int) -> object:
    """Multiply the levels by `factor` / 2**20, rounding down."""
    wire = ptr32(int(wire) + 4 * params[_FIRST])
    count = params[_COUNT]
    factor >>= 20 - _LEVEL_BITS
    while count:
        word = wire[0]
        first = (word >> 16 & _FULL) * factor >> _LEVEL_BITS << 16 | (word & _FULL) * factor >> _LEVEL_BITS
        wire[0] = first
        word = wire[gap]
        if params[_COLOURS] == 4 or gap != 1:
            wire[gap] = (word >> 16 & _FULL) * factor >> _LEVEL_BITS << 16 | (word & _FULL) * factor >> _LEVEL_BITS
        else:  # split in halves
            wire[gap] = first << 24 | (word >> 8 & _FULL) * factor >> _LEVEL_BITS << 8
        wire = ptr32(int(wire) + 4 * params[_STEP])
        count -= 1
