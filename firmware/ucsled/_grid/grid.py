"""What a Matrix asks of the way that its chain is laid out."""

from .._chain import Chain
from .._pixels.loading import Source, whole_buffer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Grid:
    def __init__(self, chain: Chain, width: int, height: int) -> None:
        self._chain, self._width, self._height = chain, width, height

    def index(self, x: int, y: int) -> int:
        """The number in the chain of the pixel there, or -1 in a gap."""
        raise NotImplementedError

    def load(self, data: "Any", layout: "str | None") -> None:
        picture, count = whole_buffer(data, layout, self._chain.buffers[0].colours)
        if count != self._width * self._height:
            raise ValueError(f"the buffer holds {count} pixels, not {self._width} x {self._height}")
        self._load(picture)

    def _load(self, picture: Source) -> None:
        raise NotImplementedError
