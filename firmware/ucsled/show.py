"""Plays the show that `ucsled deploy --show` or `--text` stored on this Pico."""

from ._chain import Chain
from ._common.show_format import FILE
from ._player.player import play_to_its_end
from ._show.reader import Readers
from ._show.show import Show

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def play(target: "Any", path: str = FILE, frames: "int | None" = None) -> None:
    """Loop the show on a strip, a bank or a list of them, laid end to end: for ever, or for so many `frames`.

    Where the strips cannot keep its pace, frames are skipped.
    """
    play_to_its_end(target, Show(Chain(target), path, Readers(), frames))
