"""The colour pipeline: from pixel words to wire words, which hold the outputs' values from the top bit down.

In order: gamma, white extraction, white balance and brightness, dithering or rounding, the current limit.
"""

from array import array

from micropython import const

from .._common.chips import CHANNEL_MA, Chip
from .._kernels import HAS_THUMB
from .._pixels.buffer import fraction

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

if TYPE_CHECKING or not HAS_THUMB:
    from .._kernels import frame as kernels
else:
    from .._kernels import frame_thumb as kernels

# The fields of `params`, which _kernels/frame.py explains.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_DEPTH = const(3)
_COLOURS = const(4)
_SOURCE = const(5)
_PHASE = const(6)
_ROUNDING_MASK = const(7)
_ROUNDING = const(8)
_EXTRACT_WHITE = const(9)
_GAINS = const(10)
_SHIFTS = const(14)
_PARAMS_FIELDS = const(18)

UNSCALED = const(1 << 20)
_FRAME_PHASE = const(0x7000)  # 7 of the 16 thresholds on, so that a pixel meets them all in 16 frames
_MOST_LEVELS = const(1 << 29)
_DEFAULTS = {
    "brightness": 1.0,
    "gamma": 1.0,
    "balance": (1.0, 1.0, 1.0),
    "extract_white": False,
    "dither": False,
    "max_ma": None,
    "channel_ma": CHANNEL_MA,
}

_last_curve: "Any" = (None, None)  # its gamma and depth, and the curve; replaced whole, for another core's sake


class Pipeline:
    """For the chips whose pixel fits one wire word. Call `use_table()` and `lay_out()` before the first frame.

    A frame is `next_frame()` if it `dithers`, then `kernel(words, lookup, wire, params)` for the selected pixels.
    If it is `limited`, that returns the sum of the levels for `factor()`, and `limit()` is the last step.
    """

    pixel_words = 1
    gap = 0  # words from a pixel's first to its second, where it has two
    segment_encoder: "Any" = None  # which then takes the kernel's place

    def __init__(self, chip: Chip, order: str, depth: int, settings: "dict[str, Any]") -> None:
        if depth != 8 and not depth == chip.depth == 10:
            raise ValueError(f"{chip.name} takes depth {'8 or 10' if chip.depth == 10 else 8}, not {depth}")
        self._chip, self.order = chip, order
        self.word_bits: int = chip.depth * len(order) // self.pixel_words
        self.params = array("I", [0] * _PARAMS_FIELDS)
        self.params[_DEPTH], self.params[_COLOURS] = depth, len(order)
        self.settings = _changed(_DEFAULTS, settings, chip)
        self._curve = _curve(self.settings["gamma"], depth)  # first, so that its garbage is gone when the buffers come

    def table_bytes(self) -> int:
        if self.segment_encoder:
            return int(self.segment_encoder.size_bytes)
        return 1024 * len(self.order) if self.params[_DEPTH] == 8 and self.pixel_words == 1 else 0

    def use_table(self, table: bytearray) -> None:
        """Hand over `table_bytes()` of memory before the first frame, and none to take them back."""
        self._table = table
        self.configure({})

    def configure(self, changes: "dict[str, Any]") -> None:
        settings = self.settings = _changed(self.settings, changes, self._chip)
        params = self.params
        if "gamma" in changes:
            self._curve = _curve(settings["gamma"], params[_DEPTH])
        _, full_sum = self._full_scale()
        params[_ROUNDING_MASK], params[_ROUNDING] = (0xF000, 0x800) if settings["dither"] else (0, 0x8000)
        params[_EXTRACT_WHITE] = 1 if settings["extract_white"] else 0
        limit_ma, channel_ma = settings["max_ma"], settings["channel_ma"]
        most_ma = max(channel_ma) if isinstance(channel_ma, tuple) else channel_ma
        self.limited = limit_ma is not None
        # The most that the levels of all outputs may add up to.
        self._budget: int = min(int(limit_ma * full_sum // most_ma), _MOST_LEVELS) if self.limited else 0
        self.dithers = settings["dither"]
        if self.segment_encoder:
            self.kernel, self.lookup = self.segment_encoder.follow(self, self._table)
        else:
            self.kernel, self.lookup = self.tint(params, self._table, self.order, 1)

    def tint(self, params: "array[int]", table: "Any", order: str, brightness: float) -> "tuple[Any, Any]":
        """Set `params` and any `table` to a colour order and a share of the brightness. Gives kernel and lookup."""
        settings, (full_gain, _) = self.settings, self._full_scale()
        for at, (colour, share) in enumerate(zip(self._chip.order, settings["balance"] + (1,))):
            params[_GAINS + at] = round(full_gain * settings["brightness"] * brightness * share)
            params[_SHIFTS + at] = self._shift(order.index(colour))
        if isinstance(settings["extract_white"], tuple) or (self.limited and isinstance(settings["channel_ma"], tuple)):
            from .uneven import arithmetic

            return arithmetic(settings, self._curve, self.pixel_words == 2, self._last_step())
        if not table or self.limited or self.dithers or settings["extract_white"]:
            return self._arithmetic(), self._curve
        for at in range(len(order)):
            kernels.fill_table(table, self._curve, params, at)
        return kernels.look_up, table

    def lay_out(self, first_word: int, gap: int) -> None:
        """Where the wire words go. Only a pixel of two words has a `gap`."""
        self.params[_FIRST], self.params[_STEP] = first_word, 1

    def select(self, first_pixel: int, count: int) -> None:
        self.params[_SOURCE], self.params[_COUNT] = first_pixel, count

    def next_frame(self) -> None:
        self.params[_PHASE] = (self.params[_PHASE] + _FRAME_PHASE) & 0xFFFF

    def factor(self, total: int) -> int:
        """What brings a frame of `total` levels under the limit, in 1 / 2**20 and rounded down."""
        factor, rest = 0, self._budget
        if total <= rest:
            return UNSCALED
        for _ in range(5):  # long division, as a big integer or a float would take heap
            rest <<= 4
            factor = factor << 4 | rest // total
            rest %= total
        return factor

    def limit(self, wire: bytearray, factor: int) -> None:
        if factor == UNSCALED:
            return
        if self.word_bits == 30:
            kernels.scale_tens(wire, self.params, factor, 2)
        else:
            kernels.scale_bytes(wire, self.params, factor, factor)

    def _arithmetic(self) -> "Any":
        return kernels.compute

    def _last_step(self) -> "Any":
        """What the wire words need once they hold the levels, or None."""

    def _full_scale(self) -> "tuple[int, float]":
        """The gain at full brightness, and what an output at full scale adds to the sum of the levels."""
        full = (1 << self._chip.depth) - 1
        return 32 * full, full

    def _shift(self, output: int) -> int:
        return int(32 - self._chip.depth * (output + 1))


def _changed(old: "dict[str, Any]", changes: "dict[str, Any]", chip: Chip) -> "dict[str, Any]":
    """New settings, or an error that leaves the old as they are."""
    settings = dict(old)
    settings.update(changes)
    colours = chip.order
    for name, value in changes.items():
        if name not in old:
            known = ", ".join(["invert", "segments"] + sorted(old))
            raise TypeError(f"unknown setting {name}; known: mode, order, depth, reset_us, timing_ns, {known}")
        if name == "brightness":
            fraction(name, value)
        elif name == "balance":
            if not isinstance(value, (tuple, list)) or len(value) not in (3, len(colours)):
                raise ValueError(f"balance takes one factor for each of {colours}")
            settings[name] = tuple(fraction(name, share) for share in value)
        elif name == "extract_white" and value not in (False, True):
            parts = settings[name] = tuple(value) if isinstance(value, (tuple, list)) else ()
            if (
                len(parts) != 3
                or not all(isinstance(part, int) and 0 <= part <= 255 for part in parts)
                or not any(parts)
            ):
                raise ValueError(f"extract_white must be True, False or the white LED's (r, g, b), not {value}")
        elif name == "channel_ma" and isinstance(value, (tuple, list)):
            if len(value) != len(colours) or not all(map(_is_amount, value)):
                raise ValueError(f"channel_ma takes a number above 0, or one for each of {colours}, not {value}")
            settings[name] = tuple(value)
        elif name in ("dither", "extract_white"):
            if value not in (False, True):
                raise ValueError(f"{name} must be True or False, not {value}")
        elif (value is not None or name != "max_ma") and not _is_amount(value):
            raise ValueError(f"{name} must be a number above 0, not {value}")
    if settings["extract_white"] and len(colours) < 4:
        raise ValueError(f"{chip.name} has no white output to extract to")
    return settings


def _is_amount(value: "Any") -> bool:
    return isinstance(value, (int, float)) and 0 < value < 1e9


def _curve(gamma: float, depth: int) -> "Any":
    """Light for each value, from 0 to 65535. Strips with the same gamma share it."""
    global _last_curve
    if (gamma, depth) == (1, 8):  # quick to make, with no floats
        return array("H", range(0, 65536, 257))
    key, curve = _last_curve
    if key != (gamma, depth):
        full = (1 << depth) - 1
        curve = array("H", (round(65535 * (n / full) ** gamma) for n in range(full + 1)))
        _last_curve = (gamma, depth), curve
    return curve
