"""The operations on many pixels at once: rotate, fade and gradient."""

import micropython
from micropython import const

from .._kernels import HAS_THUMB
from .buffer import PixelBuffer, fraction, whole_index

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from array import array

    Hsv = tuple[float, float, float]

if TYPE_CHECKING or not HAS_THUMB:
    from .._kernels import draw
    from .._kernels import frame as kernels
else:
    from .._kernels import draw_thumb as draw
    from .._kernels import frame_thumb as kernels

_WHOLE = const(1 << 20)  # a factor of 1

# The fields of a ramp. The last three are each followed by their change from pixel to pixel.
_COUNT = const(0)
_FIRST = const(1)
_HUE = const(2)
_SATURATION = const(4)
_VALUE = const(6)
_UNIT = const(1 << 24)
_HUE_TURN = const(6 * _UNIT)
_int = int  # found five times as fast here as among the built-ins


def rotate(buffer: PixelBuffer, places: int) -> None:
    buffer.check_open()
    places = whole_index(places) % buffer.count
    draw.reverse(buffer.words, buffer.first, buffer.step, buffer.count)
    draw.reverse(buffer.words, buffer.first, buffer.step, places)
    draw.reverse(buffer.words, buffer.first + places * buffer.step, buffer.step, buffer.count - places)


def fade(buffer: PixelBuffer, factor: float) -> None:
    fixed = min(_WHOLE, int(fraction("factor", factor) * _WHOLE) + 1)
    fixed -= fixed == _WHOLE and factor < 1
    buffer.check_open()
    if buffer.depth == 10:
        kernels.scale_tens(buffer.words, buffer.span, fixed, 0)
    else:
        kernels.scale_bytes(buffer.words, buffer.span, fixed, fixed if buffer.colours == 4 else 0)


@micropython.native
def gradient(buffer: PixelBuffer, first: "Hsv", last: "Hsv", start: int, stop: "int | None") -> None:
    count = buffer.count
    if start or stop is not None or buffer.words is None:
        start = buffer.clip(start)
        count = buffer.clip(stop) - start
    steps = count - 1 if count > 1 else 1
    hue, saturation, value = first
    last_hue, last_saturation, last_value = last
    ramp = buffer.params
    ramp[_HUE] = _int(hue % 360 / 60 * _UNIT) % _HUE_TURN
    ramp[_HUE + 1] = _int((last_hue - hue) / steps / 60 * _UNIT) % _HUE_TURN
    _set_slope(ramp, _SATURATION, saturation, last_saturation, steps)
    _set_slope(ramp, _VALUE, value, last_value, steps)
    if count > 0:
        ramp[_COUNT] = count
        ramp[_FIRST] = buffer.first + start * buffer.step
        draw.gradient(buffer.words, ramp, buffer.step, buffer.depth)


@micropython.native
def _set_slope(ramp: "array[int]", field: int, first: float, last: float, steps: int) -> None:
    try:
        usual = 0 <= first <= 1 and 0 <= last <= 1
    except TypeError:
        usual = False
    if not usual:
        for number in first, last:
            fraction("value" if field == _VALUE else "saturation", number)
    start = ramp[field] = _int(first * _UNIT)
    rise = _int(last * _UNIT) - start
    ramp[field + 1] = _UNIT + (rise // steps if rise >= 0 else -(-rise // steps))  # towards zero: it never overshoots
