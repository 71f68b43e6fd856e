"""Files and texts, one after the other."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..boards.board import Board
from .picture import UNTIMED_S
from .scroll import Scroll
from .show import Frames, Show

STILL_S = 3

_log = logging.getLogger("ucsled")


class _Entry(NamedTuple):
    frames: Callable[[], Frames]
    length: int
    shape: tuple[int, ...]
    """Pixels and colours."""
    first_s: float
    still: bool


class Playlist:
    """Its frames have one shape, so that nothing of one entry stays lit during the next, and they pack as one show."""

    def __init__(self, entries: Sequence[Show | Scroll], board: Board, still_s: float | None = None) -> None:
        """Refuses a file that cannot light the board. `still_s` is how long a still picture stands."""
        fitted = {entry: _fitted(entry, board) for entry in dict.fromkeys(entries)}
        self._entries = [fitted[entry] for entry in entries]
        if still_s and not any(entry.still for entry in self._entries):
            _log.warning("No file is a still picture without its own time, so --still-seconds will change nothing.")
        self._still_s = still_s or (STILL_S if len(entries) > 1 else None)
        self._shape = tuple(np.max([entry.shape for entry in self._entries], axis=0))

    def __len__(self) -> int:
        return sum(entry.length for entry in self._entries)

    @property
    def fps(self) -> float:
        """The highest rate at which an entry starts, or 0 if none moves."""
        return max((1 / entry.first_s for entry in self._entries if entry.length > 1), default=0)

    def frames(self) -> Frames:
        for entry in self._entries:
            lacking = [(0, most - own) for most, own in zip(self._shape, entry.shape, strict=True)]
            for pixels, seconds in entry.frames():
                whole = pixels if entry.shape == self._shape else np.pad(pixels, lacking)
                yield whole, self._still_s if entry.still and self._still_s else seconds


def _fitted(entry: Show | Scroll, board: Board) -> _Entry:
    frames: Callable[[], Frames]
    if isinstance(entry, Scroll):
        frames, length, is_picture = entry.frames, len(entry), False
    else:
        entry.check(board)
        frames, length, is_picture = partial(entry.fitted, board), entry.frames, not entry.is_sequence
    pixels, seconds = next(frames())
    return _Entry(frames, length, pixels.shape, seconds, is_picture and length == 1 and seconds <= UNTIMED_S)
