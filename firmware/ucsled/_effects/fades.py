"""The effects of a UCS3906. A frame only starts fades, and the chip does the rest."""

from .._common.catalogue import FPS
from .._common.chips import FADE_STEPS, MAX_SPEED_HZ
from .._fade_strip import FADE_DOWN, FADE_UP, OFF, ON, FadeStrip
from .._pixels.buffer import PixelBuffer
from .._pixels.sequence import Pixels
from . import classic
from .clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_HUE_CHANGES = (
    (ON, OFF, FADE_UP),  # red to magenta
    (FADE_DOWN, OFF, ON),  # to blue
    (OFF, FADE_UP, ON),  # to cyan
    (OFF, ON, FADE_DOWN),  # to green
    (FADE_UP, ON, OFF),  # to yellow
    (ON, FADE_DOWN, OFF),  # to red
)


class Fader:
    """An effect on one strip. This one is dark, for an effect that only the other chips of a board can show."""

    FADE_FRAMES = 0  # how long one of its fades lasts

    def __init__(self, strip: FadeStrip, speed: float) -> None:
        self.strip = strip
        rate_hz = FADE_STEPS * FPS * speed / self.FADE_FRAMES if self.FADE_FRAMES else 0
        self.fast = rate_hz > MAX_SPEED_HZ
        self._rate_hz = min(MAX_SPEED_HZ, rate_hz / 2 if self.fast else rate_hz)
        self._spare = Pixels(PixelBuffer(bytearray(4), 1, 3, 8))
        self.start()

    def start(self) -> None:
        self._drawn: int | None = None

    def draw(self, clock: Clock, colour: "Any") -> None:
        """Call it about 30 times a second, and `show()` after each."""
        self.strip.run_fades(self._rate_hz)  # each time, as effects may take turns on a strip
        if self._drawn is None:
            self.strip.fill(0)
        self.start_fades(clock, self._drawn, colour)
        self._drawn = clock.frame

    def start_fades(self, clock: Clock, drawn: "int | None", colour: "Any") -> None:
        """Those that are due since the frame `drawn`, or all at first."""
        self.strip.fill(0)  # over what was painted on a matrix

    def outputs(self, colour: "Any", lit: int) -> "tuple[int, int, int]":
        """A pixel's outputs fade alike, so a colour becomes a plain one: `lit` for its strong parts, else 0."""
        self._spare[0] = colour
        red, green, blue = self._spare[0]
        weak = max(red, green, blue) // 3
        return lit * (red > weak), lit * (green > weak), lit * (blue > weak)


class Rainbow(Fader):
    FADE_FRAMES = 15

    def start_fades(self, clock: Clock, drawn: "int | None", colour: "Any") -> None:
        count, frames = self.strip.n, self.FADE_FRAMES
        for at in range(count):
            lag = at * len(_HUE_CHANGES) * frames // count
            change = (clock.frame - lag) // frames
            if drawn is None or change != (drawn - lag) // frames:
                red, green, blue = _HUE_CHANGES[change % len(_HUE_CHANGES)]
                self.strip.set(at, red, green, blue, self.fast)


class Breathe(Fader):
    FADE_FRAMES = 45
    _colour: "Any" = None  # of this breath

    def start_fades(self, clock: Clock, drawn: "int | None", colour: "Any") -> None:
        half = clock.frame // self.FADE_FRAMES
        if drawn is None or half != drawn // self.FADE_FRAMES:
            if not half & 1 or self._colour is None:
                self._colour = colour
            red, green, blue = self.outputs(self._colour, FADE_DOWN if half & 1 else FADE_UP)
            for at in range(self.strip.n):
                self.strip.set(at, red, green, blue, self.fast)


class Comet(Fader):
    FADE_FRAMES = 10

    def start_fades(self, clock: Clock, drawn: "int | None", colour: "Any") -> None:
        red, green, blue = self.outputs(colour, FADE_DOWN)
        for back in range(clock.passed):
            self.strip.set((clock.frame - back) % self.strip.n, red, green, blue, self.fast)


class Chase(Fader):
    FADE_FRAMES = 9  # so that a pixel is dark for a while, as far as the chip is that fast

    def start_fades(self, clock: Clock, drawn: "int | None", colour: "Any") -> None:
        place = clock.frame // 3
        if drawn is None or place != drawn // 3:
            red, green, blue = self.outputs(colour, FADE_DOWN)
            for at in range(place % 4, self.strip.n, 4):
                self.strip.set(at, red, green, blue, self.fast)


class Wipe(Fader):
    def start_fades(self, clock: Clock, drawn: "int | None", colour: "Any") -> None:
        classic.wipe(self.strip, clock, self.outputs(colour, 255))


FADERS = {"breathe": Breathe, "chase": Chase, "comet": Comet, "rainbow": Rainbow, "wipe": Wipe}


def faders_for(lanes: "list[Pixels]", name: str, speed: float, palette: "Any") -> "list[Fader]":
    """One for each FadeStrip among `lanes`. Refuses an effect that would leave all lanes dark."""
    strips = [lane for lane in lanes if isinstance(lane, FadeStrip)]
    name = "rainbow with a palette" if name == "rainbow" and palette is not None else name
    if name not in FADERS and len(strips) == len(lanes):
        raise ValueError(f"a UCS3906 cannot show {name}; it can show {', '.join(sorted(FADERS))}")
    return [FADERS.get(name, Fader)(strip, speed) for strip in strips]
