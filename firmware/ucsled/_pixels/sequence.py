"""Pixels as the sequence that users see."""

import micropython
from micropython import const

from .._kernels import HAS_THUMB
from .buffer import PixelBuffer

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any
    from typing import Any as object  # viper's name for it

if TYPE_CHECKING or not HAS_THUMB:
    from .._kernels import frame as kernels
else:
    from .._kernels import frame_thumb as kernels

# The fields of a span.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_DEPTH = const(3)
_COLOURS = const(4)

_TO_TEN_BITS = const(262915)  # 1023 / 255, in 1 / 2**16
_HALF = const(1 << 15)
_len = len  # found five times as fast here as among the built-ins


class _Later:
    """Modules that wait for their first use, which many programs never come to. After it they are plain attributes."""

    def __getattr__(self, name: str) -> "Any":
        if name == "painting":
            self.import_painting()
        elif name in ("drawing", "loading"):
            self.import_bulk_calls()
        else:
            raise AttributeError(name)
        return getattr(self, name)

    def import_painting(self) -> None:
        from . import painting

        self.painting = painting

    def import_bulk_calls(self) -> None:
        from . import drawing, loading

        self.drawing, self.loading = drawing, loading


later = _Later()


@micropython.native
def buffer_of(pixels: "Any") -> PixelBuffer:
    if not isinstance(pixels, Pixels):
        raise TypeError(f"expected a strip, a lane or a Canvas, not {pixels}")
    return pixels._buffer  # noqa: SLF001  # for the rest of the firmware, and not for users


class Pixels:
    def __init__(self, buffer: PixelBuffer) -> None:
        self.n, self.bpp = buffer.count, buffer.colours
        self._buffer, self._access = buffer, buffer.access

    def __len__(self) -> int:
        return self.n

    def __iter__(self) -> "Iterator[tuple[int, ...]]":
        return (self[index] for index in range(self.n))

    @micropython.viper
    def __getitem__(self, index: object) -> object:
        words, numbers, _, _, bits = self._access
        span = ptr32(numbers)
        try:
            unusual = index >> bits
        except TypeError:
            return self._read_slice(index)
        at = int(index)
        if unusual or at >= span[_COUNT]:
            at = int(self._buffer.wrap(index))
        word = ptr32(words)[span[_FIRST] + at * span[_STEP]]
        if span[_DEPTH] == 10:
            return (word >> 20 & 1023, word >> 10 & 1023, word & 1023)
        if span[_COLOURS] == 4:
            return (word >> 16 & 255, word >> 8 & 255, word & 255, word >> 24 & 255)
        return (word >> 16 & 255, word >> 8 & 255, word & 255)

    @micropython.viper
    def __setitem__(self, index: object, colour: object) -> object:
        # Numbers are checked as objects, as a cast to a viper int drops a big one's high bits.
        words, numbers, depth, whole_number, bits = self._access
        span = ptr32(numbers)
        try:
            unusual = index >> bits
        except TypeError:
            self._write_slice(index, colour)
            return None
        at = int(index)
        if unusual or at >= span[_COUNT]:
            at = int(self._buffer.wrap(index))
        shift = span[_DEPTH]
        try:
            if colour.__class__ is whole_number:
                too_big = colour >> bits
                word = int(colour)
                if shift == 10:
                    word = (
                        ((word >> 16) * _TO_TEN_BITS + _HALF) >> 16 << 20
                        | ((word >> 8 & 255) * _TO_TEN_BITS + _HALF) >> 16 << 10
                        | ((word & 255) * _TO_TEN_BITS + _HALF) >> 16
                    )
            elif span[_COLOURS] == 4 and int(_len(colour)) == 4:
                red, green, blue, white = colour
                too_big = (red | green | blue | white) >> depth
                word = int(white) << 24 | int(red) << 16 | int(green) << 8 | int(blue)
            else:
                red, green, blue = colour
                too_big = (red | green | blue) >> depth
                word = (int(red) << shift | int(green)) << shift | int(blue)
        except TypeError:
            raise TypeError(self._buffer.bad_colour(colour))
        except ValueError:  # the wrong number of values
            too_big = depth
        if too_big:
            raise ValueError(self._buffer.bad_colour(colour))
        ptr32(words)[span[_FIRST] + at * span[_STEP]] = word

    @micropython.viper
    def set_rgb(self, index: object, red: object, green: object, blue: object) -> object:
        """As `pixels[index] = (red, green, blue)`, without the time and the heap that a tuple takes."""
        words, numbers, depth, _, bits = self._access
        span = ptr32(numbers)
        try:
            too_big = (red | green | blue) >> depth
            unusual = index >> bits
        except TypeError:
            too_big = unusual = depth
        at = span[_COUNT] if unusual else int(index)
        if at >= span[_COUNT]:
            at = int(self._buffer.wrap(index))
        if too_big:
            raise self._buffer.bad_values(red, green, blue)
        shift = span[_DEPTH]
        ptr32(words)[span[_FIRST] + at * span[_STEP]] = (int(red) << shift | int(green)) << shift | int(blue)

    @micropython.native
    def set_rgbw(self, index: int, red: int, green: int, blue: int, white: int) -> None:
        later.painting.set_rgbw(self._buffer, index, red, green, blue, white)

    @micropython.native
    def set_hsv(self, index: int, hue: int, saturation: int, value: int) -> None:
        """Each runs from 0 to 255. Hue 0 is red, 85 green and 171 blue."""
        later.painting.set_hsv(self._buffer, index, hue, saturation, value)

    @micropython.native
    def fill(self, colour: "Any", start: int = 0, stop: "int | None" = None) -> None:
        """Set the pixels of `[start:stop]`, or all, to one colour."""
        buffer, count = self._buffer, self.n
        if start or stop is not None:
            start = buffer.clip(start)
            count = buffer.clip(stop) - start
        if count > 0:
            self[start] = colour
            kernels.repeat(buffer.words, buffer.first + start * buffer.step, buffer.step, count)

    def view(self, start: int, stop: "int | None" = None) -> "Pixels":
        """The pixels of `[start:stop]` themselves, and no copy."""
        start, stop = self._buffer.clip(start), self._buffer.clip(stop)
        if start >= stop:
            raise ValueError(f"a view needs at least one of the {self.n} pixels, and {start} to {stop} has none")
        return Pixels(self._buffer.part(start, stop - start))

    def load(self, source: "Any", start: int = 0, layout: "str | None" = None) -> None:
        """Copy a buffer of pixels in, from pixel `start` on. A FrameBuffer is read as RGB565."""
        later.loading.load_buffer(self._buffer, source, start, layout)

    def rotate(self, places: int = 1) -> None:
        """Move every pixel this many places away from the Pico. Those that fall off come round."""
        later.drawing.rotate(self._buffer, places)

    def fade(self, factor: float) -> None:
        """Multiply every value by `factor`, from 0 to 1, rounding down."""
        later.drawing.fade(self._buffer, factor)

    @micropython.native
    def gradient(
        self,
        first: "tuple[float, float, float]",
        last: "tuple[float, float, float]",
        start: int = 0,
        stop: "int | None" = None,
    ) -> None:
        """Blend `[start:stop]` between two (hue in degrees, saturation 0 to 1, value 0 to 1) colours."""
        later.drawing.gradient(self._buffer, first, last, start, stop)

    @micropython.native
    def paint(self, field: "Any", palette: "Any", shift: int = 0) -> None:
        """Give pixel i the colour `palette[field[i] + shift & 255]`."""
        later.painting.paint(self._buffer, field, palette, shift)

    def blur(self, share: float) -> None:
        """Each pixel gives this share of its light away, half to each side."""
        later.painting.blur_all(self._buffer, share)

    @micropython.native
    def blend(self, other: "Pixels", share: float) -> None:
        """Move each pixel this share of the way to its like in `other`."""
        later.painting.blend(self._buffer, buffer_of(other), share)

    def _read_slice(self, where: "Any") -> "list[Any]":
        return [self[index] for index in self._buffer.indices(where)]

    def _write_slice(self, where: "Any", colours: "Any") -> None:
        buffer = self._buffer
        indices = buffer.indices(where)
        count = len(indices)
        if isinstance(colours, int) or (isinstance(colours, tuple) and colours and isinstance(colours[0], int)):
            colours = [colours] * count
        given = buffer_of(colours) if isinstance(colours, Pixels) else None
        if not (given and given.depth == buffer.depth and given.colours <= buffer.colours):
            given, colours = None, list(colours)
        if len(colours) != count:
            raise ValueError(f"the slice has {count} pixels, not {len(colours)}")
        if not given:  # into spare pixels first, so that a bad colour changes nothing
            spare = Pixels(given := buffer.blank(count))
            for at, colour in enumerate(colours):
                spare[at] = colour
        later.loading.load_slice(buffer, indices, given)
