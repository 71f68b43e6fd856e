"""Packs frames as a Pico stores them. The firmware's `_common/show_format.py` has the layout."""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..boards.board import Board
from ..boards.channels import feeds, runs
from ..common import show_format
from ..errors import UcsledError
from .show import Frames

_SEAL, _HEADER, _FRAME = map(struct.Struct, (show_format.SEAL, show_format.HEADER, show_format.FRAME))
SHOW_FILE = show_format.FILE
HEAD_BYTES = _SEAL.size + _HEADER.size
_PLAYER_BYTES = 16_000  # its tables, and its buffer for the file
_OPENING_SPARE_BYTES = 4096  # for DEFLATE's tables, and what the player reads ahead
_TITLE_MARK = b"\0UCSTITLE"  # behind the frames, and followed by the title in UTF-8
_MOST_TITLE_LETTERS = 60
TAIL_BYTES = len(_TITLE_MARK) + 4 * _MOST_TITLE_LETTERS
_MOST_BYTES = 16 << 20  # no board has more flash
_WIDE_WINDOW_BITS, _NARROW_WINDOW_BITS = 15, 12
LEAST_PLAYER_BYTES = _PLAYER_BYTES + (1 << _NARROW_WINDOW_BITS)  # beside a frame
_WIDE_FRAME_BYTES = 24_576  # beyond this a window hardly holds the frame before
_LEVEL, _MEMORY_LEVEL = 9, 9
_SCENE_FRAMES, _SCENE_BYTES = 32, 100_000
_UNCHANGED = np.arange(256, dtype=np.uint8)

_Scene = list[tuple[NDArray[Any], int]]
"""Frames that are packed alike, each with its microseconds."""


class Mark(NamedTuple):
    """What a show would be if it ended here."""

    seconds: float
    size_bytes: int


class _Header(NamedTuple):
    pixels: int
    frames: int
    layout_key: int
    colours: int
    window_bits: int


@dataclass(frozen=True)
class Packed:
    data: bytes
    frames: int
    marks: list[Mark]

    @property
    def whole(self) -> bool:
        """Packing stops once it is too large for any board."""
        return len(self.data) < _MOST_BYTES

    @property
    def seconds(self) -> float:
        return self.marks[-1].seconds

    def seconds_within(self, size_bytes: int) -> float:
        """How much of its start fits, rounded down to a tenth."""
        fitting = [mark.seconds for mark in self.marks if mark.size_bytes <= size_bytes]
        return math.floor(10 * max(fitting, default=0)) / 10


def check_stored(head: bytes, board: Board) -> None:
    """Refuses unless a file that starts so is a show for this board."""
    advice = "give --show or --text, or another --power-on"
    if not _header(head):
        raise UcsledError(f"the Pico holds no show to play at power-on; {advice}")
    if not fits(head, board):
        raise UcsledError(
            f"the show on the Pico was made for other pixels or another matrix, or for other channels; {advice}"
        )


def fits(head: bytes, board: Board) -> bool:
    """Whether a file that starts so is a show for this board."""
    return bool((header := _header(head)) and header.layout_key == _layout_key(board))


def frame_count(head: bytes) -> int:
    """0 if no show starts so."""
    return header.frames if (header := _header(head)) else 0


def opening(show: bytes) -> bytes:
    """A file that plays as this one does, but only its first frame, which packs to less than twice its size."""
    header = _header(show)
    assert header
    return _sealed(show[_SEAL.size : HEAD_BYTES + 2 * header.pixels * header.colours + _OPENING_SPARE_BYTES])


def described(head: bytes, tail: bytes) -> str:
    """Tells the user which show has this start and this end."""
    if not (header := _header(head)):
        return "a damaged show"
    _, titled, title = tail.rpartition(_TITLE_MARK)
    name = f"the show {title.decode(errors='replace')}" if titled else "a show"
    return f"{name} ({header.frames:,} frame{'s' * (header.frames != 1)} of {header.pixels:,} pixels)"


def _header(head: bytes) -> _Header | None:
    if len(head) < HEAD_BYTES or _SEAL.unpack_from(head)[:2] != (show_format.MAGIC, show_format.VERSION):
        return None
    return _Header._make(_HEADER.unpack_from(head, _SEAL.size))


def _sealed(body: bytes) -> bytes:
    return _SEAL.pack(show_format.MAGIC, show_format.VERSION, zlib.crc32(body)) + body


def _layout_key(board: Board) -> int:
    """Differs between boards on which the same file would give other frames."""
    places = board.matrix.indices() if board.matrix else np.empty((0, 0))
    numbers: list[Any] = [board.colours(), places.shape, places.ravel()]
    channels = runs(feeds(board))
    if channels != [range(board.colours().sum())]:  # else they are as without `channel` and `rgb`, and so is the key
        numbers += [(run.start, run.stop) for run in channels]
    return zlib.crc32(np.concatenate(numbers).astype("<i4").tobytes())


def pack(
    frames: Frames, board: Board, most_s: float = math.inf, spare_bytes: float = math.inf, title: str = ""
) -> Packed:
    """The first `most_s` of the frames. Each scene is stored in whichever kind of frame packs it best.

    `spare_bytes` is the memory that the Pico has beyond the least that a show needs.
    """
    timed = _timed(frames, most_s)
    first = next(timed)
    count, colours = first[0].shape
    has_room = spare_bytes >= (1 << _WIDE_WINDOW_BITS) - (1 << _NARROW_WINDOW_BITS)
    window_bits = _WIDE_WINDOW_BITS if has_room and count * colours <= _WIDE_FRAME_BYTES else _NARROW_WINDOW_BITS
    packer = zlib.compressobj(_LEVEL, zlib.DEFLATED, -window_bits, _MEMORY_LEVEL)
    scene_frames = min(_SCENE_FRAMES, 2 + _SCENE_BYTES // (count * colours))

    if len(title) > _MOST_TITLE_LETTERS:
        title = title[: _MOST_TITLE_LETTERS - 3] + "..."
    tail = _TITLE_MARK + title.encode(errors="replace") if title else b""
    stream, ending, marks, last = bytearray(), b"", [], None
    total_us = total_frames = 0
    timed = chain([first], timed)
    while len(stream) < _MOST_BYTES and (scene := list(islice(timed, scene_frames))):
        trials = []
        for form in _forms(scene, last):
            trial = packer.copy()
            trials.append((trial.compress(form), trial.copy().flush(), trial))
        data, ending, packer = min(trials, key=lambda trial: len(trial[0]) + len(trial[1]))
        stream += data
        last, total_frames = scene[-1][0], total_frames + len(scene)
        total_us += sum(lasts_us for _, lasts_us in scene)
        marks.append(Mark(total_us / 1e6, HEAD_BYTES + len(stream) + len(ending) + len(tail)))
    header = _HEADER.pack(*_Header(count, total_frames, _layout_key(board), colours, window_bits))
    return Packed(_sealed(header + stream + ending + tail), total_frames, marks)


def _timed(frames: Frames, most_s: float) -> Iterator[tuple[NDArray[Any], int]]:
    """Each frame with its whole microseconds, rounded so that they do not drift. A very long one is repeated."""
    end_s, at_us = 0.0, 0
    for pixels, seconds in frames:
        end_s = min(end_s + seconds, most_s)
        end_us = max(round(end_s * 1e6), at_us + 1)
        while at_us < end_us:
            lasts_us = min(end_us - at_us, show_format.LONGEST_US)
            at_us += lasts_us
            yield pixels, lasts_us
        if at_us >= most_s * 1e6 - 0.5:
            return


def _forms(scene: _Scene, last: NDArray[Any] | None) -> Iterator[bytes]:
    """The ways in which a scene can be written."""
    yield _written(scene, last, show_format.PLAIN)
    yield _written(scene, last, show_format.FROM_LEFT)
    yield _written(scene, last, show_format.NEW_GUESSES, _UNCHANGED)
    # What most often follows each value, which catches a fade whatever its curve.
    values = np.stack([pixels for pixels, _ in scene]).astype(np.uint16)
    followers = np.bincount((values[:-1] << 8 | values[1:]).ravel(), minlength=1 << 16).reshape(256, 256)
    guesses = np.where(followers.any(axis=1), followers.argmax(axis=1), _UNCHANGED).astype(np.uint8)
    if not np.array_equal(guesses, _UNCHANGED):
        yield _written(scene, last, show_format.NEW_GUESSES, guesses)


def _written(scene: _Scene, last: NDArray[Any] | None, kind: int, guesses: NDArray[np.uint8] = _UNCHANGED) -> bytes:
    parts: list[bytes] = []
    for pixels, lasts_us in scene:
        if last is not None and np.array_equal(pixels, last):
            parts += [_FRAME.pack(show_format.SAME, lasts_us)]
        elif last is None or kind == show_format.PLAIN:
            parts += [_FRAME.pack(show_format.PLAIN, lasts_us), pixels.tobytes()]
        elif kind == show_format.FROM_LEFT:
            parts += [_FRAME.pack(kind, lasts_us), _steps(pixels)]
        else:
            table = _steps(guesses) if kind == show_format.NEW_GUESSES else b""
            parts += [_FRAME.pack(kind, lasts_us), table, (pixels - guesses[last]).tobytes()]
            kind = show_format.FROM_LAST
        last = pixels
    return b"".join(parts)


def _steps(values: NDArray[Any]) -> bytes:
    return values[:1].tobytes() + np.diff(values, axis=0).tobytes()
