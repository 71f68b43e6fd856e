"""The lit strips as an animated GIF."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .panels import Panel
from .reel import Reel

_CELL, _GAP = 12, 2
BACKGROUND = 24


def write_gif(reel: Reel, path: Path) -> None:
    scenes = [(_draw(panels), ms) for panels, ms in reel.scenes()]
    images, durations = zip(*scenes, strict=True)
    images[0].save(path, "GIF", save_all=True, append_images=images[1:], duration=list(durations), loop=0)


def _draw(panels: list[Panel]) -> Image.Image:
    grids = [grid for _, grid in panels] or [np.zeros((1, 1, 4), np.uint8)]
    width = max(grid.shape[1] for grid in grids)
    cells = np.concatenate([np.pad(grid, ((0, 1), (0, width - grid.shape[1]), (0, 0))) for grid in grids])[:-1]
    return dots(cells).quantize(dither=Image.Dither.NONE)


def dots(cells: NDArray[np.uint8], side: int = _CELL) -> Image.Image:
    """A panel's rows, with a square of `side` for each pixel."""
    dot = np.pad(np.ones((side - _GAP, side - _GAP), np.uint8), _GAP // 2)
    large = np.kron(cells, dot[:, :, None])
    rgb = np.where(large[..., 3:] > 0, large[..., :3], BACKGROUND).astype(np.uint8)
    return Image.fromarray(rgb)
