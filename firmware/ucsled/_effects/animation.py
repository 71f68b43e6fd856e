"""An effect on its pixels, and the loop that plays it."""

import time

from .._chain import Chain
from .._device import Device, in_use
from .._fade_strip import FadeStrip
from .._matrix import Matrix, chain_of
from .._pixels.buffer import PixelBuffer
from .._pixels.sequence import Pixels, later
from . import classic
from .clock import Clock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FRAME_US = 33_333

later.import_bulk_calls()  # now, and not in the first frame


def find_scene(name: str, palette: "Any") -> "Any":
    """The class of an effect that paints a field, or else None. This loads the code that the effect needs."""
    if not isinstance(name, str):
        raise TypeError(f"an effect's name is a string, not {name}")
    is_classic = name.lower() in classic.EFFECTS
    if is_classic and palette is None:
        return None
    from .scenes import SCENES

    if is_classic:
        return SCENES["flow"] if name.lower() == "rainbow" else None
    if name.lower() not in SCENES:
        raise ValueError(f"unknown effect {name}; known: {', '.join(sorted(list(classic.EFFECTS) + list(SCENES)))}")
    return SCENES[name.lower()]


class Animation:
    def __init__(self, target: "Any", name: str, speed: float, colour: "Any", palette: "Any") -> None:
        kind = find_scene(name, palette)
        self._clock = Clock(speed)
        is_matrix = isinstance(target, Matrix)
        chain = chain_of(target) if is_matrix else Chain(target, lane_too=True)
        self._lanes, self._outputs = [lane for lane in chain.lanes if not isinstance(lane, FadeStrip)], _devices(chain)
        self._faders: list[Any] = []
        if len(self._lanes) < len(chain.lanes):
            from .fades import faders_for

            self._faders = faders_for(chain.lanes, name.lower(), speed, palette)
        self._scenes: list[Any] = []
        self._palette: Any = None
        self._colour = classic.COLOUR if colour is None else colour
        if kind:
            from .scenes import stage

            areas = [(target, target.width, target.height)] if is_matrix else [(p, p.n, 1) for p in self._lanes]
            self._scenes = stage(kind, areas, _in_8_bits(colour, chain.buffers[0]), palette)
            return
        self._classic = classic.EFFECTS[name.lower()]
        if palette is not None:
            from .scenes import as_palette

            self._palette = as_palette(palette)

    def draw(self) -> None:
        if self._scenes:
            for scene in self._scenes:
                scene.draw(self._clock)
        else:
            for pixels in self._lanes:
                self._classic(pixels, self._clock, self._colour_for(pixels))
        for fader in self._faders:
            fader.draw(self._clock, self._colour_for(fader.strip))
        self._clock.tick()

    def show(self) -> None:
        for output in self._outputs:
            output.show()

    def play(self, frames: "int | None") -> None:
        frame, due_us = 0, time.ticks_us()
        while frames is None or frame < frames:
            self.draw()
            early_us = time.ticks_diff(due_us, time.ticks_us())
            if early_us > 0:
                time.sleep_us(early_us)
            self.show()
            due_us = time.ticks_add(due_us, _FRAME_US - min(0, early_us))
            frame += 1
        for output in self._outputs:
            output.wait()

    def _colour_for(self, pixels: Pixels) -> "Any":
        """With a palette, a classic effect's colour goes through it."""
        if self._palette is None:
            return self._colour
        colour = self._palette[self._clock.moved(1) + 128 & 255]  # from the middle, as some begin with black
        return colour if pixels.bpp == 4 else colour[0] << 16 | colour[1] << 8 | colour[2]


def _devices(chain: Chain) -> "list[Any]":
    """What shows a chain. For a lane that is its bank, and a canvas has none."""
    first = chain.outputs[0]
    if isinstance(first, Device):
        return chain.outputs
    return [each.device for each in in_use if any(lane is first for lane in each.lanes)]


def _in_8_bits(colour: "Any", like: PixelBuffer) -> "tuple[int, ...] | None":
    """A colour as these pixels take it, checked, for a palette."""
    if colour is None:
        return None
    spare = Pixels(PixelBuffer(bytearray(4), 1, like.colours, like.depth))
    spare[0] = colour
    return tuple(value >> like.depth - 8 for value in spare[0])
