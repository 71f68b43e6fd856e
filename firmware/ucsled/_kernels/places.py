"""Viper loops over a map's places: three half-words each, for y, x and the pixel, sorted row by row.

A cell is a place's number in the picture, `y * width + x`.
"""

import micropython
from micropython import const

_Y = const(0)
_X = const(1)
_PIXEL = const(2)
_FIELDS = const(3)

# The fields of a span.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)


@micropython.viper
def find(places: ptr16, cell: int, count: int, width: int) -> int:
    """The pixel at a cell, or -1."""
    low = 0
    while low < count:
        middle = (low + count) >> 1
        at = middle * _FIELDS
        found = places[at + _Y] * width + places[at + _X]
        if found == cell:
            return int(places[at + _PIXEL])
        if found < cell:
            low = middle + 1
        else:
            count = middle
    return -1


@micropython.viper
def invert(places: ptr16, cells: ptr32, count: int, width: int, height: int, pixels: int) -> bool:
    """Note for each pixel its cell plus 1, which leaves 0 for the unused. False if a place is out of bounds."""
    for at in range(0, count * _FIELDS, _FIELDS):
        if places[at + _Y] >= height or places[at + _X] >= width or places[at + _PIXEL] >= pixels:
            return False
        cells[places[at + _PIXEL]] = places[at + _Y] * width + places[at + _X] + 1
    return True


@micropython.viper
def gather(target: ptr8, picture: ptr8, cells: ptr32, first: int, stop: int, size: int) -> int:
    """Copy pixels of `size` bytes out of the picture, from `first` to `stop` or the next unused one. Says how many."""
    pixel = first
    at = 0
    while pixel < stop and cells[pixel] != 0:
        offset = cells[pixel] * size - size
        for byte in range(size):
            target[at + byte] = picture[offset + byte]
        at += size
        pixel += 1
    return pixel - first


@micropython.viper
def scatter(picture: ptr32, words: ptr32, cells: ptr32, start: int, span: ptr32) -> object:
    """Copy a lane's words, whose first is pixel `start`, to their cells in the picture."""
    for pixel in range(span[_COUNT]):
        cell = cells[start + pixel]
        if cell:
            picture[cell - 1] = words[span[_FIRST] + pixel * span[_STEP]]


@micropython.viper
def clear(words: ptr32, count: int) -> object:
    for at in range(count):
        words[at] = 0


@micropython.viper
def next_used(cells: ptr32, pixel: int, stop: int) -> int:
    while pixel < stop and cells[pixel] == 0:
        pixel += 1
    return pixel
