"""A stand-in for the class of the pi_pico_neopixel library: its names and its bytes, in a UCS chip's timing."""

import time
from array import array

import micropython
from micropython import const

from ._wire.background import BackgroundSender
from ._wire.bytewise import FAST

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_FULL = const(255)
_WORD_BYTES = const(4)
_HUES = const(65536)
_SHADES = const(1530)  # round the colour circle: six ramps of 255 steps
_SHORTEST_SLEEP_S = 0.001  # `time.sleep` drops less than this
_TRANSFER_MODES = ("PUT", "PUT_CRITICAL", "DMA")
_NO_WORDS = array("I")


class Neopixel:
    """`pixels` has a word for each pixel: its bytes in the wire's order, with the brightness already applied."""

    def __init__(
        self,
        num_leds: int,
        state_machine: int,
        pin: "Any",
        mode: str = "RGB",
        delay: float = 0.0003,
        transfer_mode: str = "PUT",
        *,
        chip: "str | None" = None,
        chip_mode: "str | None" = None,
    ) -> None:
        if transfer_mode not in _TRANSFER_MODES:
            raise ValueError(f"transfer_mode must be PUT, PUT_CRITICAL or DMA, not {transfer_mode}")
        if num_leds < 0:
            raise ValueError(f"num_leds must be 0 or more, not {num_leds}")
        self.num_leds, self.mode, self.delay, self.transfer_mode = num_leds, mode, delay, transfer_mode
        self.W_in_mode = "W" in mode
        colours = "RGBW" if self.W_in_mode else "RGB"
        if sorted(mode[: len(colours)]) != sorted(colours):
            raise ValueError(f"mode {mode} must name each of {colours} once")
        places = tuple([mode.index(colour) for colour in colours])
        self.shift = tuple([8 * (len(places) - 1 - place) for place in places] + [0])[:4]
        self.brightnessvalue: Any = _FULL
        self.pixels = array("I", bytes(_WORD_BYTES * num_leds))
        self._ucsled_frame = _Frame(pin, num_leds, places)
        self._ucsled_sender = BackgroundSender(chip, chip_mode)
        self._ucsled_sender.prepare(self._ucsled_frame)

    @micropython.native
    def __len__(self) -> int:
        return self.num_leds

    @micropython.native
    def __getitem__(self, idx: int) -> "tuple[int, ...]":
        return self.get_pixel(idx)

    @micropython.native
    def __setitem__(self, idx: "Any", rgb_w: "Any") -> None:
        if type(rgb_w) is not list:
            self.set_pixel(idx, rgb_w)
            return
        if type(idx) is not slice:
            raise ValueError("a list is a colour for each pixel of a slice; give one colour as a tuple")
        for at, index in enumerate(range(self.num_leds)[idx]):
            self.set_pixel(index, rgb_w[at])

    @micropython.native
    def brightness(self, brightness: "Any" = None) -> "Any":
        """Return it, or set it, from 1 to 255, for the pixels that are set from now on."""
        if brightness is None:
            return self.brightnessvalue
        self.brightnessvalue = 1 if brightness < 1 else _FULL if brightness > _FULL else brightness
        return None

    @micropython.native
    def set_pixel(self, pixel_num: "Any", rgb_w: "Any", how_bright: "Any" = None) -> None:
        """`pixel_num` may be a slice."""
        if isinstance(pixel_num, slice):
            _spread(self.pixels, range(self.num_leds)[pixel_num], _word(self, rgb_w, how_bright))
        else:
            self.pixels[pixel_num] = _word(self, rgb_w, how_bright)

    @micropython.native
    def get_pixel(self, pixel_num: int) -> "tuple[int, ...]":
        """Its colour with the present brightness taken out again."""
        word, shift, level = self.pixels[pixel_num], self.shift, self.brightnessvalue
        red = int((word >> shift[0] & _FULL) * _FULL // level)
        green = int((word >> shift[1] & _FULL) * _FULL // level)
        blue = int((word >> shift[2] & _FULL) * _FULL // level)
        if self.W_in_mode:
            return red, green, blue, int((word >> shift[3] & _FULL) * _FULL // level)
        return red, green, blue

    @micropython.native
    def set_pixel_line(self, pixel1: int, pixel2: int, rgb_w: "Any", how_bright: "Any" = None) -> None:
        """Both ends are included."""
        if pixel1 <= pixel2:
            _spread(self.pixels, range(self.num_leds)[pixel1 : pixel2 + 1], _word(self, rgb_w, how_bright))

    @micropython.native
    def set_pixel_line_gradient(
        self, pixel1: int, pixel2: int, left_rgb_w: "Any", right_rgb_w: "Any", how_bright: "Any" = None
    ) -> None:
        """Both ends are included, and the lower one gets the left colour. Equal ends set nothing."""
        first, steps = min(pixel1, pixel2), abs(pixel2 - pixel1)
        if not steps:
            return
        channels = 4 if self.W_in_mode and len(left_rgb_w) == 4 else 3
        colour = [0] * channels
        for step in range(steps + 1):
            share = step / steps
            for at in range(channels):
                left = left_rgb_w[at]
                colour[at] = round(left + share * (right_rgb_w[at] - left))
            self.pixels[first + step] = _word(self, colour, how_bright)

    @micropython.native
    def fill(self, rgb_w: "Any", how_bright: "Any" = None) -> None:
        _spread(self.pixels, range(self.num_leds), _word(self, rgb_w, how_bright))

    @micropython.native
    def clear(self) -> None:
        self.pixels = array("I", bytes(_WORD_BYTES * self.num_leds))

    @micropython.native
    def rotate_left(self, num_of_pixels: "int | None" = None) -> None:
        """Towards the Pico, by one unless told. By more than the strip's length, nothing moves."""
        self.pixels = _rotated(self.pixels, 1 if num_of_pixels is None else num_of_pixels)

    @micropython.native
    def rotate_right(self, num_of_pixels: "int | None" = None) -> None:
        self.pixels = _rotated(self.pixels, -1 if num_of_pixels is None else -num_of_pixels)

    @micropython.native
    def colorHSV(self, hue: int, sat: int, val: int) -> "tuple[int, int, int]":
        """`hue` goes once round the circle in 65536, and the others run to 255."""
        shade = ((hue if hue < _HUES else hue % _HUES) * _SHADES + _HUES // 2) // _HUES
        sector = shade // _FULL if shade > 0 else 0  # as in the library, a hue below 0 does not go round
        ramp = shade - sector * _FULL
        if sector & 1:
            ramp = _FULL - ramp
        gain, grey, val = sat + 1, _FULL - sat, val + 1
        low = grey * val >> 8
        high = ((_FULL * gain >> 8) + grey) * val >> 8
        middle = ((ramp * gain >> 8) + grey) * val >> 8
        if sector == 1:
            return middle, high, low
        if sector == 2:
            return low, high, middle
        if sector == 3:
            return low, middle, high
        if sector == 4:
            return middle, low, high
        if sector == 5:
            return high, low, middle
        return high, middle, low

    @micropython.native
    def show(self) -> None:
        """Start the frame and return. With a `delay` of a millisecond or more, wait for its end and that long."""
        frame, pixels = self._ucsled_frame, self.pixels
        size = len(pixels) * frame.bpp
        if size != len(frame.buf):
            frame.buf = bytearray(size)
        _unpack(frame.buf, pixels, size, frame.bpp)
        if self.delay < _SHORTEST_SLEEP_S:
            self._ucsled_sender.start(frame)
        else:
            self._ucsled_sender.send(frame)
            time.sleep(self.delay)


class _Frame:
    """What a Sender reads, by the names of stock's NeoPixel."""

    def __init__(self, pin: "Any", count: int, places: "tuple[int, ...]") -> None:
        self.pin, self.timing, self.ORDER, self.bpp = pin, FAST, places, len(places)
        self.buf = bytearray(count * len(places))


@micropython.native
def _word(strip: Neopixel, colour: "Any", level: "Any") -> "Any":
    """As in the library, a value outside 0 to 255 spills into the colours that are sent before it."""
    scale, shift = (strip.brightnessvalue if level is None else level) / _FULL, strip.shift
    word = round(colour[0] * scale) << shift[0] | round(colour[1] * scale) << shift[1]
    if strip.W_in_mode and len(colour) == 4:
        word |= round(colour[3] * scale) << shift[3]
    return word | round(colour[2] * scale) << shift[2]


@micropython.native
def _spread(pixels: "Any", indices: range, word: int) -> None:
    for index in indices:
        pixels[index] = word


@micropython.native
def _rotated(pixels: "Any", first: int) -> "Any":
    """A copy that starts with pixel `first`, counted from the end if below 0, and goes round."""
    moved = _NO_WORDS + pixels  # a copy that is sure to hold words, whatever a script has put in `pixels`
    _copy_round(moved, pixels, len(moved), first)
    return moved


@micropython.viper
def _copy_round(target: ptr32, source: ptr32, count: int, first: int) -> object:
    if first < 0:
        first += count
    if first > 0 and first < count:
        start = int(source)
        cut = start + _WORD_BYTES * first
        end = start + _WORD_BYTES * count
        source = ptr32(cut)
        for _ in range(2):  # from the cut to the end, and from the start to the cut
            while int(source) != end:
                target[0] = source[0]
                target = ptr32(int(target) + _WORD_BYTES)
                source = ptr32(int(source) + _WORD_BYTES)
            source = ptr32(start)
            end = cut


@micropython.viper
def _unpack(data: ptr8, words: ptr8, size: int, bpp: int) -> object:
    """The low `bpp` bytes of each word, highest first."""
    at = 0
    word_at = 0
    while at < size:
        place = bpp
        while place:
            place -= 1
            data[at] = words[word_at + place]
            at += 1
        word_at += _WORD_BYTES
