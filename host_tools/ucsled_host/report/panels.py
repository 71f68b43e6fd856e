"""Arranges what chains show as pictures, for the terminal, the GIF and the page."""

import functools
import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ..boards.matrix import Matrix
from ..chips.chain import Pixels
from ..chips.recording import Track
from ..chips.wiring import Wiring

Panel = tuple[str, NDArray[np.uint8]]
"""A caption, and rows of pixels as red, green, blue and whether there is a pixel at all."""

MOST_PIXELS = 2048
_SCREEN_GAMMA = 2.2
_USUAL_SIDE = 64
_APART_SHARE = 0.97  # of the pixels; a few that nearly touch must not keep the whole picture large


def panels(shown: Mapping[Track, Pixels], matrix: Matrix | None, columns: int) -> list[Panel]:
    """A panel for the matrix, if there is one. Else one for each chain's plain run, wrapped at `columns`."""
    if matrix and shown:
        pixels = np.concatenate([_on_screen(track, pixels) for track, pixels in shown.items()])
        # A script may have made other strips than the board's.
        pixels = np.pad(pixels, ((0, max(0, matrix.pixels - len(pixels))), (0, 0)))
        (ys, xs, numbers), factor = matrix.places, _shrinking(matrix)
        rows = np.zeros((math.ceil(matrix.height / factor), math.ceil(matrix.width / factor), 4), np.uint8)
        rows[ys // factor, xs // factor] = pixels[numbers]
        return [(f"{matrix.width} x {matrix.height} {'map' if matrix.map else 'matrix'}", rows)]
    found = []
    for track, values in shown.items():
        pixels = _on_screen(track, values[:MOST_PIXELS])
        width = min(columns, max(1, len(pixels)))
        pixels = np.pad(pixels, ((0, -len(pixels) % width if len(pixels) else 1), (0, 0)))
        caption = _caption(track.chain.wiring) + (f", first {MOST_PIXELS} pixels" if len(values) > MOST_PIXELS else "")
        found.append((caption, pixels.reshape(-1, width, 4)))
    return found


def _caption(wiring: Wiring) -> str:
    lengths = f", {wiring.pixels} pixels from {wiring.count} on the wire" * (wiring.pixels != (wiring.count or 0))
    return f"{wiring}{', inverted' * wiring.invert}{lengths}"


@functools.lru_cache(1)
def _shrinking(matrix: Matrix) -> int:
    """A prop on a fine grid is drawn smaller by this factor, as far as that keeps its pixels apart."""
    ys, xs, numbers = matrix.places
    side = max(matrix.width, matrix.height)
    for factor in range(math.ceil(side / _USUAL_SIDE), 1, -1):
        apart = len(np.unique(ys // factor * side + xs // factor))
        if apart >= _APART_SHARE * len(numbers):
            return factor
    return 1


def _on_screen(track: Track, pixels: Pixels) -> NDArray[np.uint8]:
    """An LED's light is linear in its value, and a screen's is not."""
    light = pixels / track.chain.wiring.full_scale
    light = np.clip(light[:, :3] + light[:, 3:].sum(axis=1, keepdims=True), 0, 1)
    rgb = np.rint(255 * light ** (1 / _SCREEN_GAMMA)).astype(np.uint8)
    return np.pad(rgb, ((0, 0), (0, 1)), constant_values=255)
