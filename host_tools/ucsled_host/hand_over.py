"""Writes MicroPython and all that deploy would store as one UF2 file, with no Pico."""

import contextlib
import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from .boards.board import Board
from .boards.picos import Pico, find_pico
from .device.deploy import OLDEST, main_files, room_for_show
from .device.firmware import FOLDER, package_files
from .device.flash import POINTER_BYTES
from .device.staging import placed
from .device.trial import FEWER
from .errors import UcsledError
from .images import volume
from .images.stock import Stock
from .images.uf2 import ERASED, SECTOR_BYTES
from .media.stored import SHOW_FILE, Packed
from .plan import capacity

_MORE_ROOM = "store less, or take a board with more flash"


def write_uf2(path: Path, image: Path, board: Board, show: Packed | None, say: Callable[[str], object]) -> None:
    stock = Stock(image)
    if stock.version < OLDEST:
        raise UcsledError(
            f"{image} is MicroPython {stock.release} and ucsled needs {OLDEST[0]}.{OLDEST[1]} or newer: "
            "get one from micropython.org"
        )
    _check_board(stock, board.pico)
    if shortage := capacity.shortage(replace(board, pico=replace(board.pico, wifi=stock.wifi))):
        raise UcsledError(f"{shortage}; {FEWER}")
    if board.power_on == "show" and not show:
        raise UcsledError(
            "the file would hold no show to play at power-on; give --show or --text, or another --power-on"
        )

    package = package_files(stock.mpy_tag())
    files = placed(package, FOLDER) | board.files() | main_files(board.power_on)
    place = stock.file_system()
    sectors = _sectors(place, files)
    room_for_show((len(place) - len(sectors)) * (SECTOR_BYTES - POINTER_BYTES), show, _MORE_ROOM)
    if show:
        sectors = _sectors(place, files | {SHOW_FILE: show.data})
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(stock.uf2.with_sectors(sectors))

    form = ".mpy" if "__init__.mpy" in package else "source"
    if form == "source":
        logging.getLogger("ucsled").warning(
            "As source the firmware needs more memory than was checked, so try the file before you hand it over."
        )
    say(f"Wrote {path}: MicroPython {stock.release} for the {stock.board_name}, and the firmware as {form}.")
    if show:
        say(f"Show stored: {show.frames:,} frames and {show.seconds:.1f} s.")
    say(f"At power-on: {board.power_on}.")
    say("Hold BOOTSEL while plugging a Pico in, and copy the file to its drive. It replaces ALL files on that Pico.")


def _check_board(stock: Stock, pico: Pico) -> None:
    """A board file that names only the chip takes any maker's image, unless that keeps pins for a Pico's Wi-Fi."""
    made_for = find_pico(stock.uf2.chip)
    with contextlib.suppress(UcsledError):  # it is another maker's
        made_for = find_pico(stock.board_name)
    if pico != made_for and (pico.reserved or made_for.wifi or pico.blocks != made_for.blocks):
        raise UcsledError(
            f"{stock.path} is for the {stock.board_name} ({stock.uf2.chip}), and the set-up is for a {pico.title}; "
            f'get that one\'s image from micropython.org, or say `board = "{made_for.name}"` in a board file'
        )


def _sectors(place: range, files: Mapping[str, bytes]) -> dict[int, bytes]:
    """Of a new file system, by their address."""
    blank = ERASED * (len(place) * SECTOR_BYTES)
    try:
        sectors = volume.sectors_with(blank, files, "--uf2", "deploy to a Pico that is plugged in")
    except volume.Full as error:
        raise UcsledError(f"{error}; {_MORE_ROOM}") from None
    return {place.start + at: data for at, data in sectors.items()}
