"""The colour arithmetic for LEDs that differ: each with a current of its own, or a white one with a tint.

It serves chips of every depth, and is apart from the other kernels so that those stay as fast as they are.
"""

from array import array

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any
    from typing import Any as object  # viper's name for it

# `params`, as in _kernels/frame.py, or for a chip of 16 bits as in _kernels/wide.py.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_DEPTH = const(3)
_COLOURS = const(4)
_SOURCE = const(5)
_PHASE = const(6)
_ROUNDING_MASK = const(7)
_ROUNDING = const(8)
_EXTRACT_WHITE = const(9)
_GAINS = const(10)
_SHIFTS = const(14)
# The fields of an LED. They run red, green, blue and white.
_LIGHT = const(0)  # of the pixel in hand
_WEIGHT = const(1)  # its share of the highest current, in 1 / 2**12
_IN_WHITE = const(2)  # the light of this colour in full white
_PER_WHITE = const(3)  # the same as a share, in 1 / 2**15
_WHITE_PER = const(4)  # and its inverse
_LED_FIELDS = const(5)
_GREEN = const(1 * _LED_FIELDS)
_BLUE = const(2 * _LED_FIELDS)
_WHITE = const(3 * _LED_FIELDS)

_WEIGHT_BITS = const(12)
_SHARE_BITS = const(15)
_LEVEL_BITS = const(21)
_WIDE_LEVEL_BITS = const(15)
_WIDE_SUM_BITS = const(6)
_FULL_LIGHT = const(65535)
_PIXEL_PHASE = const(0x9E37)


def arithmetic(settings: "dict[str, Any]", curve: "Any", is_wide: bool, finish: "Any") -> "tuple[Any, Any]":
    """A pipeline's kernel and its lookup. Any `finish(wire, params)` is the kernel's last step."""
    currents, tint = settings["channel_ma"], settings["extract_white"]
    currents = currents + (0,) if isinstance(currents, tuple) else (currents,) * 4
    tint = tint if isinstance(tint, tuple) else (255, 255, 255)
    leds = array("I")
    for current, value in zip(currents, tint + (0,)):
        weight, light = int(-(-current * (1 << _WEIGHT_BITS) // max(currents))), curve[value]
        shares = (light << _SHARE_BITS) // _FULL_LIGHT, (_FULL_LIGHT << _SHARE_BITS) // max(1, light)
        leds.extend(array("I", (0, weight, light) + shares))
    return _compute, (curve, leds, is_wide, finish)


@micropython.viper
def _compute(words: ptr32, lookup: object, wire: object, selection: object) -> int:
    """Returns the sum of the levels, each times its weight, and rounded up."""
    lights, fields, is_wide, finish = lookup
    curve, leds, params = ptr16(lights), ptr32(fields), ptr32(selection)
    wide = int(is_wide)
    words = ptr32(int(words) + 4 * params[_SOURCE])
    to = params[_FIRST]
    phase = params[_PHASE] + params[_SOURCE] * _PIXEL_PHASE
    depth = params[_DEPTH]
    mask = (1 << depth) - 1
    level_bits = _WIDE_LEVEL_BITS if wide else _LEVEL_BITS
    sum_bits = _WEIGHT_BITS + wide * _WIDE_SUM_BITS
    total = 0
    rest = (1 << sum_bits) - 1
    for at in range(params[_COUNT]):
        word = words[at]
        leds[_LIGHT] = curve[word >> depth >> depth & mask]
        leds[_GREEN + _LIGHT] = curve[word >> depth & mask]
        leds[_BLUE + _LIGHT] = curve[word & mask]
        white = curve[word >> 24 & 255]
        if params[_EXTRACT_WHITE]:
            moved = _FULL_LIGHT - white
            for led in range(0, _WHITE, _LED_FIELDS):
                if leds[led + _LIGHT] < leds[led + _IN_WHITE]:
                    most = leds[led + _LIGHT] * leds[led + _WHITE_PER] >> _SHARE_BITS
                    moved = most if most < moved else moved
            for led in range(0, _WHITE, _LED_FIELDS):
                leds[led + _LIGHT] = leds[led + _LIGHT] - (moved * leds[led + _PER_WHITE] >> _SHARE_BITS)
            white += moved
        leds[_WHITE + _LIGHT] = white
        rounding = (phase & params[_ROUNDING_MASK]) + params[_ROUNDING] << level_bits - _WIDE_LEVEL_BITS >> 1
        word = led = 0
        for colour in range(params[_COLOURS]):
            level = (leds[led + _LIGHT] * params[_GAINS + colour] + rounding) >> level_bits
            rest += level * leds[led + _WEIGHT]
            if wide:
                ptr16(wire)[2 * to + params[_SHIFTS + colour]] = level
            else:
                word |= level << params[_SHIFTS + colour]
            led += _LED_FIELDS
        if not wide:
            ptr32(wire)[to] = word
        total += rest >> sum_bits
        rest &= (1 << sum_bits) - 1
        phase += _PIXEL_PHASE
        to += params[_STEP]
    if finish:
        finish(wire, selection)
    return total
