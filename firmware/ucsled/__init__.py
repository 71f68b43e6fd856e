"""Drives UCS LED chips from a Raspberry Pi Pico. Names that begin with an underscore are private."""

import gc as _gc

from ._fade_strip import FADE_DOWN, FADE_UP, OFF, ON, FadeStrip
from ._matrix import Matrix
from ._wire.bank import Bank
from ._wire.strip import Strip

__all__ = ["FADE_DOWN", "FADE_UP", "OFF", "ON", "Bank", "FadeStrip", "Matrix", "Strip"]

_gc.collect()  # so that what is loaded next fills the gaps, and leaves the rest in one piece for pixels
