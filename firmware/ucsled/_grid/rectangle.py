"""A matrix whose chain runs through whole rows or columns, of itself or of its panels."""

from array import array

import micropython
from micropython import const

from .._chain import Chain
from .._common.layout import Panels, Route
from .runs import RunGrid

_PIECES = const(4)  # where they begin in `shape`


class Rectangle(RunGrid):
    def __init__(self, chain: Chain, layout: "Route | Panels") -> None:
        width, height, vertical = layout.width, layout.height, layout.vertical
        if width * height > chain.count:
            raise ValueError(f"a {width} x {height} matrix needs {width * height} pixels, not {chain.count}")
        super().__init__(chain, width, height, vertical)
        line_count, length = (width, height) if vertical else (height, width)
        self._line_count, self._piece_length = line_count, layout.length
        self.shape = array("I", (vertical, line_count, length, self._piece_length))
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

    def _add_piece(self, first: int, cell: int) -> None:
        backwards = first % self._piece_length > 0
        self.shape.extend(array("I", (first, backwards)))
        self._add_line(first, self._piece_length, backwards, cell)
