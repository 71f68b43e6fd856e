"""The map of a matrix that is no plain rectangle, as `ucsled deploy` stored it."""

import os

import micropython
from micropython import const

from .._chain import Chain
from .._kernels import places
from .._pixels.loading import RGB, Source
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
        self._cells, self._batch = bytearray(4 * chain.count), Source(bytearray(4 * _BATCH_PIXELS), RGB)
        if not places.invert(self._places, self._cells, self._count, width, height, chain.count):
            raise ValueError(f"{path} does not fit a {width} x {height} matrix of {chain.count} pixels")

    def index(self, x: int, y: int) -> int:
        number: int = places.find(self._places, y * self.width + x, self._count, self.width)
        return number

    @micropython.native
    def write(self, picture: Source) -> None:
        """Unused pixels stay as they are."""
        chain, batch, count = self.chain, self._batch, self.chain.count
        batch.layout, batch.stride, batch.shift = picture.layout, picture.stride, picture.shift
        batch.painter, batch.palette = picture.painter, picture.palette
        pixel = 0
        while (pixel := places.next_used(self._cells, pixel, count)) < count:
            stop = min(pixel + _BATCH_PIXELS, count)
            found = places.gather(batch.data, picture.data, self._cells, pixel, stop, picture.stride)
            chain.load(batch, pixel, found)
            pixel += found

    @micropython.native
    def read(self, words: bytearray) -> None:
        places.clear(words, self.width * self.height)
        start = 0
        for buffer in self.chain.buffers:
            places.scatter(words, buffer.words, self._cells, start, buffer.span)
            start += buffer.count
