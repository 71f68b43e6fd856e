"""x/y access to strips laid out as a rectangle, or by a map."""

import micropython
from micropython import const

from ._pixels.buffer import NUMBER_BITS, whole_number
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
_PIECE_LENGTH = const(3)
_PIECES = const(4)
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
        panels: "tuple[int, int] | list[int] | None" = None,
        panel_serpentine: bool = False,
        panel_start: str = "top-left",
        panel_vertical: bool = False,
        panel_turn: bool = False,
        _map: "str | None" = None,
        _window: "Grid | None" = None,
    ) -> None:
        # The grid has it too, but four attributes would fill their table, and finding a method then takes 1 us more.
        chain = self._chain = chain_of(target) if _window else _new_chain(target)
        self.width, self.height = whole_number("width", width, 1), whole_number("height", height, 1)
        self._grid: Grid
        if _window:
            self._grid = _window
        elif _map:
            from ._grid.mapped import Mapped

            self._grid = Mapped(chain, width, height, _map)
        else:
            from ._common.layout import layout_of
            from ._device import announce
            from ._grid.rectangle import Rectangle

            wiring = serpentine, start, vertical, panels, panel_serpentine, panel_start, panel_vertical, panel_turn
            self._grid = Rectangle(chain, layout_of(width, height, *wiring))
            announce(lanes=chain.lanes, width=width, height=height, wiring=wiring)
        # All that `set_rgb` needs, as each attribute costs a microsecond.
        self._access = (self._grid.shape, chain.starts, [each.access for each in chain.buffers], NUMBER_BITS)

    def __getitem__(self, xy: "tuple[int, int]") -> "Any":
        return self._grid.get(xy)

    def __setitem__(self, xy: "tuple[int, int]", colour: "Any") -> None:
        self._grid.set(xy, colour)

    @micropython.viper
    def set_rgb(self, x: object, y: object, red: object, green: object, blue: object) -> object:
        """As `matrix[x, y] = (red, green, blue)`, without the time and the heap that tuples take."""
        numbers, lane_starts, accesses, bits = self._access
        shape = ptr32(numbers)
        try:
            unusual = (x | y | red | green | blue) >> bits
        except TypeError:
            unusual = bits
        if unusual:
            return self._grid.set_rgb(x, y, red, green, blue)
        line = int(x if shape[_VERTICAL] else y)
        along = int(y if shape[_VERTICAL] else x)
        if line >= shape[_LINE_COUNT] or along >= shape[_LENGTH]:
            return self._grid.set_rgb(x, y, red, green, blue)
        while along >= shape[_PIECE_LENGTH]:
            along -= shape[_PIECE_LENGTH]
            line += shape[_LINE_COUNT]
        index = shape[_PIECES + 2 * line] + along * (1 - 2 * shape[_PIECES + 2 * line + 1])
        starts = ptr32(lane_starts)
        lane = 0
        while index >= starts[lane + 1]:
            lane += 1
        index -= starts[lane]
        words, numbers, _, _, _ = accesses[lane]
        span = ptr32(numbers)
        shift = span[_DEPTH]
        high = int(red)
        middle = int(green)
        low = int(blue)
        if (high | middle | low) >> shift or not span[_COUNT]:  # too large, or closed
            return self._grid.set_rgb(x, y, red, green, blue)
        ptr32(words)[span[_FIRST] + index * span[_STEP]] = (high << shift | middle) << shift | low

    def set_rgbw(self, x: int, y: int, red: int, green: int, blue: int, white: int) -> None:
        self._grid.set_rgbw(x, y, red, green, blue, white)

    def set_hsv(self, x: int, y: int, hue: int, saturation: int, value: int) -> None:
        self._grid.set_hsv(x, y, hue, saturation, value)

    def view(self, x: int, y: int, width: int, height: int) -> "Matrix":
        """A rectangle of these very pixels, whose top left is at (x, y)."""
        from ._grid.window import Window

        return Matrix(self, width, height, _window=Window(self._grid, x, y, width, height))

    def fill(self, colour: "Any") -> None:
        self._painting().fill(colour)

    def fade(self, factor: float) -> None:
        self._painting().fade(factor)

    def load(self, source: "Any", layout: "str | None" = None) -> None:
        """Copy in a whole picture, row by row from the top left. A FrameBuffer is read as RGB565."""
        self._grid.load(source, layout)

    def paint(self, field: "Any", palette: "Any", shift: int = 0) -> None:
        """As on a strip. The field runs row by row."""
        self._painting().paint(field, palette, shift)

    def blur(self, share: float) -> None:
        """Along the rows, and then along the columns."""
        self._painting().blur(share)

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


def chain_of(target: "Any") -> "Any":
    """Of a matrix, or of what a matrix takes. This is for the rest of the firmware, and not for users."""
    return target._chain if isinstance(target, Matrix) else _new_chain(target)  # noqa: SLF001


def _new_chain(target: "Any") -> "Any":
    from ._chain import Chain

    return Chain(target, lane_too=True)
