"""Gives values more bits as they are loaded: RGB565 to depth 8, and that to depth 10."""

import micropython
from micropython import const

# The fields of `params`, as in load.py.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_OFFSET = const(3)

_RED_AND_BLUE_GAPS = const(0x070007)
_GREEN_GAP = const(0x000300)
_TO_TEN_BITS = const(262915)  # 1023 / 255, in 1 / 2**16
_HALF = const(1 << 15)


@micropython.viper
def load_565(source: ptr8, words: ptr32, params: ptr32, stride: int) -> object:
    source = ptr8(int(source) + params[_OFFSET])
    words = ptr32(int(words) + 4 * params[_FIRST])
    step = 4 * params[_STEP]
    count = params[_COUNT]
    while count:
        word = source[0] | source[1] << 8
        word = word >> 11 << 19 | (word >> 5 & 63) << 10 | (word & 31) << 3
        # A value's top bits fill its empty low ones, so that full becomes 255.
        words[0] = word | (word >> 5 & _RED_AND_BLUE_GAPS) | (word >> 6 & _GREEN_GAP)
        source = ptr8(int(source) + stride)
        words = ptr32(int(words) + step)
        count -= 1


@micropython.viper
def to_ten_bits(pixel: ptr8, params: ptr32) -> object:
    pixel = ptr8(int(pixel) + 4 * params[_FIRST])
    count = params[_COUNT]
    while count:
        ptr32(pixel)[0] = (
            (pixel[2] * _TO_TEN_BITS + _HALF) >> 16 << 20
            | (pixel[1] * _TO_TEN_BITS + _HALF) >> 16 << 10
            | (pixel[0] * _TO_TEN_BITS + _HALF) >> 16
        )
        pixel = ptr8(int(pixel) + 4 * params[_STEP])
        count -= 1
