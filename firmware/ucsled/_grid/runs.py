"""Copies a picture's lines to the pixels and back, by a table of runs."""

from array import array

import micropython
from micropython import const

from .._chain import Chain
from .._kernels import widen
from .._pixels.loading import Source, load
from .grid import Grid

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any as object  # viper's name for it

# As in _pixels/loading.py: the layouts, and the fields of `params`.
_WORD = const(1)
_RGB565 = const(2)
_RGB = const(3)
_RGBW = const(4)
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_OFFSET = const(3)
_LAYOUT = const(4)
_STRIDE = const(5)
_SHIFT = const(6)
_STRIDE_BIAS = const(1 << 24)

# The fields of a run: pixels that follow each other in a buffer, and lie in a line in a picture.
_START = const(0)
_LENGTH = const(1)
_CELL = const(2)  # of the first pixel, counted row by row
_BACKWARDS = const(3)  # 1 if the next pixel's cell is lower
_RUN_FIELDS = const(4)


class RunGrid(Grid):
    """A grid whose chain runs straight along its rows, or along its columns, for a while."""

    def __init__(self, chain: Chain, width: int, height: int, vertical: bool) -> None:
        super().__init__(chain, width, height)
        self._vertical, self._cell_step = vertical, width if vertical else 1
        self._runs = [array("I") for _ in chain.buffers]

    @micropython.native
    def write(self, picture: Source) -> None:
        buffers, runs = self.chain.buffers, self._runs
        for lane in range(len(runs)):
            copy_runs(picture, self._cell_step, buffers[lane], runs[lane])

    @micropython.native
    def read(self, words: bytearray) -> None:
        buffers, runs = self.chain.buffers, self._runs
        for lane in range(len(runs)):
            read_runs(words, self._cell_step, buffers[lane], runs[lane])

    def _add_line(self, first: int, length: int, backwards: bool, cell: int) -> None:
        """As a run on each lane that it touches. Pixel `first` lies at `cell`."""
        starts, lowest = self.chain.starts, first - length + 1 if backwards else first
        for lane in range(len(self._runs)):
            start, stop = max(lowest, starts[lane]), min(lowest + length, starts[lane + 1])
            if start < stop:
                run = (start - starts[lane], stop - start, cell + abs(start - first) * self._cell_step, backwards)
                self._runs[lane].extend(array("I", run))


@micropython.viper
def copy_runs(source: object, cell_step: int, buffer: object, table: object) -> object:
    """As `loading.copy`, for each run in the table. A line's cells lie `cell_step` apart in the source."""
    numbers = buffer.params
    params = ptr32(numbers)
    runs = ptr32(table)
    data, words, palette = source.data, buffer.words, source.palette
    layout = int(source.layout)
    kernel = source.painter or (widen.load_565 if layout == _RGB565 else load)
    size = int(source.stride)
    first = int(buffer.first)
    paints = bool(palette)
    widens = layout != _WORD and int(buffer.depth) == 10
    params[_STEP] = int(buffer.step)
    params[_LAYOUT] = _RGB if layout == _RGBW and int(buffer.colours) == 3 else layout
    params[_SHIFT] = int(source.shift)
    for at in range(0, int(len(table)), _RUN_FIELDS):  # noqa: RUF046
        stride = size * cell_step * (1 - 2 * runs[at + _BACKWARDS])
        params[_COUNT] = runs[at + _LENGTH]
        params[_FIRST] = first + runs[at + _START] * params[_STEP]
        params[_OFFSET] = size * runs[at + _CELL]
        params[_STRIDE] = _STRIDE_BIAS + stride
        if paints:
            kernel(data, words, numbers, palette)
        else:
            kernel(data, words, numbers, stride)
        if widens:
            widen.to_ten_bits(words, numbers)


@micropython.viper
def read_runs(picture: ptr32, cell_step: int, buffer: object, table: object) -> object:
    """The other way: a buffer's words into their cells of a picture."""
    words = ptr32(buffer.words)
    runs = ptr32(table)
    step = int(buffer.step)
    for at in range(0, int(len(table)), _RUN_FIELDS):  # noqa: RUF046
        word = int(buffer.first) + runs[at + _START] * step
        cell = runs[at + _CELL]
        stride = cell_step * (1 - 2 * runs[at + _BACKWARDS])
        for _ in range(runs[at + _LENGTH]):
            picture[cell] = words[word]
            cell += stride
            word += step
