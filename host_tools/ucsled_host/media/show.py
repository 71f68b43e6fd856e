"""Fits a file's frames to a board, and plays them at the file's pace."""

import logging
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..boards.board import Board
from ..boards.channels import Feed, feeds, has_channels, in_words, pixel_channels, runs
from ..boards.matrix import Matrix
from ..errors import UcsledError
from . import fseq, picture

_log = logging.getLogger("ucsled")

Frames = Iterator[tuple[NDArray[Any], float]]
"""Each frame as 8-bit RGB or RGBW pixels in the order of the wiring, with its time in seconds."""


class Lights(Protocol):
    """What `play` needs of a Pico, or of several."""

    def send(self, frame: ArrayLike, depth: int) -> None: ...

    def sleep(self, seconds: float) -> None: ...

    def now_s(self) -> float: ...


class Show:
    """A file that has been checked from end to end."""

    def __init__(
        self, path: Path, start_channel: int | None = None, *, rgb: bool = False, as_picture: bool = False
    ) -> None:
        with path.open("rb") as file:
            head = file.read(picture.MAGIC_BYTES)
        self._path, self._start_channel, self._rgb, self._as_picture = path, start_channel, rgb, as_picture
        self._file: fseq.Sequence | picture.Picture
        if head.startswith(fseq.MAGICS):
            self._file = fseq.Sequence(path)
            self._file.check()
        elif form := picture.format_of(head):
            self._file = picture.Picture(path, form)
        else:
            cause = (
                "an xLights effect file; export the whole sequence"
                if head.startswith(b"ESEQ")
                else "not a GIF, a PNG or an .fseq, nor a JPEG, a BMP or a WebP"
            )
            raise UcsledError(f"{path} is {cause if head else 'empty'}")
        self.frames: int = self._file.frames
        self.is_sequence = isinstance(self._file, fseq.Sequence)
        self.is_still = self.frames == 1

    def fitted(self, board: Board) -> Frames:
        if isinstance(self._file, fseq.Sequence):
            return self._channels(self._file, board)
        width, height = self._file.size
        if width * height != board.pixels:
            width, height = board.pixels, 1
        matrix = board.matrix or Matrix(width, height, serpentine=False)
        return ((matrix.wired(rows), seconds) for rows, seconds in self._file.read(matrix.width, matrix.height))

    def check(self, board: Board) -> None:
        """Refuses a board that it cannot light. Notes a sound file, and channels that the board names in vain."""
        self.fitted(board)
        if not isinstance(sequence := self._file, fseq.Sequence):
            return
        if sequence.sound:
            _log.warning(f"{self._path} names the sound file {sequence.sound!r}, but ucsled plays no sound.")
        lacking: dict[str, list[range]] = {}
        for part in self._feeds(board) if has_channels(board) and not self._as_picture else ():
            lacking.setdefault(part.title, []).extend(sequence.lacks(part.channels))
        if dark := "; ".join(f"{in_words(parts)} of {title}" for title, parts in lacking.items() if parts):
            _log.warning(f"{self._path} lacks channels {dark}. Those pixels stay dark.")

    def _feeds(self, board: Board) -> list[Feed]:
        if self._start_channel and has_channels(board):
            raise UcsledError("the board's `channel` keys say where it starts; leave --start-channel out")
        return feeds(board, rgb=self._rgb, first=(self._start_channel or 1) - 1)

    def _channels(self, sequence: fseq.Sequence, board: Board) -> Frames:
        colours = pixel_channels(board, rgb=self._rgb)
        wanted = runs(self._feeds(board))
        matrix = board.matrix if self._as_picture else None
        if self._as_picture and not matrix:
            raise UcsledError("--as-picture needs a board file with a [matrix]")
        if matrix:
            if len(wanted) > 1:
                raise UcsledError("--as-picture reads one run of channels, and the board's `channel` keys give several")
            colours = colours[np.maximum(matrix.indices(), 0)]  # a gap takes as many channels as the first pixel
            wanted = [range(wanted[0].start, wanted[0].start + int(colours.sum()))]
        used = np.arange(colours.max()) < colours[..., None]
        if all(sequence.lacks(run) == [run] for run in wanted):
            remedy = "give the first pixel's channel with --start-channel"
            if has_channels(board):
                remedy = "export it with this controller's channels, or change `channel` in the board file"
            raise UcsledError(f"{self._path} has none of channels {in_words(wanted)}; {remedy}")

        def frames() -> Frames:
            for channels in sequence.read(wanted):
                pixels = np.zeros(used.shape, np.uint8)
                pixels[used] = channels
                yield matrix.wired(pixels) if matrix else pixels, sequence.step_s

        return frames()


def open_shows(paths: Iterable[Path], start_channel: int | None, *, rgb: bool, as_picture: bool) -> dict[Path, Show]:
    """Each file once, however often it is named."""
    shows = {path: Show(path, start_channel, rgb=rgb, as_picture=as_picture) for path in dict.fromkeys(paths)}
    options = {"--start-channel": start_channel, "--rgb": rgb, "--as-picture": as_picture}
    if any(options.values()) and not any(show.is_sequence for show in shows.values()):
        _log.warning(f"No file is an .fseq, so {' and '.join(filter(options.get, options))} will change nothing.")
    return shows


def play(link: Lights, frames: Frames, most: int | None, *, skip_late: bool, on_frame: Callable[[], object]) -> int:
    """Returns how many frames were skipped to keep the pace. The last is always shown."""
    due_s, skipped, unshown = None, 0, None
    for pixels, seconds in islice(frames, most):
        unshown = pixels if skip_late and due_s is not None and link.now_s() > due_s + seconds else None
        if unshown is None:
            link.sleep((due_s or 0) - link.now_s())
            link.send(pixels, depth=8)
        skipped += unshown is not None
        due_s = (link.now_s() if due_s is None else due_s) + seconds
        on_frame()
    if unshown is not None:
        link.send(unshown, depth=8)
    return skipped - (unshown is not None)
