"""Copies pixels in from buffers of bytes."""

from array import array

import micropython
from micropython import const

from .._kernels import HAS_THUMB, widen
from .buffer import PixelBuffer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

if TYPE_CHECKING or not HAS_THUMB:
    from .._kernels.load import load
else:
    from .._kernels.load_thumb import load

# The layouts of a source, and the bytes that each takes for a pixel.
WORD = const(1)
RGB565 = const(2)
RGB = const(3)
RGBW = const(4)
PIXEL_BYTES = {WORD: 4, RGB565: 2, RGB: 3, RGBW: 4}
_LAYOUTS = {"RGB": RGB, "RGBW": RGBW, "RGB565": RGB565, "WORD": WORD}

# The fields of `params`. The last two are for a palette, as in _kernels/paint.py.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_OFFSET = const(3)
_LAYOUT = const(4)
_STRIDE = const(5)
_SHIFT = const(6)
_STRIDE_BIAS = const(1 << 24)


class Source:
    """Pixels in `data`, from byte `offset` on and `stride` bytes apart, which may be backwards.

    Change the attributes to use it again. Nothing checks that it stays within `data`.
    """

    # Where each byte is a position in a palette: the kernel for that, the palette's words, and what is added.
    painter: "Any" = None
    palette: "Any" = None
    shift = 0

    def __init__(self, data: "Any", layout: int, offset: int = 0) -> None:
        self.data, self.layout, self.offset, self.stride = data, layout, offset, PIXEL_BYTES[layout]


def whole_buffer(data: "Any", layout: "str | None", colours: int) -> "tuple[Source, int]":
    """A user's buffer, and its number of pixels."""
    if layout is None:
        layout = "RGB565" if hasattr(data, "blit") else "RGBW"[:colours]
    if layout.upper() not in _LAYOUTS:
        raise ValueError(f"unknown layout {layout}; known: {', '.join(sorted(_LAYOUTS))}")
    source = Source(bytes(data) if isinstance(data, array) else data, _LAYOUTS[layout.upper()])
    count, spare = divmod(len(memoryview(source.data)), source.stride)
    if spare:
        raise ValueError(f"the buffer ends inside a pixel: {layout} takes {source.stride} bytes for each")
    return source, count


def load_buffer(buffer: PixelBuffer, data: "Any", start: int, layout: "str | None") -> None:
    source, count = whole_buffer(data, layout, buffer.colours)
    start = buffer.clip(start)
    if count > buffer.count - start:
        raise ValueError(f"the buffer holds {count} pixels; there is room for {buffer.count - start}")
    copy(source, 0, buffer, start, count)


def load_slice(buffer: PixelBuffer, indices: range, given: PixelBuffer) -> None:
    """`given` has a pixel of the same kind for each of `indices`."""
    given.check_open()
    if count := len(indices):
        if given.words is buffer.words:  # they may overlap
            source, given = words_of(given), given.blank(count)
            copy(source, source.offset, given, 0, count)
        source = words_of(given)
        if indices.step < 0:
            source.offset, source.stride = source.offset + (count - 1) * source.stride, -source.stride
        part = buffer.part(min(indices[0], indices[-1]), count, min(abs(indices.step), buffer.count))
        copy(source, source.offset, part, 0, count)


def words_of(buffer: PixelBuffer) -> Source:
    source = Source(buffer.words, WORD, PIXEL_BYTES[WORD] * buffer.first)
    source.stride *= buffer.step
    return source


@micropython.native
def copy(source: Source, offset: int, buffer: PixelBuffer, start: int, count: int) -> None:
    """`count` pixels from byte `offset` of the source, to pixel `start` and on. Nothing checks that they fit."""
    words, layout, params = buffer.words, source.layout, buffer.params
    if words is None:
        buffer.check_open()
    if count <= 0:
        return
    params[_COUNT] = count
    params[_FIRST] = buffer.first + start * buffer.step
    params[_STEP] = buffer.step
    params[_OFFSET] = offset
    params[_LAYOUT] = RGB if layout == RGBW and buffer.colours == 3 else layout
    if source.painter:
        params[_STRIDE] = _STRIDE_BIAS + source.stride
        params[_SHIFT] = source.shift
        source.painter(source.data, words, params, source.palette)
    elif layout == RGB565:
        widen.load_565(source.data, words, params, source.stride)
    else:
        load(source.data, words, params, source.stride)
    if buffer.depth == 10 and layout != WORD:
        widen.to_ten_bits(words, params)
