"""The public Python API: run a script on a virtual Pico, or drive a Pico's strips from here."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .boards.board import Board
from .boards.board_file import one_strip, read_board
from .chips.chain import Frame
from .chips.limits import Violation
from .chips.recording import Listener, Recording, Track, side_by_side
from .device.link import Link, open_link
from .device.script import modules_beside, run_script
from .device.session import Target
from .errors import UcsledError
from .text import read_text

Colours = list[tuple[int, ...]]


@dataclass
class Shown:
    """What one chain showed."""

    chip: str
    mode: str
    pin: int
    frames: list[Colours] = field(default_factory=list)
    times_ns: list[float] = field(default_factory=list)


class Result:
    """What a virtual Pico's chips latched. Pass one to `connect` to have it filled."""

    def __init__(self) -> None:
        self.strips: list[Shown] = []
        self.output = ""
        self._recording = Recording([_Collector(self.strips)])

    @property
    def frames(self) -> list[Colours]:
        """Frame by frame, the pixels of all strips laid end to end."""
        rows = side_by_side([strip.frames for strip in self.strips])
        return [[pixel for pixels in row for pixel in pixels] for row in rows]

    @property
    def violations(self) -> list[Violation]:
        return self._recording.violations


class _Collector(Listener):
    def __init__(self, strips: list[Shown]) -> None:
        self._strips = strips
        self._by_track: dict[Track, Shown] = {}

    def on_track(self, track: Track) -> None:
        wiring = track.chain.wiring
        self._by_track[track] = Shown(wiring.chip, wiring.mode, wiring.pins[0])
        self._strips.append(self._by_track[track])

    def on_frame(self, track: Track, frame: Frame) -> None:
        self._by_track[track].frames.append(list(map(tuple, frame.pixels.tolist())))
        self._by_track[track].times_ns.append(frame.time_ns)


def run(
    script: str | Path | None = None,
    *,
    source: str | None = None,
    port: str = "sim",
    seconds: float | None = None,
    frames: int | None = None,
    board: str | Path | None = None,
    image: str | Path | None = None,
) -> Result:
    """Run a script file, or `source`, until it ends or for `seconds` or `frames`. Raises ScriptError if it fails."""
    if (script is None) == (source is None):
        raise UcsledError("give either a script's path or source=")
    result, printed = Result(), list[str]()
    result._recording.max_frames = frames
    target = Target(port, read_board(board) if board else None, Path(image) if image else None, result._recording)
    if script is None:
        run_script(target, str(source), "script", printed.append, seconds)
    else:
        source = read_text(script)
        run_script(target, source, Path(script).name, printed.append, seconds, modules_beside(Path(script), source))
    result.output = "".join(printed)
    return result


@contextlib.contextmanager
def connect(
    port: str = "auto",
    *,
    board: str | Path | None = None,
    image: str | Path | None = None,
    result: Result | None = None,
    **strip: Any,
) -> Iterator[Link]:
    """Connect, for a `with` block. Give a board file, or one strip's keys (`chip`, `count`, `pin`, ...).

    With neither, a real Pico is used as it was deployed.
    """
    setup: Board | None = None
    if board and strip:
        raise UcsledError(f"give either board= or a strip's keys, not both ({', '.join(strip)})")
    if strip and not {"chip", "count"} <= strip.keys():
        raise UcsledError("a strip needs both chip= and count=")
    if board or strip:
        setup = read_board(board) if board else one_strip(**strip)
    recording = result._recording if result else Recording()
    with open_link(Target(port, setup, Path(image) if image else None, recording)) as link:
        yield link
