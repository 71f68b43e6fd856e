"""A matrix whose chain runs through whole rows or columns."""

from .._chain import Chain
from .._pixels.loading import Source
from .grid import Grid
from .layout import CORNERS, matrix_index


class Rectangle(Grid):
    def __init__(self, chain: Chain, width: int, height: int, serpentine: bool, start: str, vertical: bool) -> None:
        if width * height > chain.count:
            raise ValueError(f"a {width} x {height} matrix needs {width * height} pixels, not {chain.count}")
        if str(start).lower() not in CORNERS:
            raise ValueError(f"unknown corner {start}; known: {', '.join(CORNERS)}")
        super().__init__(chain, width, height)
        self._serpentine, self._start, self._vertical = serpentine, start.lower(), vertical

    def index(self, x: int, y: int) -> int:
        return matrix_index(x, y, self._width, self._height, self._serpentine, self._start, self._vertical)

    def _load(self, picture: Source) -> None:
        width, height, size = self._width, self._height, picture.stride
        lines, length, stride = (width, height, width * size) if self._vertical else (height, width, size)
        for line in range(lines):
            x, y = (line, 0) if self._vertical else (0, line)
            index, offset = self.index(x, y), (y * width + x) * size
            picture.offset, picture.stride = offset, stride
            if index % length:  # the chain runs through this line backwards
                index, picture.offset, picture.stride = index + 1 - length, offset + (length - 1) * stride, -stride
            self._chain.load(picture, index, length)
