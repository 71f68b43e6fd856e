"""Keeps one Pico supplied with the newest frame, from a thread of its own."""

import dataclasses
import threading
import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import UcsledError
from ..network.sources import Tally
from .connection import Connection, open_connection
from .session import Target

_LATE_S = 0.01
_RETRY_S = 1
_CHECK_S = 1  # how often an idle Pico is asked whether it is still there
_TICK_S = 0.01  # a virtual Pico stands still unless it is given time

Pixels = NDArray[np.uint8]


class _Frame(NamedTuple):
    pixels: Pixels
    offered_s: float


class Feeder(threading.Thread):
    """At most one frame waits, so delay cannot grow. A Pico that is lost is sought again, and gets the last frame."""

    def __init__(self, target: Target, title: str, most_frames: int | None = None) -> None:
        super().__init__(name=title, daemon=True)
        self.title, self._most_frames = title, most_frames
        self.target = target
        """Once it has been connected, the target has a board."""
        self.tally = Tally()
        self.problem = ""
        """Why it is not connected."""
        self.failure: Exception | None = None
        """What ended the thread."""
        self.tried = threading.Event()
        self._changed = threading.Condition()
        self._newest: Pixels | None = None
        self._waiting: list[_Frame] = []
        self._free = False  # then the first that waits is as good as sent, even if this thread has yet to wake
        self._stopping = False

    @property
    def full(self) -> bool:
        return self.tally.frames == self._most_frames

    def offer(self, pixels: Pixels) -> None:
        """8-bit values for all of the board's pixels. Never waits for the Pico."""
        with self._changed:
            kept = self._waiting[: self._free]
            self.tally.dropped += 0 if self.full else len(self._waiting) - len(kept)
            self._newest, self._waiting = pixels, [*kept, _Frame(pixels, time.perf_counter())]
            self._changed.notify()

    def stop(self) -> None:
        """The frame that waits is still shown."""
        with self._changed:
            self._stopping = True
            self._changed.notify()

    def run(self) -> None:
        try:
            while not self._serve_until_lost():
                with self._changed:
                    if self._changed.wait_for(lambda: self._stopping, _RETRY_S):
                        return
        except Exception as error:
            self.failure = error
        finally:
            self.tried.set()

    def _serve_until_lost(self) -> bool:
        """Returns whether the work is done."""
        try:
            with open_connection(self.target) as link:
                link.settle()
                self.target = dataclasses.replace(self.target, board=link.board)
                self.problem, self._free = "", True
                self.tried.set()
                self._feed(link)
        except UcsledError as error:
            if self.target.virtual:
                raise
            with self._changed:
                self.problem, self._free = str(error), False
                self._waiting = [] if self._newest is None else [_Frame(self._newest, time.perf_counter())]
            self.tried.set()
            return False
        return True

    def _feed(self, link: Connection) -> None:
        while not self.full:
            ticks = self.target.virtual and self.tally.frames > 0
            with self._changed:
                self._free = self._free or not self._waiting
                self._changed.wait_for(lambda: self._stopping or self._waiting, _TICK_S if ticks else _CHECK_S)
                frame, stopping = self._waiting.pop(0) if self._waiting else None, self._stopping
                self._free = not frame
            if frame:
                self.tally.late += time.perf_counter() - frame.offered_s > _LATE_S
                link.send(frame.pixels, depth=8)
                self.tally.frames += 1
            elif stopping:
                return
            elif ticks:
                link.sleep(_TICK_S)
                continue
            link.settle()  # before the next frame is picked, so that it is the newest
