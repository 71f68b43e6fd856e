"""The main job: deploy a board, and play a sequence on it through each port.

To play a sequence of your own, name it in FSEQ.
"""

import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from harness import Row, fseq_of
from ucsled_host import Result
from ucsled_host.boards.board_file import one_strip
from ucsled_host.device.connection import connection_over
from ucsled_host.device.deploy import install
from ucsled_host.device.session import Target, session
from ucsled_host.media import show
from ucsled_host.result import recording_of
from usb_speed import noise

_PIXELS, _FRAMES = 1024, 60


def _sequence(folder: Path) -> Path:
    if own := os.environ.get("FSEQ"):
        return Path(own)
    path = folder / "noise.fseq"
    path.write_bytes(fseq_of(noise(_PIXELS, _FRAMES)))
    return path


def play(data_port: bool) -> list[Row]:
    board, result = replace(one_strip("UCS1904", _PIXELS), power_on="stream", data_port=data_port), Result()
    with tempfile.TemporaryDirectory() as folder:
        frames = list(islice(show.Show(_sequence(Path(folder))).fitted(board), _FRAMES))
    target = Target("emu", board, recording=recording_of(result))
    with session(target, blank=True) as repl:
        install(repl, board)
        repl.enter()
        with connection_over(repl, target, lambda board: board) as link:
            show.play(link, iter(frames), None, skip_late=True, on_frame=lambda: None)
    right = not result.violations and np.array_equal(result.frames, [pixels for pixels, _ in frames])
    times_ns = result.strips[0].times_ns
    fps = 1e9 * (len(times_ns) - 1) / (times_ns[-1] - times_ns[0])
    work = f"play, {len(frames)} frames through " + ("the data port" if data_port else "the REPL's port")
    return [Row(work, f"{fps:.2f} fps, {'all right' if right else 'wrong frames'}", "30 fps", right and fps >= 30)]


EMULATED: list[Callable[[], list[Row]]] = [partial(play, data_port) for data_port in (False, True)]
