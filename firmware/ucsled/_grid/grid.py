"""What a Matrix asks of the way that its chain is laid out."""

from array import array

import micropython

from .._chain import Chain
from .._pixels.buffer import PixelBuffer
from .._pixels.loading import Source, whole_buffer
from .._pixels.sequence import Pixels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Grid:
    def __init__(self, chain: Chain, width: int, height: int) -> None:
        self.chain, self.width, self.height = chain, width, height
        # Whether the chain runs along the columns, the number of those lines or else of rows, and their length.
        # Then the length of a piece, which is as much of a line as lies on one panel. Then for the first piece of
        # each line, the second of each and so on: its first pixel, and 1 if the next is lower.
        # Without lines, only `index` knows the way.
        self.shape = array("I", (0, 0, 0, 0))
        # The lanes, and last a spare pixel, which checks what is set in a gap. Its number is -1.
        like = chain.buffers[0]
        self._lanes = chain.lanes + [Pixels(PixelBuffer(bytearray(4), 1, like.colours, like.depth))]
        self._starts = list(chain.starts[:-1]) + [-1]

    def index(self, x: int, y: int) -> int:
        """The number in the chain of the pixel there, or -1 in a gap."""
        raise NotImplementedError

    def write(self, picture: Source) -> None:
        """Copy in a whole picture, which runs row by row."""
        raise NotImplementedError

    def read(self, words: bytearray) -> None:
        """Copy the pixel words out, row by row. Gaps are dark."""
        raise NotImplementedError

    def get(self, xy: "tuple[int, int]") -> "Any":
        x, y = xy
        lane = self._lane_at(index := self._checked_index(x, y))
        return (0,) * self._lanes[0].bpp if index < 0 else self._lanes[lane][index - self._starts[lane]]

    @micropython.native
    def set(self, xy: "tuple[int, int]", colour: "Any") -> None:
        x, y = xy
        if (index := self._checked_index(x, y)) >= 0:
            lane = self._lane_at(index)
            self._lanes[lane][index - self._starts[lane]] = colour

    @micropython.native
    def set_rgb(self, x: int, y: int, red: int, green: int, blue: int) -> None:
        lane = self._lane_at(index := self._checked_index(x, y))
        self._lanes[lane].set_rgb(index - self._starts[lane], red, green, blue)

    @micropython.native
    def set_rgbw(self, x: int, y: int, red: int, green: int, blue: int, white: int) -> None:
        lane = self._lane_at(index := self._checked_index(x, y))
        self._lanes[lane].set_rgbw(index - self._starts[lane], red, green, blue, white)

    @micropython.native
    def set_hsv(self, x: int, y: int, hue: int, saturation: int, value: int) -> None:
        lane = self._lane_at(index := self._checked_index(x, y))
        self._lanes[lane].set_hsv(index - self._starts[lane], hue, saturation, value)

    def load(self, data: "Any", layout: "str | None") -> None:
        picture, count = whole_buffer(data, layout, self.chain.buffers[0].colours)
        if count != self.width * self.height:
            raise ValueError(f"the buffer holds {count} pixels, not {self.width} x {self.height}")
        self.check_open()
        self.write(picture)

    @micropython.native
    def check_open(self) -> None:
        for buffer in self.chain.buffers:
            buffer.check_open()

    @micropython.native
    def _checked_index(self, x: int, y: int) -> int:
        if not (isinstance(x, int) and isinstance(y, int)):
            raise TypeError(f"x and y are whole numbers, not {x} and {y}")
        if not (0 <= x < self.width and 0 <= y < self.height):
            raise IndexError(f"({x}, {y}) is outside the {self.width} x {self.height} matrix")
        return self.index(x, y)

    @micropython.native
    def _lane_at(self, index: int) -> int:
        starts, lane = self.chain.starts, 0
        while index >= starts[lane + 1]:
            lane += 1
        return lane if index >= 0 else -1
