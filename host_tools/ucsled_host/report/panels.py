"""Arranges what chains show as pictures, for the terminal, the GIF and the page."""

import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..boards.matrix import WIRING_KEYS, Matrix
from ..chips.chain import Pixels
from ..chips.recording import Track
from ..chips.wiring import Wiring

Panel = tuple[str, NDArray[np.uint8]]
"""A caption, and rows of pixels as red, green, blue and whether there is a pixel at all."""

MOST_PIXELS = 2048
_SCREEN_GAMMA = 2.2
_USUAL_SIDE = 64
_MOST_MATRICES = 32  # one on each pin
_APART_SHARE = 0.97  # of the pixels; a few that nearly touch must not keep the whole picture large


def panels(shown: Mapping[Track, Pixels], matrix: Matrix | None, columns: int) -> list[tuple[Track, Panel]]:
    """A panel for `matrix`, if there is one. Each comes with the first chain that it shows.

    Else one for each matrix of the script's, and for each plain run that those do not cover, wrapped at `columns`.
    """
    if matrix and shown:
        return [(next(iter(shown)), _matrix_panel(matrix, [_on_screen(*each) for each in shown.items()]))]
    found, covered = [], set()
    for made in dict.fromkeys(track.matrix for track in shown if track.matrix):
        runs, left = [], made.pixels
        for track, count in made.lanes:
            values = shown.get(track, np.zeros((0, 3), np.int64))
            runs.append(_padded(_on_screen(track, values[:count]), count))
            if len(values) <= min(count, left):
                covered.add(track)
            left -= count
        first = next(track for track, _ in made.lanes if track in shown)
        found.append((first, _matrix_panel(_matrix_of(made.width, made.height, made.wiring), runs)))
    return found + [(track, _run_panel(track, shown[track], columns)) for track in shown if track not in covered]


@functools.lru_cache(_MOST_MATRICES)
def _matrix_of(width: int, height: int, wiring: tuple[Any, ...]) -> Matrix:
    keys = dict(zip(WIRING_KEYS, wiring, strict=True))
    keys["panels"] = keys["panels"] or None
    return Matrix(width, height, **keys)


def _matrix_panel(matrix: Matrix, runs: list[NDArray[np.uint8]]) -> Panel:
    pixels = _padded(np.concatenate(runs), matrix.pixels)  # a script may have made other strips than the board's
    (ys, xs, numbers), factor = matrix.places, _shrinking(matrix)
    rows = np.zeros((math.ceil(matrix.height / factor), math.ceil(matrix.width / factor), 4), np.uint8)
    rows[ys // factor, xs // factor] = pixels[numbers]
    return f"{matrix.width} x {matrix.height} {'map' if matrix.map else 'matrix'}", rows


def _run_panel(track: Track, values: Pixels, columns: int) -> Panel:
    pixels = _on_screen(track, values[:MOST_PIXELS])
    width = min(columns, max(1, len(pixels)))
    pixels = np.pad(pixels, ((0, -len(pixels) % width if len(pixels) else 1), (0, 0)))
    caption = _caption(track.chain.wiring) + (f", first {MOST_PIXELS} pixels" if len(values) > MOST_PIXELS else "")
    return caption, pixels.reshape(-1, width, 4)


def _padded(pixels: NDArray[np.uint8], count: int) -> NDArray[np.uint8]:
    return np.pad(pixels, ((0, max(0, count - len(pixels))), (0, 0)))


def _caption(wiring: Wiring) -> str:
    lengths = f", {wiring.pixels} pixels from {wiring.count} on the wire" * (wiring.pixels != (wiring.count or 0))
    return f"{wiring}{', inverted' * wiring.invert}{lengths}"


@functools.lru_cache(_MOST_MATRICES)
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
