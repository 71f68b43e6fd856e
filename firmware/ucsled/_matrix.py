"""x/y access to strips laid out as a rectangle, or by a map."""

import micropython
from micropython import const

from ._pixels.buffer import NUMBER_BITS, PixelBuffer, whole_number
from ._pixels.sequence import Pixels, buffer_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any
    from typing import Any as object  # viper's name for it

    from ._grid.grid import Grid

# The fields of a grid's shape.
_VERTICAL = const(0)
_LINE_COUNT = const(1)
_LENGTH = const(2)
_LINES = const(3)
# And of a span.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_DEPTH = const(3)


class Matrix:
    """A view of a strip, a bank or a list of them, laid end to end. (0, 0) is the top left."""

    _painter: "Any" = None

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
            like = chain.buffers[0]
            self._gap = Pixels(PixelBuffer(bytearray(4), 1, like.colours, like.depth))  # it checks what is set there
        else:
            from ._grid.rectangle import Rectangle

            self._grid = Rectangle(chain, width, height, serpentine, start, vertical)
        # All that `set_rgb` needs, as each attribute costs a microsecond.
        accesses = [buffer.access for buffer in chain.buffers]
        self._access = (self._grid.shape, chain.starts, accesses, NUMBER_BITS)

    def __getitem__(self, xy: "tuple[int, int]") -> "Any":
        x, y = xy
        lane = self._lane_at(index := self._index(x, y))
        return (
            (0,) * self._chain.lanes[0].bpp if index < 0 else self._chain.lanes[lane][index - self._chain.starts[lane]]
        )

    @micropython.native
    def __setitem__(self, xy: "tuple[int, int]", colour: "Any") -> None:
        x, y = xy
        if (index := self._index(x, y)) >= 0:
            lane = self._lane_at(index)
            self._chain.lanes[lane][index - self._chain.starts[lane]] = colour

    @micropython.viper
    def set_rgb(self, x: object, y: object, red: object, green: object, blue: object) -> object:
        """As `matrix[x, y] = (red, green, blue)`, without the time and the heap that tuples take."""
        numbers, lane_starts, accesses, bits = self._access
        shape = ptr32(numbers)
        try:
            unusual = (x | y) >> bits
        except TypeError:
            unusual = bits
        line = shape[_LINE_COUNT]
        along = 0
        if not unusual:
            line = int(x if shape[_VERTICAL] else y)
            along = int(y if shape[_VERTICAL] else x)
        if line < shape[_LINE_COUNT] and along < shape[_LENGTH]:
            index = shape[_LINES + 2 * line] + along * (1 - 2 * shape[_LINES + 2 * line + 1])
        else:
            index = int(self._index(x, y))
        if index < 0:
            return self._gap.set_rgb(0, red, green, blue)
        starts = ptr32(lane_starts)
        lane = 0
        while index >= starts[lane + 1]:
            lane += 1
        index -= starts[lane]
        words, numbers, depth, _, _ = accesses[lane]
        span = ptr32(numbers)
        try:
            unusual = (red | green | blue) >> depth
        except TypeError:
            unusual = bits
        if unusual or index >= span[_COUNT]:  # for the lane to tell what is wrong
            return self._chain.lanes[lane].set_rgb(index, red, green, blue)
        shift = span[_DEPTH]
        ptr32(words)[span[_FIRST] + index * span[_STEP]] = (int(red) << shift | int(green)) << shift | int(blue)

    @micropython.native
    def set_rgbw(self, x: int, y: int, red: int, green: int, blue: int, white: int) -> None:
        if (index := self._index(x, y)) >= 0:
            lane = self._lane_at(index)
            self._chain.lanes[lane].set_rgbw(index - self._chain.starts[lane], red, green, blue, white)
        else:
            self._gap.set_rgbw(0, red, green, blue, white)

    @micropython.native
    def set_hsv(self, x: int, y: int, hue: int, saturation: int, value: int) -> None:
        if (index := self._index(x, y)) >= 0:
            lane = self._lane_at(index)
            self._chain.lanes[lane].set_hsv(index - self._chain.starts[lane], hue, saturation, value)
        else:
            self._gap.set_hsv(0, hue, saturation, value)

    def load(self, source: "Any", layout: "str | None" = None) -> None:
        """Copy in a whole picture, row by row from the top left. A FrameBuffer is read as RGB565."""
        self._grid.load(source, layout)

    def paint(self, field: "Any", palette: "Any", shift: int = 0) -> None:
        """As on a strip. The field runs row by row."""
        self._painting().paint(field, palette, shift)

    def blur(self, share: float) -> None:
        """Along the rows, and then along the columns."""
        self._painting().blur(share)

    @micropython.native
    def blend(self, other: "Matrix | Pixels", share: float) -> None:
        """Towards a matrix of this size, or towards as many pixels, taken row by row."""
        if not isinstance(other, Matrix):
            self._painting().blend(buffer_of(other), share)
        elif other.width == self.width and other.height == self.height:
            self._painting().blend(Matrix._painting(other).read(), share)
        else:
            raise ValueError(f"blend takes a {self.width} x {self.height} matrix, not {other.width} x {other.height}")

    def _painting(self) -> "Any":
        if self._painter is None:
            from ._grid.painter import Painter

            self._painter = Painter(self._grid)
        return self._painter

    @micropython.native
    def _index(self, x: int, y: int) -> int:
        """The pixel's number in the chain, or -1 in a map's gap."""
        grid = self._grid
        if not (isinstance(x, int) and isinstance(y, int)):
            raise TypeError(f"x and y are whole numbers, not {x} and {y}")
        if not (0 <= x < grid.width and 0 <= y < grid.height):
            raise IndexError(f"({x}, {y}) is outside the {grid.width} x {grid.height} matrix")
        return grid.index(x, y)

    @micropython.native
    def _lane_at(self, index: int) -> int:
        starts, lane = self._chain.starts, 0
        while index >= starts[lane + 1]:
            lane += 1
        return lane


def chain_of(matrix: Matrix) -> "Any":
    return matrix._chain  # noqa: SLF001  # for the rest of the firmware, and not for users
