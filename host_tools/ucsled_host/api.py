"""The public Python API: run a script on a virtual Pico, or drive a Pico's strips from here."""

import contextlib
import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from .boards.board import Board
from .boards.board_file import one_strip, read_board
from .chips.recording import Recording
from .device.connection import open_connection
from .device.link import Link
from .device.script import Script, run_script
from .device.session import Target
from .errors import UcsledError
from .result import Result, recording_of
from .virtual.inputs import Input


def run(
    script: str | Path | None = None,
    *,
    source: str | None = None,
    port: str = "sim",
    seconds: float | None = None,
    frames: int | None = None,
    board: str | Path | None = None,
    image: str | Path | None = None,
    inputs: Iterable[str | tuple[float, ...]] = (),
) -> Result:
    """Run a script file, or `source`, until it ends or for `seconds` or `frames`. Raises ScriptError if it fails.

    Each of `inputs` drives a pin: `"PIN=VALUE@SECONDS"`, or `(pin, value, seconds)`. The time may be left out.
    """
    if (script is None) == (source is None):
        raise UcsledError("give either a script's path or source=")
    result, printed = Result(), list[str]()
    recording_of(result).max_frames = frames
    target = Target(port, read_board(board) if board else None, Path(image) if image else None, recording_of(result))
    given = [Input.of(each) for each in _listed(inputs)]
    to_run = Script("script", str(source), inputs=given) if script is None else Script.read(Path(script), given)
    result.timed_out = run_script(target, to_run, printed.append, seconds) is not None
    result.output = "".join(printed)
    _conclude(result, target)
    return result


def _conclude(result: Result, target: Target) -> None:
    recording_of(result).finish()
    real = ["Nothing was checked, as only the pins of sim and emu are judged."]
    for note in result.notes if target.virtual else real:
        logging.getLogger("ucsled").warning(note)


def _listed(inputs: Any) -> Any:
    """One string is one input, and a dict gives each pin its value from the start."""
    return [inputs] if isinstance(inputs, str) else inputs.items() if isinstance(inputs, dict) else inputs or ()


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
    recording = recording_of(result) if result else Recording()
    target = Target(port, setup, Path(image) if image else None, recording)
    with open_connection(target) as connection:
        yield Link(connection)
    if result:
        _conclude(result, target)
