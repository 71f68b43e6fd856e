"""What hangs on which pins, and the facts of its chip."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..common import chips
from ..errors import UcsledError
from .segments import Layout, Segment

FACTS = chips
FADE_CHIP: str = FACTS.FADE_CHIPS[0]
FADE_MODE = "four-line"
FADE_LINES = ("data", "clock", "latch", "speed")
_LOW_SPEED_FROM_NS = 2000  # a bit's period
ROWS: list[Any] = list(FACTS.CHIPS)
CHIP_MODES: list[tuple[str, str]] = [*((row.name, row.mode) for row in ROWS), (FADE_CHIP, FADE_MODE)]


def chip_and_mode(chip: str, mode: str | None = None) -> tuple[str, str]:
    """The proper names of a chip and one of its modes, given as people type them."""
    name = FACTS.fold(chip)
    name = FADE_CHIP if name in FACTS.FADE_CHIPS else name
    modes = [offered for known, offered in CHIP_MODES if known == name]
    if not modes:
        raise UcsledError(f"unknown chip {chip}; known: {', '.join(dict(CHIP_MODES))}")
    for offered in modes:
        if mode is None or FACTS.fold(mode) == FACTS.fold(offered):
            return name, offered
    raise UcsledError(f"{name} has no {mode} mode; it offers {', '.join(modes)}")


@dataclass(frozen=True)
class Wiring:
    """One chain of chips. Build it with `Wiring.of`, which checks the names."""

    chip: str
    mode: str
    pins: tuple[int, ...]
    """The data pin; for a UCS3906, the pins of `FADE_LINES`."""
    count: int | None
    """Pixels on the wire, or None to take the length from the signal."""
    order: str
    """The colour on each of the chip's outputs."""
    reset_us: float | None = None
    timing_ns: tuple[int, ...] | None = None
    """T0H, T1H and the period. These and `reset_us` stand in place of the chip's own."""
    invert: bool = False
    """A transistor between the pin and the chips turns the signal over."""
    segments: tuple[Segment, ...] = ()
    """Together they fill `count`. With none, programs see the chain as it is."""

    @classmethod
    def of(
        cls,
        chip: str,
        pins: Sequence[int],
        count: int | None = None,
        mode: str | None = None,
        order: str | None = None,
        reset_us: float | None = None,
        timing_ns: Sequence[int] | None = None,
        *,
        invert: bool = False,
        segments: Sequence[Mapping[str, Any]] = (),
    ) -> "Wiring":
        chip, mode = chip_and_mode(chip, mode)
        if chip == FADE_CHIP and (reset_us, timing_ns) != (None, None):
            raise UcsledError(f"reset_us and timing_ns are for single-wire chips, and the {chip} has four lines")
        try:
            colours = "RGB" if chip == FADE_CHIP else FACTS.find(chip, mode, reset_us, timing_ns).order
            order = FACTS.colour_order(order, colours)
            parts = tuple(
                replace(part, order=part.order and FACTS.colour_order(part.order, colours))
                for part in (Segment(**each) for each in segments)
            )
        except (TypeError, ValueError) as error:
            raise UcsledError(str(error)) from None
        times = tuple(timing_ns) if timing_ns else None
        return cls(chip, mode, tuple(pins), count, str(order), reset_us, times, invert, parts)

    @classmethod
    def likely(cls, pin: int, period_ns: float, frame_bits: int, pixels: tuple[int, str] | None = None) -> "Wiring":
        """The chain that `ucsled.neopixel` would drive. `pixels` are a count and an order, where those are known."""
        colours = "RGBW" if frame_bits % 24 and not frame_bits % 32 else "RGB"
        count, order = pixels or (max(1, frame_bits // (8 * len(colours))), colours)
        mode = "low-speed" if period_ns >= _LOW_SPEED_FROM_NS else None
        return cls.of("UCS2904B" if len(order) == 4 else "UCS1904", [pin], count, mode, order)

    @property
    def fades(self) -> bool:
        return self.chip == FADE_CHIP

    @property
    def parts(self) -> tuple[Segment, ...]:
        """The segments, or the whole chain as one."""
        return self.segments or (Segment(self.count or 0),)

    @property
    def pixels(self) -> int:
        """As programs see them."""
        return sum(segment.count for segment in self.parts)

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.parts, self.order)

    def as_chips(self) -> "Wiring":
        """Without what only the sender knows of the segments: their channels and their brightness."""
        return replace(self, segments=tuple(replace(each, channel=None, brightness=1) for each in self.segments))

    @cached_property
    def facts(self) -> Any:
        """A single-wire chip's row of the table, with this chain's own times put in."""
        return FACTS.find(self.chip, self.mode, self.reset_us, self.timing_ns)

    @property
    def pixel_bits(self) -> int:
        """Of a single-wire chip."""
        return int(self.facts.depth * len(self.order))

    @property
    def one_from_ns(self) -> float:
        """The shortest high that the model shows as a 1: halfway to a 0's, where no reading limit is known."""
        return float(self.facts.zero_below_ns or (self.facts.t0h_ns + self.facts.t1h_ns) / 2)

    @property
    def full_scale(self) -> int:
        return 255 if self.fades else int(2**self.facts.depth - 1)

    @property
    def outputs(self) -> list[int]:
        """For red, green, blue and any white, the output that carries it."""
        return [self.order.index(colour) for colour in "RGBW"[: len(self.order)]]

    def highest_fps(self, count: int, clock_hz: int | None = None) -> float:
        """What the shortest bit and reset allow on one wire: the chip's, or those given in their place."""
        if self.fades:
            chips = math.ceil(count / 2)
            period_ns = 1e9 / clock_hz if clock_hz else max(2 * FACTS.PHASE_NS, FACTS.PERIOD_PER_CHIP_NS * chips)
            return float(1e9 / (16 * chips * period_ns + FACTS.LATCH_NS))
        return float(1e9 / (count * self.pixel_bits * self.facts.period_ns + self.facts.reset_ns))

    def __str__(self) -> str:
        return f"{self.chip} {self.mode} on pin {self.pins[0]}"
