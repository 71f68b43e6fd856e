"""Keeps enough of a run to animate it, however long it is."""

import bisect
from collections.abc import Iterator

import numpy as np

from ..boards.matrix import Matrix
from ..chips.chain import Frame, Pixels
from ..chips.recording import Listener, Track
from .panels import MOST_PIXELS, Panel, panels

_MOST_FRAMES = 256
_SHORTEST_NS = 20e6
_LONGEST_NS = 2e9
_LAST_MS = 500
_COLUMNS = 64


class Reel(Listener):
    """Once it is full, it lets every second frame go and takes half as many from then on."""

    def __init__(self, matrix: Matrix | None = None) -> None:
        self._matrix = matrix
        self._frames: dict[Track, list[Frame]] = {}
        self._strides: dict[Track, int] = {}
        self._first: dict[Track, Pixels] = {}
        self._last: dict[Track, Frame] = {}

    def on_track(self, track: Track) -> None:
        self._frames[track], self._strides[track], self._first[track] = [], 1, track.plain_run(track.chain.pixels)

    def on_frame(self, track: Track, frame: Frame) -> None:
        pixels = track.plain_run(frame.pixels)
        frame = Frame(frame.time_ns, pixels if self._matrix or track.matrix else pixels[: MOST_PIXELS + 1].copy())
        self._last[track] = frame
        if (track.frame_count - 1) % self._strides[track] == 0:
            self._frames[track].append(frame)
        if len(self._frames[track]) > _MOST_FRAMES:
            self._frames[track] = self._frames[track][::2]
            self._strides[track] *= 2

    def scenes(self) -> Iterator[tuple[list[Panel], int]]:
        """All chains at a moment, and for how many ms. Frames too brief to see are slowed, long rests cut."""
        kept = {
            track: [Frame(-1, self._first[track]), *frames, *([self._last[track]] if frames else [])]
            for track, frames in self._frames.items()
        }
        sizes = {track: max(len(frame.pixels) for frame in frames) for track, frames in kept.items()}
        times = self._moments(sorted(frame.time_ns for frames in kept.values() for frame in frames[1:]))
        for at, time_ns in enumerate(times):
            shown = {}
            for track, frames in kept.items():
                pixels = frames[bisect.bisect_right(frames, time_ns, key=lambda frame: frame.time_ns) - 1].pixels
                shown[track] = np.pad(pixels, ((0, sizes[track] - len(pixels)), (0, 0)))
            lasts_ns = times[at + 1] - time_ns if at + 1 < len(times) else _LAST_MS * 1e6
            drawn = [panel for _, panel in panels(shown, self._matrix, _COLUMNS)]
            yield (drawn, round(min(max(lasts_ns, _SHORTEST_NS), _LONGEST_NS) / 1e6))

    @staticmethod
    def _moments(times: list[float]) -> list[float]:
        if not times:
            return [0.0]
        span_ns = times[-1] - times[0]
        gap_ns = max(span_ns / _MOST_FRAMES, 0.9 * _SHORTEST_NS if span_ns > 1e9 else 1)
        moments = [times[0]]
        for time_ns in times:
            if time_ns - moments[-1] >= gap_ns:
                moments.append(time_ns)
        return moments if moments[-1] == times[-1] else [*moments, times[-1]]
