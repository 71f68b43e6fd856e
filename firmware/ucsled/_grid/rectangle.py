"""A matrix whose chain runs through whole rows or columns."""

from array import array

import micropython
from micropython import const

from .._chain import Chain
from .._pixels.loading import Source
from .grid import Grid
from .layout import CORNERS, matrix_index
from .runs import copy_runs, read_runs

_LINES = const(3)  # where they begin in `shape`


class Rectangle(Grid):
    def __init__(self, chain: Chain, width: int, height: int, serpentine: bool, start: str, vertical: bool) -> None:
        if width * height > chain.count:
            raise ValueError(f"a {width} x {height} matrix needs {width * height} pixels, not {chain.count}")
        if str(start).lower() not in CORNERS:
            raise ValueError(f"unknown corner {start}; known: {', '.join(CORNERS)}")
        super().__init__(chain, width, height)
        self._vertical, self._cell_step = vertical, width if vertical else 1
        length = height if vertical else width
        self.shape = array("I", (bool(vertical), width if vertical else height, length))
        for line in range(width if vertical else height):
            x, y = (line, 0) if vertical else (0, line)
            first = matrix_index(x, y, width, height, serpentine, start.lower(), vertical)
            self.shape.extend(array("I", (first, first % length > 0)))
        self._runs = [self._runs_within(lane, length) for lane in range(len(chain.buffers))]

    @micropython.native
    def index(self, x: int, y: int) -> int:
        line = _LINES + 2 * (x if self._vertical else y)
        along = y if self._vertical else x
        first: int = self.shape[line]
        return first + (-along if self.shape[line + 1] else along)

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

    def _runs_within(self, lane: int, length: int) -> "array[int]":
        """The parts of the lines that lie on one lane."""
        runs, lane_start = array("I"), self.chain.starts[lane]
        for line in range(self.width if self._vertical else self.height):
            first, backwards = self.shape[_LINES + 2 * line], self.shape[_LINES + 2 * line + 1]
            lowest = first - backwards * (length - 1)
            start, stop = max(lowest, lane_start), min(lowest + length, self.chain.starts[lane + 1])
            if start < stop:
                cell = (line if self._vertical else line * length) + abs(start - first) * self._cell_step
                runs.extend(array("I", (start - lane_start, stop - start, cell, backwards)))
        return runs
