"""The loops that every frame needs, in viper. frame_thumb.py has the same for Arm cores.

No kernel checks bounds. Viper keeps only the first two arguments in registers, so the busiest stand there.
"""

import micropython
from micropython import const

# A span says which words to work on.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)  # words from one pixel to the next
_DEPTH = const(3)  # bits of a pixel's value
_COLOURS = const(4)
# `params` is the span of the wire words, and then:
_SOURCE = const(5)  # the first pixel
_PHASE = const(6)  # of the dithering at pixel 0, in 1 / 2**16 of a level
_ROUNDING_MASK = const(7)  # the bits of the phase that count
_ROUNDING = const(8)  # added to them
_EXTRACT_WHITE = const(9)
_GAINS = const(10)  # for red, green, blue and white: light times gain is a level in 1 / 2**21
_SHIFTS = const(14)  # likewise: where the level goes in the wire word

# The order of the gains and shifts, and of the 256 entries for each in a table.
_RED = const(0)
_GREEN = const(1)
_BLUE = const(2)
_WHITE = const(3)

_LEVEL_BITS = const(21)
_FACTOR_BITS = const(20)
_FULL_LIGHT = const(65535)
_PIXEL_PHASE = const(0x9E37)  # the golden ratio, which keeps neighbours out of step


@micropython.viper
def repeat(words: ptr32, first: int, step: int, count: int) -> object:
    """Copy word `first` to the other pixels."""
    words = ptr32(int(words) + 4 * first)
    first = words[0]
    if step == 1:
        while count >= 8:
            words[0] = first
            words[1] = first
            words[2] = first
            words[3] = first
            words[4] = first
            words[5] = first
            words[6] = first
            words[7] = first
            words = ptr32(int(words) + 32)
            count -= 8
    step *= 4
    while count > 0:
        words[0] = first
        words = ptr32(int(words) + step)
        count -= 1


@micropython.viper
def fill_table(table: ptr32, curve: ptr16, params: ptr32, colour: int) -> object:
    """The rounded level of each of one colour's values, ready in its place in the wire word."""
    for value in range(256):
        level = curve[value] * params[_GAINS + colour]
        level += level >> 16  # full light is 65535, not 65536
        level = (level + (1 << _LEVEL_BITS - 1)) >> _LEVEL_BITS
        table[256 * colour + value] = level << params[_SHIFTS + colour]


@micropython.viper
def look_up(pixel: ptr8, table: ptr32, wire: ptr32, params: ptr32) -> object:
    """A pixel's bytes are blue, green, red and white."""
    pixel = ptr8(int(pixel) + 4 * params[_SOURCE])
    wire = ptr32(int(wire) + 4 * params[_FIRST])
    has_white = params[_COLOURS] - 3
    fours = 0 if has_white else params[_COUNT] >> 2
    count = params[_COUNT] - 4 * fours
    while fours:
        wire[0] = table[pixel[2]] | table[256 * _GREEN + pixel[1]] | table[256 * _BLUE + pixel[0]]
        wire[1] = table[pixel[6]] | table[256 * _GREEN + pixel[5]] | table[256 * _BLUE + pixel[4]]
        wire[2] = table[pixel[10]] | table[256 * _GREEN + pixel[9]] | table[256 * _BLUE + pixel[8]]
        wire[3] = table[pixel[14]] | table[256 * _GREEN + pixel[13]] | table[256 * _BLUE + pixel[12]]
        pixel = ptr8(int(pixel) + 16)
        wire = ptr32(int(wire) + 16)
        fours -= 1
    while count:
        word = table[pixel[2]] | table[256 * _GREEN + pixel[1]] | table[256 * _BLUE + pixel[0]]
        if has_white:
            word |= table[256 * _WHITE + pixel[3]]
        wire[0] = word
        pixel = ptr8(int(pixel) + 4)
        wire = ptr32(int(wire) + 4)
        count -= 1


@micropython.viper
def compute(words: ptr32, curve: ptr16, wire: ptr32, params: ptr32) -> int:
    """Every step but the current limit, by arithmetic that just fits 31 bits. Returns the sum of the levels."""
    words = ptr32(int(words) + 4 * params[_SOURCE])
    wire = ptr32(int(wire) + 4 * params[_FIRST])
    count = params[_COUNT]
    phase = params[_PHASE] + params[_SOURCE] * _PIXEL_PHASE
    depth = params[_DEPTH]
    mask = (1 << depth) - 1
    has_white = params[_COLOURS] - 3
    total = 0
    while count:
        word = words[0]
        blue = curve[word & mask]
        green = curve[word >> depth & mask]
        red = curve[word >> depth >> depth & mask]
        rounding = ((phase & params[_ROUNDING_MASK]) + params[_ROUNDING]) << _LEVEL_BITS - 16
        if has_white:
            white = curve[word >> 24 & 255]
            if params[_EXTRACT_WHITE]:
                common = _FULL_LIGHT - white
                if red < common:
                    common = red
                if green < common:
                    common = green
                if blue < common:
                    common = blue
                red -= common
                green -= common
                blue -= common
                white += common
            white = (white * params[_GAINS + _WHITE] + rounding) >> _LEVEL_BITS
            total += white
            word = white << params[_SHIFTS + _WHITE]
        else:
            word = 0
        red = (red * params[_GAINS + _RED] + rounding) >> _LEVEL_BITS
        green = (green * params[_GAINS + _GREEN] + rounding) >> _LEVEL_BITS
        blue = (blue * params[_GAINS + _BLUE] + rounding) >> _LEVEL_BITS
        total += red + green + blue
        word |= red << params[_SHIFTS + _RED] | green << params[_SHIFTS + _GREEN]
        wire[0] = word | blue << params[_SHIFTS + _BLUE]
        phase += _PIXEL_PHASE
        words = ptr32(int(words) + 4)
        wire = ptr32(int(wire) + 4)
        count -= 1
    return total


@micropython.viper
def scale_bytes(word: ptr8, span: ptr32, factor: int, top_factor: int) -> object:
    """Multiply a word's bytes by `factor` / 2**20 and its top one by `top_factor`, rounding down."""
    word = ptr8(int(word) + 4 * span[_FIRST])
    count = span[_COUNT]
    while count:
        word[0] = word[0] * factor >> _FACTOR_BITS
        word[1] = word[1] * factor >> _FACTOR_BITS
        word[2] = word[2] * factor >> _FACTOR_BITS
        word[3] = word[3] * top_factor >> _FACTOR_BITS
        word = ptr8(int(word) + 4 * span[_STEP])
        count -= 1


@micropython.viper
def scale_tens(words: ptr32, span: ptr32, factor: int, lowest: int) -> object:
    """Likewise for three values of 10 bits, from bit `lowest` up."""
    words = ptr32(int(words) + 4 * span[_FIRST])
    count = span[_COUNT]
    mask = 1023
    while count:
        word = words[0] >> lowest
        words[0] = (
            (word & mask) * factor >> _FACTOR_BITS
            | (word >> 10 & mask) * factor >> _FACTOR_BITS << 10
            | (word >> 20 & mask) * factor >> _FACTOR_BITS << 20
        ) << lowest
        words = ptr32(int(words) + 4 * span[_STEP])
        count -= 1
