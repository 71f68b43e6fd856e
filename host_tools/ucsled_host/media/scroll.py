"""Text that scrolls over a matrix."""

import math
import unicodedata
from dataclasses import dataclass

import numpy as np

from ..boards.board import Board
from ..errors import UcsledError
from .fonts import Colour, draw_text, right_to_left
from .show import Frames

_MOST_LETTERS = 5000
_MOST_PLACES = 20_000_000  # of the whole text, which is drawn at once
_MOST_FPS = 30
_SLOWEST = 0.1
_SPEED_PER_ROW = 2.5  # about three letters a second, whatever their size


@dataclass(frozen=True)
class Style:
    font: str | None = None
    colour: Colour = (255, 255, 255)
    size: int | None = None
    """Rows that the text may take; else all."""
    speed: float | None = None
    """Columns a second."""


class Scroll:
    """The text comes in at one side and leaves at the other, after which the matrix is dark for one frame."""

    def __init__(self, text: str, style: Style, board: Board) -> None:
        if not board.matrix:
            raise UcsledError("text needs --matrix WxH, or a board file with a [matrix]")
        most_letters = min(_MOST_LETTERS, _MOST_PLACES // board.matrix.height**2)
        if not text.strip() or len(text) > most_letters:
            raise UcsledError(f"give a text of 1 to {most_letters} letters")
        if any(style.colour[3:]) or not any(style.colour):
            raise UcsledError("text takes a colour that is not black and has no white value")
        self._matrix = board.matrix
        width, height = board.matrix.width, board.matrix.height
        if (rows := style.size or height) > height:
            raise UcsledError(f"the text cannot take {rows} rows, as the matrix has {height}")
        text = unicodedata.normalize("NFC", text.replace("\r", "").expandtabs(4))
        ink = np.asarray(draw_text(text, style.font, rows, style.colour[:3]))
        above = (height - len(ink)) // 2
        self._banner = np.pad(ink, ((above, height - len(ink) - above), (width, width), (0, 0)))

        speed = style.speed or _SPEED_PER_ROW * rows
        if speed < _SLOWEST:
            raise UcsledError(f"text moves at least {_SLOWEST} columns a second, not {speed:g}")
        step, last = math.ceil(speed / _MOST_FPS), width + ink.shape[1]
        moves = [min(move, last) for move in range(step, last + step, step)]
        self._lefts = [last - move for move in moves] if right_to_left(text) else moves
        self._frame_s = step / speed

    def __len__(self) -> int:
        return len(self._lefts)

    def frames(self) -> Frames:
        for left in self._lefts:
            yield self._matrix.wired(self._banner[:, left : left + self._matrix.width]), self._frame_s
