"""Lets a virtual Pico run after a deploy, so that its power-on action can be seen."""

import math
from collections.abc import Sequence
from itertools import takewhile

from ..boards.board import Board
from ..chips.recording import Recording
from ..device.ports import VirtualPort
from ..device.repl import Repl
from ..errors import UcsledError
from ..media.stored import Packed
from ..virtual.inputs import Input

_START_S = 5  # for a Pico to start and check its show
_LOOKS_START_S = 30  # and to make all its looks
_SHADES_S = 1  # for a UCS3906 to reach them
_LAST_LOOK_S, _MOST_LOOKS_S = 2, 60
_STEP_S = 0.02


def watch_looks(repl: Repl, board: Board, inputs: Sequence[Input], seconds: float | None) -> None:
    """Time counts from the first frame. Without `seconds`, it is enough for the inputs and for one round of looks."""
    assert isinstance(repl.port, VirtualPort)
    pico = repl.port.pico
    pico.drive(each for each in inputs if not each.seconds)
    pico.power_cycle()
    _await_frame(repl, pico.recording, _LOOKS_START_S)
    pico.drive(each for each in inputs if each.seconds)
    timed_s = sum(look["seconds"] for look in takewhile(lambda look: "seconds" in look, board.programme.looks))
    usual_s = max([min(timed_s, _MOST_LOOKS_S), *(each.seconds for each in inputs)]) + _LAST_LOOK_S
    end_s = repl.port.now_s() + (seconds or (math.inf if pico.recording.max_frames else usual_s))
    while not pico.recording.full and (left_s := end_s - repl.port.now_s()) > 1e-6:
        repl.port.sleep(min(left_s, _STEP_S))


def watch_frames(repl: Repl, recording: Recording, show: Packed | None) -> None:
    """Until it has shown the frames that were asked for, or else the still pictures of its show."""
    if recording.max_frames:
        while not recording.full:
            _await_frame(repl, recording, _START_S + (show.seconds if show else 0))
    elif show:  # until just before it starts again, or until one picture has its shades
        if not _frames(recording):
            _await_frame(repl, recording, _START_S)
        repl.port.sleep(max(_SHADES_S, show.seconds - 0.05))


def _await_frame(repl: Repl, recording: Recording, patience_s: float) -> None:
    shown, end_s = _frames(recording), repl.port.now_s() + patience_s
    while shown == _frames(recording) and not recording.full:
        if repl.port.now_s() > end_s:
            raise UcsledError(f"the virtual Pico shows no {'more ' * bool(shown)}frames")
        repl.port.sleep(_STEP_S / 4)


def _frames(recording: Recording) -> int:
    return sum(track.frame_count for track in recording.tracks)
