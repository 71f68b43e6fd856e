"""x/y access to strips laid out as a rectangle, or by a map."""

from micropython import const

from ._pixels.buffer import whole_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ._grid.grid import Grid
    from ._pixels.sequence import Pixels


class Matrix:
    """A view of a strip, a bank or a list of them, laid end to end. (0, 0) is the top left."""

    def __init__(
        self,
        target: "Any",
        width: int,
        height: int,
        *,
        serpentine: bool = True,
        start: str = "top-left",
        vertical: bool = False,
        _map: "str | None" = None,
    ) -> None:
        from ._chain import Chain

        chain = self._chain = Chain(target, lane_too=True)
        self.width, self.height = whole_number("width", width, 1), whole_number("height", height, 1)
        self._grid: Grid
        if _map:
            from ._grid.mapped import Mapped

            self._grid = Mapped(chain, width, height, _map)
        else:
            from ._grid.rectangle import Rectangle

            self._grid = Rectangle(chain, width, height, serpentine, start, vertical)

    def __getitem__(self, xy: "tuple[int, int]") -> "Any":
        lane, index = self._find(xy)
        return (0,) * lane.bpp if index < 0 else lane[index]

    def __setitem__(self, xy: "tuple[int, int]", colour: "Any") -> None:
        lane, index = self._find(xy)
        if index >= 0:
            lane[index] = colour

    def load(self, source: "Any", layout: "str | None" = None) -> None:
        """Copy in a whole picture, row by row from the top left. A FrameBuffer is read as RGB565."""
        self._grid.load(source, layout)

    def _find(self, xy: "tuple[int, int]") -> "tuple[Pixels, int]":
        """The index is negative in a map's gap."""
        x, y = xy
        if not (0 <= x < self.width and 0 <= y < self.height):
            raise IndexError(f"({x}, {y}) is outside the {self.width} x {self.height} matrix")
        index = self._grid.index(x, y)
        for lane in self._chain.lanes:
            if index < lane.n:
                break
            index -= lane.n
        return lane, index
