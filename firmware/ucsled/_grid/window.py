"""A rectangle of another grid."""

from micropython import const

from .._kernels import places
from .._pixels.buffer import whole_number
from .grid import Grid
from .runs import RunGrid

_VERTICAL = const(0)  # of a grid's shape


class Window(RunGrid):
    def __init__(self, whole: Grid, x: int, y: int, width: int, height: int) -> None:
        self._x, self._y = whole_number("x", x, 0, whole.width - 1), whole_number("y", y, 0, whole.height - 1)
        whole_number("width", width, 1, whole.width - x)
        whole_number("height", height, 1, whole.height - y)
        vertical = bool(whole.shape[_VERTICAL])
        super().__init__(whole.chain, width, height, vertical)
        self._whole, self.shape[_VERTICAL] = whole, vertical
        for line in range(width if vertical else height):
            if vertical:
                self._add_lines([self.index(line, along) for along in range(height)], line)
            else:
                self._add_lines([self.index(along, line) for along in range(width)], line * width)

    def index(self, x: int, y: int) -> int:
        return self._whole.index(self._x + x, self._y + y)

    def read(self, words: bytearray) -> None:
        places.clear(words, self.width * self.height)  # for a map's gaps
        super().read(words)

    def _add_lines(self, pixels: "list[int]", cell: int) -> None:
        """Cut a row or a column wherever the chain jumps."""
        start = 0
        while start < len(pixels):
            first, stop = pixels[start], start + 1
            step = -1 if stop < len(pixels) and pixels[stop] == first - 1 else 1
            while stop < len(pixels) and 0 <= pixels[stop] == first + (stop - start) * step and first >= 0:
                stop += 1
            self._add_line(first, stop - start, step < 0, cell + start * self._cell_step)
            start = stop
