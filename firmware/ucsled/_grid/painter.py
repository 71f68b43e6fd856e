"""The calls that draw on a whole matrix. All but `paint` work on a copy of its pixels, row by row."""

import micropython

from .._pixels import painting
from .._pixels.buffer import PixelBuffer
from .._pixels.loading import RGBW, WORD, Source
from .._pixels.palette import Palette
from .._pixels.sequence import Pixels
from .grid import Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Painter:
    _copy: "Any" = None

    def __init__(self, grid: Grid) -> None:
        self._grid, self._field = grid, Source(b"", RGBW)
        self._field.stride, self._field.painter = 1, painting.kernels.paint

    @micropython.native
    def paint(self, field: "Any", palette: Palette, shift: int) -> None:
        grid, source = self._grid, self._field
        grid.check_open()
        source.shift = painting.checked_shift(field, palette, shift, grid.width * grid.height)
        source.data, source.palette = field, palette.words
        grid.write(source)

    def fill(self, colour: "Any") -> None:
        self.read()
        self._pixels.fill(colour)
        self._grid.write(self._source)

    def fade(self, factor: float) -> None:
        self.read()
        self._pixels.fade(factor)
        self._grid.write(self._source)

    @micropython.native
    def blur(self, share: float) -> None:
        pixels, width, height = self.read(), self._grid.width, self._grid.height
        steps = painting.steps(pixels, share, painting.BLUR_BITS)
        for y in range(height if width > 1 else 0):
            painting.blur(pixels, steps, y * width, 1, width)
        for x in range(width if height > 1 else 0):
            painting.blur(pixels, steps, x, width, height)
        self._grid.write(self._source)

    @micropython.native
    def blend(self, other: PixelBuffer, share: float) -> None:
        painting.blend(self.read(), other, share)
        self._grid.write(self._source)

    @micropython.native
    def read(self) -> PixelBuffer:
        self._grid.check_open()
        if self._copy is None:
            self._make_copy()
        self._grid.read(self._copy.words)
        return self._copy  # type: ignore[no-any-return]

    def _make_copy(self) -> None:
        buffers, count = self._grid.chain.buffers, self._grid.width * self._grid.height
        if any(buffer.depth != buffers[0].depth for buffer in buffers):
            raise ValueError("fill, fade, blur and blend need the same depth on all strips of a matrix")
        self._source = Source(bytearray(4 * count), WORD)
        self._copy = PixelBuffer(self._source.data, count, max(buffer.colours for buffer in buffers), buffers[0].depth)
        self._pixels = Pixels(self._copy)
