"""Pixels in memory, and the checks of the numbers that users give for them."""

from array import array

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

CLOSED = "this strip was closed by deinit(), or replaced by a new one on its pin"
NUMBER_BITS = const(24)  # of 0xRRGGBB; an index with more is unusual too

_COUNT = const(0)  # of a span
_PARAMS_FIELDS = const(8)
_UNBOUNDED = const(1 << 29)


class PixelBuffer:
    """`count` pixels that lie `step` words apart in `words`, from word `first` on.

    A word is 0xWWRRGGBB at depth 8, and red << 20 | green << 10 | blue at depth 10.
    """

    def __init__(
        self, words: bytearray, count: int, colours: int, depth: int, lane: "tuple[int, int]" = (0, 1)
    ) -> None:
        self.words: Any = words
        self.count, self.colours, self.depth = count, colours, depth
        self.first, self.step = lane
        self.span = array("I", (count, self.first, self.step, depth, colours))  # the same, for kernels
        self.params = array("I", [0] * _PARAMS_FIELDS)  # a kernel's other arguments; its own, for another core's sake
        # All that setting a pixel needs, as each attribute costs a microsecond and each built-in six.
        self.access: list[Any] = [words, self.span, depth, int, NUMBER_BITS]

    def part(self, start: int, count: int, apart: int = 1) -> "PixelBuffer":
        """Of the same words. Nothing checks that it stays within them."""
        lane = (self.first + start * self.step, apart * self.step)
        return PixelBuffer(self.words, count, self.colours, self.depth, lane)

    def blank(self, count: int) -> "PixelBuffer":
        """Dark pixels of the same kind."""
        return PixelBuffer(bytearray(4 * count), count, self.colours, self.depth)

    def close(self) -> None:
        self.span[_COUNT] = 0  # so that every index goes by `wrap`
        self.words = self.access[0] = None

    def check_open(self) -> None:
        if self.words is None:
            raise RuntimeError(CLOSED)

    def wrap(self, index: int) -> int:
        """A checked index, counted from the start."""
        self.check_open()
        if not -self.count <= whole_index(index) < self.count:
            raise IndexError(f"pixel {index} is outside the {self.count} pixels")
        return index % self.count

    def clip(self, index: "int | None") -> int:
        """A bound of a range as a slice would read it."""
        self.check_open()
        if index is None:
            return self.count
        return max(0, index + self.count) if whole_index(index) < 0 else min(index, self.count)

    def indices(self, where: "Any") -> range:
        """Those of a slice."""
        self.check_open()
        if not isinstance(where, slice):
            whole_index(where)
        return range(*where.indices(self.count))

    def bad_values(self, *values: object) -> Exception:
        """Of `set_rgb` or `set_rgbw`."""
        if len(values) > self.colours:
            return ValueError("these pixels have no white; use set_rgb")
        kind = ValueError if all(isinstance(value, int) for value in values) else TypeError
        return kind(f"a colour's values are whole numbers from 0 to {(1 << self.depth) - 1}, not {values}")

    def bad_colour(self, colour: object) -> str:
        sizes, full = "3 or 4" if self.colours == 4 else "3", (1 << self.depth) - 1
        return f"a colour is {sizes} whole numbers from 0 to {full}, or 0xRRGGBB; not {colour}"


def whole_index(value: object) -> int:
    if not isinstance(value, int):
        raise TypeError(f"a pixel's number is a whole number, not {value}")
    return value


def whole_number(name: str, value: int, least: int, most: int = _UNBOUNDED) -> int:
    if not isinstance(value, int):
        raise TypeError(f"{name} must be a whole number, not {value}")
    if not least <= value <= most:
        bounds = f"at least {least}" if value < least and most == _UNBOUNDED else f"from {least} to {most}"
        raise ValueError(f"{name} must be {bounds}, not {value}")
    return value


def fraction(name: str, value: float) -> float:
    if not (isinstance(value, float) or isinstance(value, int)):  # noqa: SIM101  # a tuple would take heap
        raise TypeError(f"{name} must be a number, not {value}")
    if not 0 <= value <= 1:
        raise ValueError(f"{name} must be from 0 to 1, not {value}")
    return value
