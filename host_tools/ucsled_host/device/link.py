"""Drives a board's strips from the host."""

import contextlib
import json
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..boards.board import SETTINGS_FILE, Board
from ..boards.board_file import board_from_settings
from ..errors import UcsledError
from .packets import PING, PONG, STOP, frame_packet
from .repl import Repl, device_error
from .session import Target, session

OFF, ON, FADE_UP, FADE_DOWN = range(4)
_ANSWER_S = 10


@contextlib.contextmanager
def open_link(target: Target, adjust: Callable[[Board], Board] = lambda board: board) -> Iterator["Link"]:
    if target.virtual and not target.board:
        raise UcsledError("say what is on the virtual Pico: --board FILE, or --chip and --count")
    with session(target) as repl:
        repl.run("import ucsled.board, ucsled.stream")  # before the strips, so that memory stays in one piece
        link = Link(repl, adjust(target.board or _deployed_board(repl)))
        try:
            yield link
        except BaseException:
            with contextlib.suppress(UcsledError):
                link._stop_serving()
            raise
        link.wait()


def _deployed_board(repl: Repl) -> Board:
    if not repl.value(f"{SETTINGS_FILE!r} in __import__('os').listdir()"):
        raise UcsledError("say what is on the Pico: --board FILE, or --chip and --count")
    return board_from_settings(repl.value("ucsled.board._settings()"))


class Link:
    """A connection to a Pico. Its strips, in the board file's order, count as one run of pixels."""

    def __init__(self, repl: Repl, board: Board) -> None:
        self._repl, self._board = repl, board
        self._colours, self._depths = board.colours(), board.depths()
        self._places = board.matrix.indices() if board.matrix else None
        self._serving = False
        self._unanswered = 0
        strips = json.dumps(board.settings()["strips"])
        repl.run(f"import json\nstrips = ucsled.board._build(json.loads({strips!r}))")

    def __len__(self) -> int:
        return len(self._colours)

    def send(self, frame: ArrayLike, depth: int | None = None) -> None:
        """Show (r, g, b) or (r, g, b, w) pixels, from the first on; or rows of them, through the matrix.

        Values have each strip's own depth, unless `depth` (8 or 10) says that they are to be scaled.
        Returns while the frame is on its way.
        """
        values = self._values(frame)
        depths = self._depths[: len(values), None]
        if depth not in (None, 8, 10):
            raise UcsledError(f"depth is 8 or 10, not {depth}")
        full = np.broadcast_to((1 << depth if depth else 1 << depths) - 1, depths.shape)
        if len(wrong := np.flatnonzero(((values < 0) | (values > full)).any(axis=1))):
            at = wrong[0]
            raise UcsledError(f"pixel {at} is {values[at].tolist()}; values run from 0 to {full[at, 0]}")
        if len(wrong := np.flatnonzero((values[:, 3] > 0) & (self._colours[: len(values)] < 4))):
            raise UcsledError(f"pixel {wrong[0]} has a white value, but its chip has no white output")
        values = (values * ((1 << depths) - 1) + full // 2) // full
        if not self._serving:
            self._repl.start("ucsled.stream.serve(strips)")
            self._serving = True
            self._write(b"")  # a frame may hold a Ctrl-C, so it has to wait for the server
        self._write(frame_packet(values, depths[:, 0]))

    def fill(self, colour: ArrayLike) -> None:
        """Show one 8-bit colour on every pixel. Chips without a white output leave a fourth value out."""
        values = self._values([np.asarray(colour)])[0]
        if values.min() < 0 or values.max() > 255:
            raise UcsledError(f"values run from 0 to 255, not {values.tolist()}")
        if values[3] and self._colours.max() < 4:
            raise UcsledError("the colour has a white value, but no chip here has a white output")
        for number, output in enumerate(self._board.outputs):
            scaled = (values * ((1 << output.depth) - 1) + 127) // 255
            self._run(f"strips[{number}].fill({scaled[: len(output.wirings[0].order)].tolist()})")
        self._run("for strip in strips: strip.show()")

    def fader(self, number: int = 0) -> "Fader":
        """The board's first UCS3906 chain, or a later one."""
        found = [at for at, output in enumerate(self._board.outputs) if output.wirings[0].fades]
        if not 0 <= number < len(found):
            raise UcsledError(f"the board has {len(found)} UCS3906 chains, so none numbered {number}")
        return Fader(self, found[number])

    def wait(self) -> None:
        """Return once the chips have latched all that was sent."""
        self._run("for strip in strips: strip.wait()")
        self.sleep(1e-4)

    def sleep(self, seconds: float) -> None:
        """Let time pass on the Pico. A virtual one stands still during `time.sleep`."""
        self._repl.port.sleep(max(0, seconds))

    def _play_effect(self, name: str, colour: tuple[int, ...] | None, frames: int | None) -> None:
        colours = f", colour={int.from_bytes(colour[:3])}" if colour else ""
        self._run("import ucsled.effects")
        self._repl.start(f"ucsled.effects.run(strips, {name!r}, frames={frames}{colours})")
        try:
            self._repl.finish(math.inf)
        except KeyboardInterrupt:
            self._repl.interrupt()

    def _now_s(self) -> float:
        return self._repl.port.now_s()

    def _values(self, frame: Any) -> NDArray[np.int64]:
        """One row of four values for each pixel."""
        try:
            if isinstance(frame, list | tuple) and {np.shape(pixel) for pixel in frame} == {(3,), (4,)}:
                frame = [(*pixel, 0)[:4] for pixel in frame]
            values = np.asarray(frame)
        except ValueError:
            values = np.empty(0)
        if values.ndim not in (2, 3) or values.shape[-1] not in (3, 4) or not values.size:
            raise UcsledError("a frame is a list or an array of (r, g, b) or (r, g, b, w) pixels, or rows of them")
        if values.dtype.kind not in "iu":
            raise UcsledError(f"values must be whole numbers, not {values.dtype}")
        if values.ndim == 3 and self._places is not None:
            if values.shape[:2] != self._places.shape:
                height, width = self._places.shape
                raise UcsledError(f"the matrix has {height} rows of {width}, not {len(values)} of {values.shape[1]}")
            values = values.reshape(-1, values.shape[-1])[self._places.argsort(axis=None)]
        values = values.reshape(-1, values.shape[-1]).astype(np.int64)
        if len(values) > len(self):
            raise UcsledError(f"the frame has {len(values)} pixels, and the board {len(self)}")
        return np.pad(values, ((0, 0), (0, 4 - values.shape[1])))

    def _write(self, packet: bytes) -> None:
        """One packet at a time is on its way, so the host never runs ahead of the lights."""
        self._await_answers()
        self._repl.write(packet + PING)
        self._unanswered += 1

    def _await_answers(self) -> None:
        def count(printed: bytes) -> None:
            self._unanswered -= printed.count(PONG)

        end_s = self._now_s() + _ANSWER_S
        while self._unanswered > 0:
            failure = self._repl.follow(count)
            if failure is not None or self._now_s() > end_s:
                self._serving, self._unanswered = False, 0
                raise device_error(failure or "the stream server does not answer")

    def _run(self, code: str) -> None:
        self._stop_serving()
        self._repl.run(code)

    def _stop_serving(self) -> None:
        if self._serving:
            self._await_answers()
            self._serving = False
            self._repl.write(STOP)
            self._repl.finish(_ANSWER_S)


class Fader:
    """The commands of a `FadeStrip` on the Pico. They take effect as they do there."""

    def __init__(self, link: Link, number: int) -> None:
        self._link, self._number = link, number

    def set(self, index: int, red: int, green: int, blue: int, fast: bool = False) -> None:
        self._call("set", index, red, green, blue, fast)

    def keep(self, index: int) -> None:
        self._call("keep", index)

    def show(self) -> None:
        self._call("show")

    def push(self, *actions: int, fast: bool = False) -> None:
        self._call("push", *actions, fast=fast)

    def run_fades(self, rate_hz: float | None = None, *, seconds: float | None = None) -> None:
        self._call("run_fades", rate_hz, seconds=seconds)

    def step_fades(self, steps: int = 1) -> None:
        self._call("step_fades", steps)

    def _call(self, method: str, *arguments: Any, **keywords: Any) -> None:
        plain = [np.asarray(value).tolist() for value in arguments]
        named = {key: np.asarray(value).tolist() for key, value in keywords.items()}
        self._link._run(f"strips[{self._number}].{method}(*{plain!r}, **{named!r})")
