"""Drives a board's strips from the host."""

import contextlib
import logging
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..boards.board import Board
from ..boards.effects import follows_matrix
from ..errors import UcsledError
from .calls import SHADES_VERSION, Calls
from .deployed import holds_files, stored_board
from .packets import DATA_BYTES_PER_S, DATA_BYTES_PER_S_FROM_1_29, REPL_BYTES_PER_S, frame_packet
from .repl import Repl
from .session import Target, session
from .streamer import Streamer

EIGHT_COLOURS = "A UCS3906 shows a stream or a moving show in eight colours: each output is off or on."
_DATA_PORT_VERSION = 2
_USUAL_FPS = 30
_WIRE_SHARE = 0.95  # closer to the wires' own limit than this, a faster port gains nothing

_log = logging.getLogger("ucsled")


@contextlib.contextmanager
def open_connection(target: Target, adjust: Callable[[Board], Board] = lambda board: board) -> Iterator["Connection"]:
    if target.virtual and not target.board:
        raise UcsledError("say what is on the virtual Pico: --board FILE, or --chip and --count")
    with session(target) as repl, connection_over(repl, target, adjust) as link:
        yield link


@contextlib.contextmanager
def connection_over(repl: Repl, target: Target, adjust: Callable[[Board], Board]) -> Iterator["Connection"]:
    calls = Calls(repl)
    repl.run("import ucsled.stream")  # before the strips, so that memory stays in one piece
    board = target.board or stored_board(repl)
    if not board:
        raise UcsledError("say what is on the Pico: --board FILE, or --chip and --count")
    if board.data_port:
        calls.need(_DATA_PORT_VERSION, "the data port")
    data_port = board.data_port or (not target.virtual and calls.version >= _DATA_PORT_VERSION and _has_one(repl))
    board = _with_shades(adjust(board), calls) if target.still else adjust(board)
    calls.make_strips(board.settings()["strips"])
    with contextlib.closing(Streamer(repl, data_port)) as streamer:
        link = Connection(repl, calls, board, streamer, target.still)
        yield link
        link.wait()


def _with_shades(board: Board, calls: Calls) -> Board:
    outputs = tuple(
        output.with_options(shades=output.options.get("shades", True)) if output.wirings[0].fades else output
        for output in board.outputs
    )
    if outputs != board.outputs and calls.version < SHADES_VERSION:
        _log.warning("The firmware on the Pico gives a UCS3906 only eight colours; for more, run `ucsled deploy`.")
        return board
    return replace(board, outputs=outputs)


def _has_one(repl: Repl) -> bool:
    """Whether the Pico had a data port when it was found, or was deployed with one."""
    try:
        return repl.port.came_with_data_port or bool((stored := stored_board(repl)) and stored.data_port)
    except UcsledError:  # damaged settings, which a board given by hand does not need
        return False


def _rate_note(frame_bytes: int, fps: float, on_data_port: bool) -> str:
    """What to tell the user if the port is too slow for these frames."""
    if frame_bytes * fps <= (DATA_BYTES_PER_S if on_data_port else REPL_BYTES_PER_S):
        return ""
    data_rate = (
        f"about {DATA_BYTES_PER_S / frame_bytes:.1f} of these frames a second, or up to "
        f"{DATA_BYTES_PER_S_FROM_1_29 / frame_bytes:.1f} from MicroPython 1.29 on"
    )
    if on_data_port:
        return f"The data port carries {data_rate}. For {fps:.3g}, share the pixels among more Picos."
    return (
        f"The REPL's port carries about {REPL_BYTES_PER_S / frame_bytes:.1f} of these frames a second. For "
        f"{fps:.3g}, use the data port: put `data_port = true` at the top of the board file."
    ) + f" It carries {data_rate}." * (frame_bytes * fps > DATA_BYTES_PER_S)


class Connection:
    """A Pico with its strips made. Its strips, in the board file's order, count as one run of pixels."""

    def __init__(self, repl: Repl, calls: Calls, board: Board, streamer: Streamer, still: bool) -> None:
        self._repl, self._calls, self.board, self._streamer = repl, calls, board, streamer
        self._colours, self._depths = board.colours(), board.depths()
        self._eight_bits = bool((self._depths == 8).all())
        self._told_of_rate, self._told_of_colours = False, still or not board.fades
        self.expect(_USUAL_FPS)

    @property
    def uses_data_port(self) -> bool:
        return self._streamer.uses_data_port

    def expect(self, fps: float) -> None:
        """The rate at which frames will come, by which to judge whether the port carries them."""
        outputs = self.board.outputs
        wires = [each.wirings[0].highest_fps(each.count, each.options.get("clock_hz")) for each in outputs]
        self._fps = min(fps, _WIRE_SHARE * min(wires))

    def settle(self) -> None:
        """Start the server if need be, and return once `send` would not wait. Raises if the Pico is gone."""
        self._streamer.settle()

    def __len__(self) -> int:
        return len(self._colours)

    def send(self, frame: ArrayLike, depth: int | None = None) -> None:
        """Show (r, g, b) or (r, g, b, w) pixels, from the first on; or rows of them, through the matrix.

        Values have each strip's own depth, unless `depth` (8 or 10) says that they are to be scaled.
        Returns while the frame is on its way.
        """
        packet = self.packet(frame, depth)
        if not self._told_of_rate and (note := _rate_note(len(packet), self._fps, self.uses_data_port)):
            _log.warning(note)
            self._told_of_rate = True
        if not self._told_of_colours:
            _log.warning(EIGHT_COLOURS)
            self._told_of_colours = True
        self._streamer.send(packet)

    def packet(self, frame: ArrayLike, depth: int | None = None) -> bytes:
        """What `send` writes for a frame."""
        values = self._values(frame)
        depths = self._depths[: len(values)]
        if depth not in (None, 8, 10):
            raise UcsledError(f"depth is 8 or 10, not {depth}")
        if values.dtype == np.uint8 and values.shape[1] == 3 and depth != 10 and self._eight_bits:
            return frame_packet(values, depths)  # nothing to check or to scale
        own_full = (1 << depths[:, None]) - 1
        full = np.broadcast_to((1 << depth) - 1, own_full.shape) if depth else own_full
        if values.min() < 0 or values.max() > full.min():
            for at in np.flatnonzero(((values < 0) | (values > full)).any(axis=1))[:1]:
                raise UcsledError(f"pixel {at} is {[*values[at].tolist(), 0][:4]}; values run from 0 to {full[at, 0]}")
        if values[:, 3:].any():
            for at in np.flatnonzero((values[:, 3] > 0) & (self._colours[: len(values)] < 4))[:1]:
                raise UcsledError(f"pixel {at} has a white value, but its chip has no white output")
        if depth and (depths != depth).any():
            values = (values.astype(np.int64) * own_full + full // 2) // full
        return frame_packet(values, depths)

    def fill(self, colour: ArrayLike, depth: int = 8) -> None:
        """Show one colour of so many bits on every pixel. Chips without a white output leave a fourth value out."""
        values = np.array([*self._values([np.asarray(colour)])[0].tolist(), 0][:4])
        full = (1 << depth) - 1
        if values.min() < 0 or values.max() > full:
            raise UcsledError(f"values run from 0 to {full}, not {values.tolist()}")
        if values[3] and self._colours.max() < 4:
            raise UcsledError("the colour has a white value, but no chip here has a white output")
        for number, output in enumerate(self.board.outputs):
            scaled = (values * ((1 << output.depth) - 1) + full // 2) // full
            self.run(f"strips[{number}].fill({scaled[: len(output.wirings[0].order)].tolist()})")
        self.run("for strip in strips: strip.show()")

    def wait(self) -> None:
        """Return once the chips have latched all that was sent."""
        self.run("for strip in strips: strip.wait()")
        self.sleep(1e-4)

    def sleep(self, seconds: float) -> None:
        """Let time pass on the Pico. A virtual one stands still during `time.sleep`."""
        self._repl.port.sleep(max(0, seconds))

    def play_effect(self, name: str, frames: int | None, options: Mapping[str, Any]) -> None:
        matrix = self.board.matrix if follows_matrix(name, options) else None
        self._streamer.stop()
        if matrix and matrix.map and not holds_files(self._repl, matrix.files()):
            raise UcsledError(f"{name} needs this board's map on the Pico; run `ucsled deploy` with this --board")
        self._calls.start_effect(name, frames, options, matrix.settings() if matrix else None)
        try:
            self._repl.finish(math.inf)
        except KeyboardInterrupt:
            self._repl.interrupt()

    def now_s(self) -> float:
        return self._repl.port.now_s()

    def _values(self, frame: Any) -> NDArray[np.integer[Any]]:
        """One row of three or four values for each pixel."""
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
        if values.ndim == 3 and self.board.matrix:
            values = self.board.matrix.wired(values)
        values = values.reshape(-1, values.shape[-1])
        if len(values) > len(self):
            raise UcsledError(f"the frame has {len(values)} pixels, and the board {len(self)}")
        return values

    def run(self, code: str) -> None:
        self._streamer.stop()
        self._repl.run(code)
