"""A matrix whose chain runs through whole rows or columns, of itself or of its panels."""

from array import array

import micropython
from micropython import const

from .._chain import Chain
from .._common.layout import Panels, Route
from .._pixels.loading import Source
from .grid import Grid
from .runs import copy_runs, read_runs

_PIECES = const(4)  # where they begin in `shape`


class Rectangle(Grid):
    def __init__(self, chain: Chain, layout: "Route | Panels") -> None:
        width, height, vertical = layout.width, layout.height, layout.vertical
        if width * height > chain.count:
            raise ValueError(f"a {width} x {height} matrix needs {width * height} pixels, not {chain.count}")
        super().__init__(chain, width, height)
        self._vertical, self._cell_step = vertical, width if vertical else 1
        line_count, length = (width, height) if vertical else (height, width)
        self._line_count, self._piece_length = line_count, layout.length
        self.shape = array("I", (vertical, line_count, length, self._piece_length))
        self._runs = [array("I") for _ in chain.buffers]
        for along in range(0, length, self._piece_length):
            for line in range(line_count):
                x, y = (line, along) if vertical else (along, line)
                self._add_piece(layout.index(x, y), y * width + x)

    @micropython.native
    def index(self, x: int, y: int) -> int:
        line = x if self._vertical else y
        along = y if self._vertical else x
        length = self._piece_length
        if along >= length:
            line += along // length * self._line_count
            along %= length
        piece = _PIECES + 2 * line
        first: int = self.shape[piece]
        return first + (-along if self.shape[piece + 1] else along)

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

    def _add_piece(self, first: int, cell: int) -> None:
        """Note it in the shape, and as a run on each lane that it touches. Pixel `first` lies at `cell`."""
        length, starts = self._piece_length, self.chain.starts
        backwards, lowest = first % length > 0, first - first % length
        self.shape.extend(array("I", (first, backwards)))
        for lane in range(len(self._runs)):
            start, stop = max(lowest, starts[lane]), min(lowest + length, starts[lane + 1])
            if start < stop:
                run = (start - starts[lane], stop - start, cell + abs(start - first) * self._cell_step, backwards)
                self._runs[lane].extend(array("I", run))
