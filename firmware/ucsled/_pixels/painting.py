"""`set_rgbw`, `set_hsv`, `paint`, `blur` and `blend`: their checks, and the way to their loops, with no heap."""

from struct import pack_into

import micropython
from micropython import const

from .._kernels import HAS_THUMB, shade, widen
from .buffer import PixelBuffer, fraction, whole_number
from .palette import Palette

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any
    from typing import Any as object  # viper's name for it

if TYPE_CHECKING or not HAS_THUMB:
    from .._kernels import paint as kernels
else:
    from .._kernels import paint_thumb as kernels

# The fields of `params`, which _kernels/paint.py explains.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_OFFSET = const(3)
_COLOURS = const(4)
_STRIDE = const(5)
_AMOUNT = const(6)
_STRIDE_BIAS = const(1 << 24)
_DEPTH = const(3)  # of a buffer's `span`, which begins as `params` does

BLUR_BITS = const(7)  # as half of the share goes each way
BLEND_BITS = const(8)
_bytearray, _len = bytearray, len  # found five times as fast here as among the built-ins


@micropython.native
def set_rgbw(buffer: PixelBuffer, index: int, red: int, green: int, blue: int, white: int) -> None:
    try:
        too_big = (red | green | blue | white) >> 8
        usual = 0 <= index >> 0 < buffer.span[_COUNT]
    except TypeError:
        too_big, usual = 1, False
    if not usual:
        index = buffer.wrap(index)
    if too_big or buffer.colours < 4:
        raise buffer.bad_values(red, green, blue, white)
    _store(buffer.words, buffer.first + index * buffer.step, red << 16 | green << 8 | blue, white)


@micropython.native
def set_hsv(buffer: PixelBuffer, index: int, hue: int, saturation: int, value: int) -> None:
    try:
        usual = not (hue | saturation | value) >> 8 and 0 <= index >> 0 < buffer.span[_COUNT]
    except TypeError:
        usual = False
    if not usual:
        index = buffer.wrap(index)
        for name, number in (("hue", hue), ("saturation", saturation), ("value", value)):
            whole_number(name, number, 0, 255)
    _store(buffer.words, buffer.first + index * buffer.step, shade.hsv_word(hue, saturation, value, buffer.depth), 0)


@micropython.viper
def _store(words: ptr32, at: int, word: int, white: int) -> object:
    words[at] = white << 24 | word


@micropython.native
def checked_shift(field: "Any", palette: Palette, shift: int, count: int) -> int:
    """Checks the arguments of `paint`."""
    kind = field.__class__  # and no subclass, whose length could lie
    if kind is not _bytearray and kind is not bytes:
        raise TypeError(f"a field is a bytearray, not a {kind.__name__}")
    if _len(field) != count:
        raise ValueError(f"the field has {len(field)} bytes, and there are {count} pixels")
    if palette.__class__ is not Palette and not isinstance(palette, Palette):
        raise TypeError(f"paint takes a Palette, not {palette}")
    try:
        return shift & 255
    except TypeError:
        raise TypeError(f"shift must be a whole number, not {shift}")


@micropython.native
def paint(buffer: PixelBuffer, field: "Any", palette: Palette, shift: int) -> None:
    if buffer.words is None:
        buffer.check_open()
    params = _select(buffer, 0, 1, checked_shift(field, palette, shift, buffer.count))
    kernels.paint(field, buffer.words, params, palette.words)
    if buffer.depth == 10:
        widen.to_ten_bits(buffer.words, params)


@micropython.native
def steps(buffer: PixelBuffer, share: float, bits: int) -> int:
    """A checked share, in 1 / 2**bits."""
    if buffer.words is None:
        buffer.check_open()
    try:
        pack_into("f", buffer.params, 0, share)
        found: int = shade.float_in_steps(buffer.params, bits)
    except (TypeError, OverflowError, ValueError):
        found = -1
    return found if found >= 0 else round(fraction("share", share) * (1 << bits))


@micropython.native
def blur(buffer: PixelBuffer, share: int, first: int, step: int, count: int) -> None:
    """`count` pixels from word `first` on, `step` words apart."""
    words, params = buffer.words, buffer.params
    params[_COUNT] = count
    params[_AMOUNT] = share
    if buffer.depth == 10:
        shade.blur_tens(words, first, step, params)
    else:
        for byte in range(buffer.colours):
            kernels.blur(words, 4 * first + byte, 4 * step, params)


@micropython.native
def blur_all(buffer: PixelBuffer, share: float) -> None:
    blur(buffer, steps(buffer, share, BLUR_BITS), buffer.first, buffer.step, buffer.count)


@micropython.viper
def blend(buffer: object, other: object, share: object) -> object:
    span = ptr32(buffer.span)
    other_span = ptr32(other.span)
    if span[_COUNT] != other_span[_COUNT] or span[_DEPTH] != other_span[_DEPTH]:
        _refuse_blend(buffer, other)
    params = _select(buffer, other_span[_FIRST], other_span[_STEP], steps(buffer, share, BLEND_BITS))
    if share:
        blend_words = shade.blend_tens if span[_DEPTH] == 10 else kernels.blend
        blend_words(buffer.words, other.words, params)


def _refuse_blend(buffer: PixelBuffer, other: PixelBuffer) -> None:
    buffer.check_open()
    other.check_open()
    if other.count != buffer.count:
        raise ValueError(f"blend takes {buffer.count} pixels, not {other.count}")
    raise ValueError(f"blend takes pixels of depth {buffer.depth}, not {other.depth}")


@micropython.viper
def _select(buffer: object, offset: int, stride: int, amount: int) -> object:
    """The buffer's `params`, set for all of its pixels."""
    numbers = buffer.params
    params = ptr32(numbers)
    span = ptr32(buffer.span)
    params[_COUNT] = span[_COUNT]
    params[_FIRST] = span[_FIRST]
    params[_STEP] = span[_STEP]
    params[_COLOURS] = span[_COLOURS]
    params[_OFFSET] = offset
    params[_STRIDE] = _STRIDE_BIAS + stride
    params[_AMOUNT] = amount
    return numbers
