"""What a Matrix asks of the way that its chain is laid out."""

from array import array

import micropython

from .._chain import Chain
from .._pixels.loading import Source, whole_buffer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Grid:
    def __init__(self, chain: Chain, width: int, height: int) -> None:
        self.chain, self.width, self.height = chain, width, height
        # Whether the chain runs along the columns, the number of those lines or else of rows, and their length.
        # Then for each line its first pixel, and 1 if the next is lower. Without lines, only `index` knows the way.
        self.shape = array("I", (0, 0, 0))

    def index(self, x: int, y: int) -> int:
        """The number in the chain of the pixel there, or -1 in a gap."""
        raise NotImplementedError

    def write(self, picture: Source) -> None:
        """Copy in a whole picture, which runs row by row."""
        raise NotImplementedError

    def read(self, words: bytearray) -> None:
        """Copy the pixel words out, row by row. Gaps are dark."""
        raise NotImplementedError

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
