"""Turns bytes into pixel words of depth 8, in viper. load_thumb.py has the same for Arm cores."""

import micropython
from micropython import const

# The fields of `params`.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)  # words from one pixel to the next
_OFFSET = const(3)  # of the first pixel in the source, in bytes
_LAYOUT = const(4)

_WORD = const(1)
_RGB = const(3)


@micropython.viper
def load(source: ptr8, words: ptr32, params: ptr32, stride: int) -> object:
    """Read RGB, RGBW or whole words that lie `stride` bytes apart."""
    source = ptr8(int(source) + params[_OFFSET])
    words = ptr32(int(words) + 4 * params[_FIRST])
    step = 4 * params[_STEP]
    layout = params[_LAYOUT]
    count = params[_COUNT]
    while count:
        if layout == _RGB:
            words[0] = source[0] << 16 | source[1] << 8 | source[2]
        elif layout == _WORD:
            words[0] = source[0] | source[1] << 8 | source[2] << 16 | source[3] << 24
        else:
            words[0] = source[0] << 16 | source[1] << 8 | source[2] | source[3] << 24
        source = ptr8(int(source) + stride)
        words = ptr32(int(words) + step)
        count -= 1
