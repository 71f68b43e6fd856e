"""Several Picos, whose pixels count as one run."""

import contextlib
import time
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..boards.board import Board, joined
from ..errors import UcsledError
from .connection import Connection, open_connection
from .feeder import Feeder
from .session import Target

_CLOSING_S = 3  # for a Pico that has hung


class Installation:
    """Frames go out at once, and no Pico waits for another."""

    def __init__(self, feeders: Sequence[Feeder]) -> None:
        boards = [feeder.target.board for feeder in feeders if feeder.target.board]
        self.feeders, self.board, self.parts = feeders, joined(boards), _parts(boards)

    def send(self, frame: ArrayLike, depth: int = 8) -> None:
        pixels = np.asarray(frame, np.uint8)
        for feeder, part in zip(self.feeders, self.parts, strict=True):
            if len(pixels) > part.start:
                feeder.offer(pixels[part])

    def sleep(self, seconds: float) -> None:
        time.sleep(max(0, seconds))

    def now_s(self) -> float:
        return time.perf_counter()


class Lockstep:
    """Virtual Picos, each of which shows every frame, at the same time on its own clock."""

    def __init__(self, links: Sequence[Connection]) -> None:
        boards = [link.board for link in links]
        self._links, self.board, self._parts = links, joined(boards), _parts(boards)

    def send(self, frame: ArrayLike, depth: int = 8) -> None:
        pixels = np.asarray(frame, np.uint8)
        for link, part in zip(self._links, self._parts, strict=True):
            if len(pixels) > part.start:
                link.send(pixels[part], depth)

    def sleep(self, seconds: float) -> None:
        end_s = self.now_s() + seconds
        for link in self._links:
            link.sleep(end_s - link.now_s())

    def now_s(self) -> float:
        return max(link.now_s() for link in self._links)


@contextlib.contextmanager
def open_installation(targets: Sequence[Target], most_frames: int | None = None) -> Iterator[Installation]:
    """Goes on without the Picos that are missing, unless all are."""
    feeders = [Feeder(target, _title(number, target), most_frames) for number, target in enumerate(targets, 1)]
    try:
        for feeder in feeders:
            feeder.start()
            if feeder.target.virtual:  # in turn, so that their chains are recorded in order
                feeder.tried.wait()
        for feeder in feeders:
            feeder.tried.wait()
        _raise_failure(feeders)
        if all(feeder.problem for feeder in feeders):
            problems = [f"{feeder.title}: " * (len(feeders) > 1) + feeder.problem for feeder in feeders]
            raise UcsledError("\n".join(problems))
        yield Installation(feeders)
    finally:
        for feeder in feeders:
            feeder.stop()
        for feeder in feeders:
            if feeder.is_alive():
                feeder.join(None if feeder.target.virtual else _CLOSING_S)
    _raise_failure(feeders)


@contextlib.contextmanager
def open_lockstep(targets: Sequence[Target]) -> Iterator[Lockstep]:
    with contextlib.ExitStack() as stack:
        yield Lockstep([stack.enter_context(open_connection(target)) for target in targets])


def _parts(boards: Sequence[Board]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate((board.pixels for board in boards), initial=0))]


def _title(number: int, target: Target) -> str:
    which = target.port if target.port != "auto" else target.board and target.board.serial
    return f"Pico {number} ({which})" if which else f"Pico {number}"


def _raise_failure(feeders: Sequence[Feeder]) -> None:
    for feeder in feeders:
        if feeder.failure:
            raise feeder.failure
