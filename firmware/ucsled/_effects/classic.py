"""The effects that draw along each lane in one colour, and need no field."""

import random

from .._pixels.sequence import Pixels, buffer_of
from .clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

COLOUR = 0xFF6000
_CHASE_APART = 4


def rainbow(pixels: Pixels, clock: Clock, colour: "Any") -> None:
    hue = -4 * clock.within(90) % 360
    pixels.gradient((hue, 1, 1), (hue + 360 - 360 / pixels.n, 1, 1))


def comet(pixels: Pixels, clock: Clock, colour: "Any") -> None:
    pixels.fade(0.8**clock.passed)
    for back in range(clock.passed):
        pixels[(clock.frame - back) % pixels.n] = colour


def chase(pixels: Pixels, clock: Clock, colour: "Any") -> None:
    pixels.fill(0)
    first = clock.frame // 3 % _CHASE_APART
    if first < pixels.n:
        Pixels(buffer_of(pixels).part(first, (pixels.n - 1 - first) // _CHASE_APART + 1, _CHASE_APART)).fill(colour)


def breathe(pixels: Pixels, clock: Clock, colour: "Any") -> None:
    pixels.fill(colour)
    pixels.fade((1 - abs((clock.within(90) + 5) % 90 - 45) / 45) ** 2)


def sparkle(pixels: Pixels, clock: Clock, colour: "Any") -> None:
    passed = min(clock.passed, 8)  # more would look no faster
    pixels.fade(0.85**passed)
    for _ in range(passed * (1 + pixels.n // 64)):
        pixels[random.randrange(pixels.n)] = colour


def wipe(pixels: Pixels, clock: Clock, colour: "Any") -> None:
    sweep = clock.frame // 60
    edge = int(-(-pixels.n * (clock.within(60) + 1) // 60))
    pixels.fill(0 if sweep & 1 else colour, 0, edge)
    if sweep and clock.passed > 1:  # it may have skipped the end of the sweep before
        pixels.fill(colour if sweep & 1 else 0, edge)


EFFECTS = {"breathe": breathe, "chase": chase, "comet": comet, "rainbow": rainbow, "sparkle": sparkle, "wipe": wipe}
