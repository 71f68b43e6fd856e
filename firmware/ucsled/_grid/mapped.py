"""The map of a matrix that is no plain rectangle, as `ucsled deploy` stored it."""

import os

from micropython import const

from .._chain import Chain
from .._kernels import places
from .._pixels.loading import Source
from .grid import Grid

_PLACE_BYTES = const(6)
_BATCH_PIXELS = const(128)


class Mapped(Grid):
    def __init__(self, chain: Chain, width: int, height: int, path: str) -> None:
        super().__init__(chain, width, height)
        try:
            self._places = bytearray(os.stat(path)[6])
            with open(path, "rb") as file:
                file.readinto(self._places)
        except OSError:
            raise OSError(f"{path} is missing; run `ucsled deploy`")
        self._count = len(self._places) // _PLACE_BYTES
        self._cells, self._batch = bytearray(4 * chain.count), bytearray(4 * _BATCH_PIXELS)
        if not places.invert(self._places, self._cells, self._count, width, height, chain.count):
            raise ValueError(f"{path} does not fit a {width} x {height} matrix of {chain.count} pixels")

    def index(self, x: int, y: int) -> int:
        number: int = places.find(self._places, y * self._width + x, self._count, self._width)
        return number

    def _load(self, picture: Source) -> None:
        """Unused pixels stay as they are."""
        chain, batch = self._chain, Source(self._batch, picture.layout)
        pixel = 0
        while (pixel := places.next_used(self._cells, pixel, chain.count)) < chain.count:
            stop = min(pixel + _BATCH_PIXELS, chain.count)
            count = places.gather(batch.data, picture.data, self._cells, pixel, stop, picture.stride)
            chain.load(batch, pixel, count)
            pixel += count
