"""Packs the pictures and sequences that a board's looks name."""

import re
import zlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from ..boards.board import Board, Matrix, Programme
from ..boards.board_file import one_strip
from ..boards.looks import zone_pixels
from ..errors import UcsledError, one_line, within
from .playlist import Playlist
from .show import Show, open_shows
from .stored import HEAD_BYTES, fits, frame_count, pack

_NAME = re.compile(r"ucsled\.[0-9a-f]{8}\.show")
_STILL_S = 1
_CHIP_WITH_COLOURS = {3: "UCS1904", 4: "UCS2904B"}


def is_look_show(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


def is_still(show: Path | str, programme: Programme) -> bool:
    """A layer's show. One that only the Pico has counts as moving."""
    if isinstance(show, Path):
        return _open(show, None).is_still
    return frame_count(programme.shows.get(show, b"")) == 1


def with_packed_shows(board: Board) -> Board:
    """Each file is named by its check sum, so that one which the Pico has already is not sent again."""
    programme, shows, names = board.programme, dict(board.programme.shows), dict[str, str]()

    def packed(layer: Mapping[str, Any]) -> Mapping[str, Any]:
        if not isinstance(path := layer.get("show"), Path):
            return layer
        zone, start_channel = programme.zone_of(layer), layer.get("start_channel")
        if (key := str((path, zone, start_channel))) not in names:
            data = _pack(path, _zone_as_board(zone, board), start_channel)
            names[key] = f"ucsled.{zlib.crc32(data):08x}.show"
            shows[names[key]] = data
        return {each: value for each, value in layer.items() if each != "start_channel"} | {"show": names[key]}

    looks = []
    for look in programme.looks:
        with within(one_line(f"look {look['name']}")):
            looks.append({**look, "layers": list(map(packed, look["layers"]))})
    return replace(board, programme=replace(programme, looks=looks, shows=shows))


def check_kept_shows(board: Board, head_of: Callable[[str, int], bytes]) -> None:
    """Refuses a board that was read back and amended, if the shows on the Pico do not suit it."""
    programme = board.programme
    for layer in programme.layers:
        is_kept = "show" in layer and layer["show"] not in programme.shows
        if is_kept and not fits(head_of(layer["show"], HEAD_BYTES), _zone_as_board(programme.zone_of(layer), board)):
            raise UcsledError("a look's show is missing from the Pico, or was made for other pixels; give --board FILE")


def _open(path: Path, start_channel: int | None) -> Show:
    return open_shows([path], start_channel, rgb=False, as_picture=False)[path]


def _pack(path: Path, board: Board, start_channel: int | None) -> bytes:
    show = _open(path, start_channel)
    frames = Playlist([show], board, _STILL_S if show.is_still else None).frames()
    return pack(frames, board, spare_bytes=0, title=path.name).data  # several may play at once, so with little memory


def _zone_as_board(zone: list[int] | None, board: Board) -> Board:
    """A board that has just the zone's pixels. A rectangle's run row by row."""
    if zone is None:
        return board
    pixels = zone_pixels(zone, board)
    colours = board.colours()[pixels].ravel()
    if pixels.ndim > 1:
        colours[:] = colours.max()
    outputs = tuple(
        replace(one_strip(_CHIP_WITH_COLOURS[count], len(list(run))).outputs[0], rgb=board.outputs[0].rgb)
        for count, run in groupby(colours.tolist())
    )
    matrix = Matrix(zone[2], zone[3], serpentine=False) if pixels.ndim > 1 else None
    return Board(board.pico, outputs, matrix)
