"""The effects that shape a field, which is then painted with a palette. A strip is a field of one row."""

from random import getrandbits, randrange

from ..draw import Palette, add, noise, wave
from .clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_TURN = 65536  # of a wave
_CELL = 256  # of noise


class Scene:
    PALETTE: "Any" = "rainbow"

    def __init__(self, pixels: "Any", width: int, height: int, palette: Palette, lane: int) -> None:
        self.pixels, self.width, self.height, self.palette = pixels, width, height, palette
        self.field = bytearray(width * height)
        self.apart = 5 * _CELL * lane  # so that each lane has noise of its own
        self.start()

    @staticmethod
    def shades(colour: "Any") -> "list[Any]":
        """The palette that stands for one colour."""
        return [0, colour]

    @staticmethod
    def adapt(palette: Palette) -> Palette:
        """The palette to paint with, for the one that was asked for."""
        return palette

    def start(self) -> None:
        raise NotImplementedError

    def draw(self, clock: Clock) -> None:
        raise NotImplementedError


class Fire(Scene):
    """Noise that rises, and cools on its way."""

    PALETTE = "lava"

    @staticmethod
    def shades(colour: "Any") -> "list[Any]":
        return [(0, 0), (170, colour), (255, 0xFFFFFF)]

    @staticmethod
    def adapt(palette: Palette) -> Palette:
        """Squeezed into the middle, so that flames have an edge and a core."""
        return Palette([(82 + at // 2, palette[at]) for at in range(0, 256, 15)])

    def start(self) -> None:
        self.step = max(12, min(96, 1400 // (self.height if self.height > 1 else self.width // 2 + 1)))

    def draw(self, clock: Clock) -> None:
        field, width, height = self.field, self.width, self.height
        if height > 1:
            noise(field, width, 0, clock.moved(34), clock.moved(11), self.step)
            wave(field, width, -_TURN // 5, 0, _TURN * 2 // 5 // height, 140)
        else:
            noise(field, width, clock.moved(-34), self.apart, clock.moved(11), self.step)
            wave(field, width, _TURN * 3 // 10, _TURN * 2 // 5 // width, 0, 140)
        self.pixels.paint(field, self.palette)


class Plasma(Scene):
    """Noise and two waves that cross, under colours that turn."""

    PALETTE = "candy"

    @staticmethod
    def adapt(palette: Palette) -> Palette:
        """There and back, so that any palette turns without a seam."""
        return Palette([palette[255 - abs(at)] for at in range(-255, 256, 15)])

    def start(self) -> None:
        self.step = max(8, 900 // (self.width + self.height))

    def draw(self, clock: Clock) -> None:
        field, width, step = self.field, self.width, self.step
        noise(field, width, 0, self.apart, clock.moved(3), step)
        wave(field, width, clock.moved(420), 170 * step, 70 * step, 70)
        wave(field, width, clock.moved(-310), -60 * step, 200 * step, 50)
        self.pixels.paint(field, self.palette, clock.moved(1))


class Twinkle(Scene):
    """Each pixel goes round a dark palette with a few flashes in it, from a place of its own."""

    PALETTE = (0xFF6010, 0xFFB050, 0xFFF0D0, 0xFFFFFF, 0x70A0FF)

    @staticmethod
    def shades(colour: "Any") -> "list[Any]":
        return [colour, colour]

    @staticmethod
    def adapt(palette: Palette) -> Palette:
        stops: list[Any] = []
        for at, pick in ((0, 60), (67, 150), (163, 240)):
            colour = palette[pick]
            stops += [(at, 0), (at + 5, colour), (at + 13, _dimmed(colour, 64)), (at + 26, 0)]
        return Palette(stops + [(255, 0)])

    def start(self) -> None:
        for at in range(len(self.field)):
            self.field[at] = getrandbits(8)

    def draw(self, clock: Clock) -> None:
        self.pixels.paint(self.field, self.palette, clock.moved(1))


class Flow(Scene):
    """The whole palette, which moves along a strip and aslant over a matrix."""

    @staticmethod
    def shades(colour: "Any") -> "list[Any]":
        return [0, colour, 0]

    def start(self) -> None:
        field, width = self.field, self.width
        length = width + self.height - 1
        for at in range(len(field)):
            field[at] = (at % width + at // width) * 256 // length

    def draw(self, clock: Clock) -> None:
        self.pixels.paint(self.field, self.palette, clock.moved(-2))


class Waves(Scene):
    """A swell and a shorter wave across it, roughened by noise."""

    PALETTE = ((0, 0x000418), (90, 0x002878), (160, 0x0080C0), (205, 0x30D8D0), (240, 0xFFFFFF), (255, 0xFFFFFF))

    def start(self) -> None:
        self.step = max(12, min(36, 1400 // (self.width + self.height)))

    def draw(self, clock: Clock) -> None:
        field, width, step = self.field, self.width, self.step
        noise(field, width, clock.moved(-4), self.apart, clock.moved(4), 2 * step)
        wave(field, width, clock.moved(-900), 110 * step, 190 * step, 150)
        wave(field, width, clock.moved(-1300), 270 * step, 130 * step, 50)
        self.pixels.paint(field, self.palette)


class Rain(Scene):
    """Drops that fall, each at its own pace, and leave trails. On a strip they fall towards the Pico."""

    PALETTE = ((0, 0x0010FF), (190, 0x0080FF), (255, 0xD0F0FF))

    shades = staticmethod(Twinkle.shades)

    @staticmethod
    def adapt(palette: Palette) -> Palette:
        return Palette([(at, _dimmed(palette[at], at)) for at in range(0, 256, 15)])

    def start(self) -> None:
        upright = self.height > 1
        self.columns, self.length = (self.width, self.height) if upright else (1, self.width)
        self.first, self.down = (0, self.width) if upright else (self.width - 1, -1)
        self.pace = max(64, min(160, 6 * self.length))  # of the slowest drop, in 1 / 256 of a pixel a frame
        count = max(1, self.columns * max(self.length, 24) // 48)
        self.drops = [[randrange(self.columns), randrange(self.length << 8), self._any_pace()] for _ in range(count)]

    def _any_pace(self) -> int:
        return self.pace + randrange(self.pace)

    def draw(self, clock: Clock) -> None:
        field, first, down, length = self.field, self.first, self.down, self.length
        passed = min(clock.passed, 8)  # more would look no faster
        add(field, -20 * passed)
        for drop in self.drops:
            column, fallen, pace = drop
            drop[1] = fallen + pace * passed
            for row in range(fallen >> 8, (drop[1] >> 8) + 1):
                if row >= length:
                    drop[0], drop[1], drop[2] = randrange(self.columns), -randrange(2048), self._any_pace()
                    break
                if row >= 0:
                    field[first + column + row * down] = 255
        self.pixels.paint(field, self.palette)


def _dimmed(colour: "tuple[int, ...]", level: int) -> "tuple[int, ...]":
    return tuple(value * level // 255 for value in colour)


SCENES = {"fire": Fire, "flow": Flow, "plasma": Plasma, "rain": Rain, "twinkle": Twinkle, "waves": Waves}


def as_palette(colours: "Any") -> Palette:
    return colours if isinstance(colours, Palette) else Palette(colours)


def stage(kind: "type[Scene]", areas: "list[tuple[Any, int, int]]", colour: "Any", colours: "Any") -> "list[Scene]":
    """A scene on each of (pixels, width, height). They share one palette."""
    if colours is None:
        colours = kind.PALETTE if colour is None else kind.shades(colour)
    palette = kind.adapt(as_palette(colours))
    return [kind(pixels, width, height, palette, lane) for lane, (pixels, width, height) in enumerate(areas)]
