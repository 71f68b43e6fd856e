"""An effect on its pixels, as a source."""

from .._common.catalogue import EFFECTS, is_painted
from .._fade_strip import FadeStrip
from .._matrix import Matrix, chain_of
from .._pixels.buffer import PixelBuffer
from .._pixels.sequence import Pixels, buffer_of, later
from .._source import FRAME_US, Source
from . import classic
from .clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_TICKS = 30  # at once; time beyond that is not made up

later.import_bulk_calls()  # now, and not in the first frame


def find_scene(name: str, palette: "Any") -> "Any":
    """The class of an effect that paints a field, or else None. This loads the code that the effect needs."""
    if not isinstance(name, str):
        raise TypeError(f"an effect's name is a string, not {name}")
    if name.lower() not in EFFECTS:
        raise ValueError(f"unknown effect {name}; known: {', '.join(EFFECTS)}")
    if not is_painted(name.lower(), palette is not None):
        return None
    from .scenes import SCENES

    return SCENES.get(name.lower(), SCENES["flow"])  # which is a rainbow of any palette


class Animation(Source):
    def __init__(self, target: "Any", name: str, speed: float, colour: "Any", palette: "Any") -> None:
        kind = find_scene(name, palette)
        self._clock = Clock(speed)
        chain = chain_of(target)
        self._lanes = [lane for lane in chain.lanes if not isinstance(lane, FadeStrip)]
        self._faders: list[Any] = []
        if len(self._lanes) < len(chain.lanes):
            from .fades import faders_for

            self._faders = faders_for(chain.lanes, name.lower(), speed, palette)
        self._scenes: list[Any] = []
        self._palette: Any = None
        self._colour = classic.COLOUR if colour is None else colour
        self.colour_factor: float = 1  # dims an effect that draws in one colour
        self.start()
        if kind:
            from .scenes import stage

            is_matrix = isinstance(target, Matrix)
            areas = [(target, target.width, target.height)] if is_matrix else [(p, p.n, 1) for p in self._lanes]
            self._scenes = stage(kind, areas, _in_8_bits(colour, chain.buffers[0]), palette)
            return
        self._classic = classic.EFFECTS[name.lower()]
        if palette is not None:
            from .scenes import as_palette

            self._palette = as_palette(palette)

    def start(self) -> None:
        self._clock.restart()
        self._spent_us = -1  # of the present frame, once there is one
        for fader in self._faders:
            fader.start()

    def draw(self, passed_us: int) -> int:
        if self._spent_us < 0:
            self._spent_us = 0
        else:
            passed_us += self._spent_us
            self._spent_us = passed_us % FRAME_US
            self._clock.tick(min(passed_us // FRAME_US, _MOST_TICKS))
        if self._scenes:
            for scene in self._scenes:
                scene.draw(self._clock)
        else:
            for pixels in self._lanes:
                self._classic(pixels, self._clock, self._colour_for(pixels))
        for fader in self._faders:
            fader.draw(self._clock, self._colour_for(fader.strip))
        return FRAME_US - self._spent_us

    def _colour_for(self, pixels: Pixels) -> "Any":
        """With a palette, a classic effect's colour goes through it."""
        colour = self._colour
        if self._palette is not None:
            colour = self._palette[self._clock.moved(1) + 128 & 255]  # from the middle, as some begin with black
            colour = colour if pixels.bpp == 4 else colour[0] << 16 | colour[1] << 8 | colour[2]
        if self.colour_factor < 1:
            spare = _one_pixel(colour, buffer_of(pixels))
            spare.fade(self.colour_factor)
            return spare[0]
        return colour


class EveryFrame(Source):
    """An animation that skips no frame, and so slows down where the strips are too slow. It ends after `frames`."""

    def __init__(self, animation: Animation, frames: "int | None") -> None:
        self._animation, self._left = animation, frames
        self.ended = frames is not None and frames <= 0

    def draw(self, passed_us: int) -> int:
        if self._left is not None:
            self._left -= 1
            self.ended = self._left <= 0
        return self._animation.draw(FRAME_US)


def _one_pixel(colour: "Any", like: PixelBuffer) -> Pixels:
    spare = Pixels(like.blank(1))
    spare[0] = colour
    return spare


def _in_8_bits(colour: "Any", like: PixelBuffer) -> "tuple[int, ...] | None":
    """A colour as these pixels take it, checked, for a palette."""
    return None if colour is None else tuple(value >> like.depth - 8 for value in _one_pixel(colour, like)[0])
