"""Runs each of the firmware's colour loops on known pixels, and works out the same in floating point."""

import base64
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks.expectation import trial_pixels
from ..chips.wiring import FACTS, Wiring
from .probe import Probe

_PIXELS = 23  # a loop that takes several at a time has some left over
_HEADER_BYTES, _WORD_BITS = 4, 32
_SHADED = {"gamma": 2.2, "brightness": 0.9, "balance": (1, 0.8, 0.6)}
_SEGMENTS = [
    {"count": _PIXELS - 10, "skip": 1},
    {"count": 10, "skip": 2, "group": 3, "reverse": True, "order": "GRB", "brightness": 0.4},
]


class _Case(NamedTuple):
    chip: str
    settings: Mapping[str, Any]
    tolerance: float = 0.55
    """In levels of the chip: rounding, and a little for the firmware's fixed point."""
    frames: int = 1
    """To take the mean of."""


CASES = {
    "gamma, brightness and balance": _Case("UCS1904", _SHADED),
    "four colours": _Case("UCS2904B", _SHADED),
    "white extraction": _Case("UCS2904B", {**_SHADED, "extract_white": True}),
    "dithering": _Case("UCS1904", {**_SHADED, "dither": True}, 0.06, 16),
    "16 bits": _Case("UCS8904", _SHADED, 3),
    "10 bits": _Case("UCS3903", {"depth": 10, "brightness": 0.7}),
    "current limit": _Case("UCS1904", {"max_ma": 200}, 1.1),
    "current limit at 10 bits": _Case("UCS3903", {"depth": 10, "max_ma": 200}, 1.1),
    "current limit at 16 bits": _Case("UCS8903", {"max_ma": 200}, 64),
    "segments": _Case("UCS1904", {**_SHADED, "segments": _SEGMENTS}, 1.1),
}


def check_colours(probe: Probe, pin: int, invert: bool) -> dict[str, list[int]]:
    """For each loop, the pixels that came out wrong."""
    wrong = {}
    for name, (chip, settings, tolerance, frames) in CASES.items():
        if "segments" in settings and not probe.has_segments:
            continue
        wiring = Wiring.of(chip, [0], _PIXELS, order="BRG", segments=settings.get("segments", ()))
        pixels = trial_pixels(wiring, _PIXELS, settings.get("depth", 8))
        made = {"chip": chip, "pin": pin, "order": wiring.order, **settings} | ({"invert": True} if invert else {})
        buffers = probe.call("wire_words", made, list(map(tuple, pixels)), frames)
        levels = np.mean([_levels(base64.b64decode(buffer), wiring) for buffer in buffers], axis=0)
        shares = np.repeat([each.brightness for each in wiring.parts], [each.count for each in wiring.parts])
        expected = expected_levels(pixels, wiring.full_scale, settings) * shares[:, None]
        error = np.abs(levels - wiring.layout.on_wire(expected))
        wrong[name] = np.flatnonzero(error.max(axis=1) > tolerance).tolist()
    return wrong


def expected_levels(pixels: Any, full_scale: int, settings: Mapping[str, Any]) -> NDArray[np.float64]:
    """Before rounding."""
    light = (np.array(pixels) / (2 ** settings.get("depth", 8) - 1)) ** settings.get("gamma", 1)
    if settings.get("extract_white"):
        common = np.minimum(light[:, :3].min(axis=1), 1 - light[:, 3])
        light += common[:, None] * [-1, -1, -1, 1]
    light *= settings.get("brightness", 1) * np.array([*settings.get("balance", (1, 1, 1)), 1][: light.shape[1]])
    drawn_ma = light.sum() * FACTS.CHANNEL_MA
    return np.asarray(light * full_scale * min(1, settings.get("max_ma", math.inf) / drawn_ma))


def _levels(buffer: bytes, wiring: Wiring) -> NDArray[np.int64]:
    """A pixel's bits are shared evenly among the fewest words, each filled from its top."""
    word_bits = wiring.pixel_bits // math.ceil(wiring.pixel_bits / _WORD_BITS)
    words = np.frombuffer(buffer, "<u4", offset=_HEADER_BYTES).astype(">u4")
    bits = np.unpackbits(words.view(np.uint8)).reshape(-1, _WORD_BITS)[:, :word_bits]
    depth = wiring.facts.depth
    outputs = bits.reshape(-1, len(wiring.order), depth) @ (1 << np.arange(depth)[::-1])
    return np.asarray(outputs[:, wiring.outputs])
