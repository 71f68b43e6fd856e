"""Built-in animations. Each draws with bulk operations only, so its cost hardly grows with the strip."""

import random
import time

from ._chain import Chain
from ._pixels.sequence import Pixels, import_bulk_calls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FRAME_US = 33_333

import_bulk_calls()  # now, and not in the first frame


def _rainbow(pixels: Pixels, frame: int, colour: "Any") -> None:
    hue = -4 * frame % 360
    pixels.gradient((hue, 1, 1), (hue + 360 - 360 / pixels.n, 1, 1))


def _comet(pixels: Pixels, frame: int, colour: "Any") -> None:
    pixels.fade(0.8)
    pixels[frame % pixels.n] = colour


def _chase(pixels: Pixels, frame: int, colour: "Any") -> None:
    if frame % 3 == 0:
        pixels.rotate()
        pixels[0] = 0 if frame % 12 else colour


def _breathe(pixels: Pixels, frame: int, colour: "Any") -> None:
    pixels.fill(colour)
    pixels.fade((1 - abs((frame + 5) % 90 - 45) / 45) ** 2)


def _sparkle(pixels: Pixels, frame: int, colour: "Any") -> None:
    pixels.fade(0.85)
    for _ in range(1 + pixels.n // 64):
        pixels[random.randrange(pixels.n)] = colour


def _wipe(pixels: Pixels, frame: int, colour: "Any") -> None:
    sweep, part = divmod(frame, 60)
    pixels.fill(0 if sweep & 1 else colour, 0, -(-pixels.n * (part + 1) // 60))


_EFFECTS = {
    "breathe": _breathe,
    "chase": _chase,
    "comet": _comet,
    "rainbow": _rainbow,
    "sparkle": _sparkle,
    "wipe": _wipe,
}


def run(target: "Any", name: str, colour: "Any" = 0xFF6000, frames: "int | None" = None) -> None:
    """Play an effect at 30 frames a second on a strip, a bank or a list of them: for ever, or `frames`."""
    draw = _EFFECTS.get(name.lower())
    if draw is None:
        raise ValueError(f"unknown effect {name}; known: {', '.join(sorted(_EFFECTS))}")
    chain = Chain(target)
    frame, due_us = 0, time.ticks_us()
    while frames is None or frame < frames:
        for pixels in chain.lanes:
            draw(pixels, frame, colour)
        early_us = time.ticks_diff(due_us, time.ticks_us())
        if early_us > 0:
            time.sleep_us(early_us)
        chain.show()
        due_us = time.ticks_add(due_us, _FRAME_US - min(0, early_us))
        frame += 1
    for output in chain.outputs:
        output.wait()
