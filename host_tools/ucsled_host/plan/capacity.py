"""Frame rate, lanes and memory."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..boards.board import Board, Matrix, Output
from ..boards.effects import EFFECTS, follows_matrix
from ..boards.looks import zone_pixels
from ..boards.picos import Pico
from ..boards.strips import MOST_PIXELS
from ..chips.segments import Segment
from ..chips.wiring import Wiring
from ..common import catalogue, sizes
from ..device.packets import DATA_BYTES_PER_S, DATA_BYTES_PER_S_FROM_1_29, REPL_BYTES_PER_S
from ..media.look_shows import is_still
from ..media.stored import LEAST_PLAYER_BYTES

_DRIVER_SHARE = 0.985  # of the wire's limit; `make bench` checks it
_FADE_SHARE = 0.8  # likewise for a UCS3906
_LANE_BYTES = 250  # the objects of each lane of a bank
_OBJECT_BYTES = 3000  # of a strip or a bank, at most
_EFFECT_BYTES, _EFFECT_PIXEL_BYTES = 30_000, 3  # the code and the fields of the largest
_SEGMENT_BYTES, _TINT_BYTES, _SEGMENT_CODE_BYTES = 32, 200, 7000
_MATRIX_CODE_BYTES, _LINE_BYTES = 8000, 40  # the second is for each row, or column, of each panel
_FADE_CODE_BYTES = 15_000  # with that of shades
_PLAYER_BYTES = 30_000  # its code, and room for its garbage
_FADE_BYTES, _CLASSIC_BYTES, _SHOW_CODE_BYTES = 10_000, 8000, 9000  # more code
_READER_BYTES = 15_000  # of a look's show, beside its frame
_AREA_BYTES = 800  # of a fade, for each strip or bank
_LAYER_BYTES, _LAYER_LANE_BYTES, _WINDOW_BYTES, _PALETTE_BYTES = 800, 600, 2500, 1300
_WORD_BYTES = 4
_SEGMENT_KEYS_BYTES = 150  # while the strips are made
_SERVER_BYTES = 10_000  # that `free_bytes` leaves for the stream server and a program, and a show may use
_LESS_FROM_1_29_BYTES = 12_000  # of heap, by a stand-in for that release
_FRAMING_BYTES = 9  # AWA's header and checksum


class PortRates(NamedTuple):
    """How many frames for all of a board's strips pass each USB port in a second."""

    repl_fps: float
    data_fps: float
    data_fps_from_1_29: float


def port_fps(board: Board) -> PortRates:
    wide = board.colours().max() > 3 or board.depths().max() > 8
    frame_bytes = (4 if wide else 3) * board.pixels + _FRAMING_BYTES
    return PortRates(*(each / frame_bytes for each in (REPL_BYTES_PER_S, DATA_BYTES_PER_S, DATA_BYTES_PER_S_FROM_1_29)))


def lanes_needed(wiring: Wiring, count: int, fps: float) -> int | None:
    """Into how many wires to split `count` pixels. None where not even one pixel is that fast."""
    if wiring.fades:  # it cannot have lanes
        return 1 if count <= longest_fade_chain(wiring, fps) else None
    lanes = range(1, count + 1)
    return next((n for n in lanes if _DRIVER_SHARE * wiring.highest_fps(math.ceil(count / n)) >= fps), None)


def longest_fade_chain(wiring: Wiring, fps: float) -> int:
    """The most pixels of a UCS3906 that are that fast."""
    return bisect_left(range(1, MOST_PIXELS + 1), True, key=lambda n: _FADE_SHARE * wiring.highest_fps(n) < fps)


def memory_bytes(output: Output) -> int:
    """The buffers and tables of a strip. The objects around them add 1 to 3 kB."""
    wiring, count = output.wirings[0], output.count
    if wiring.fades:
        return (7 if output.options.get("shades") else 5) * count
    lanes, wire_words = len(output.wirings), math.ceil(wiring.pixel_bits / 32)
    pixels, tables = lanes * count, 1024 * len(wiring.order) * (output.depth == 8 and wire_words == 1)
    segments = [segment for each in output.wirings for segment in each.parts]
    if any(segment != Segment(segment.count, channel=segment.channel) for segment in segments):
        tints = len({(each.order, each.brightness) for each in segments})
        pixels = output.pixels
        tables = sizes.tables_bytes(tints, tables) + sizes.piece_bytes(wire_words) + _TINT_BYTES * tints
    tables += 2 << output.depth  # the gamma curve
    tables += _SEGMENT_BYTES * sum(len(each.segments) for each in output.wirings)
    if lanes == 1:
        return 4 * pixels + 2 * 4 * wire_words * count + tables  # it has two wire buffers
    buffers = sizes.bank_bytes(wiring.pixel_bits, lanes, count)
    return 4 * pixels + int(sum(buffers)) + tables + _LANE_BYTES * lanes


def free_bytes(pico: Pico) -> int:
    """What is left in one piece once the firmware is loaded, less 8 kB for a program. A Pico 2's is not measured."""
    return (145_000 if pico.blocks == 2 else 385_000) - 45_000 * pico.wifi - _LESS_FROM_1_29_BYTES


def needed_bytes(board: Board) -> int:
    """The strips with their objects and code, a map, and what the power-on action cannot do without."""
    needed = sum(memory_bytes(output) + _OBJECT_BYTES for output in board.outputs)
    if segments := sum(len(wiring.segments) for wiring in board.wirings):
        needed += _SEGMENT_CODE_BYTES + _SEGMENT_KEYS_BYTES * segments
    needed += _FADE_CODE_BYTES * board.fades
    if board.matrix and board.power_on not in ("stream", "show"):
        needed += _matrix_bytes(board.matrix, board.pixels)
    if board.power_on == "show":
        return needed + LEAST_PLAYER_BYTES - _SERVER_BYTES + int(board.colours().max()) * board.pixels
    if board.power_on == "looks":
        return needed + _looks_bytes(board)
    if board.power_on == "stream" and (board.programme.idle_seconds or board.programme.knob is not None):
        return needed + _PLAYER_BYTES
    if board.power_on in EFFECTS:
        return needed + _EFFECT_BYTES + _EFFECT_PIXEL_BYTES * board.pixels
    return needed


def _looks_bytes(board: Board) -> int:
    """All looks are made at the start. Moving shows take turns with readers, and a fade may need those of two looks."""
    programme = board.programme
    fades = any(look.get("fade", catalogue.USUAL_FADE_S) for look in programme.looks)
    needed = _PLAYER_BYTES + _FADE_BYTES + fades * 2 * _WORD_BYTES * board.pixels + _AREA_BYTES * len(board.outputs)
    needed += sum(_layer_bytes(layer, board) for layer in programme.layers)
    if effects := [layer for layer in programme.layers if "effect" in layer]:
        paints = any(follows_matrix(each["effect"], each) or "palette" in each for each in effects)
        needed += _EFFECT_BYTES - _FADE_BYTES if paints else _CLASSIC_BYTES
    if shows := [layer for layer in programme.layers if "show" in layer]:
        frames = [int(board.colours().max()) * zone_pixels(programme.zone_of(layer), board).size for layer in shows]
        moving = [layer for layer in shows if not is_still(layer["show"], programme)]
        counts = sorted(sum(layer in moving for layer in look["layers"]) for look in programme.looks)
        needed += _SHOW_CODE_BYTES + sum(counts[-1 - fades :]) * (_READER_BYTES + max(frames))
        needed += sum(size for size, layer in zip(frames, shows, strict=True) if layer not in moving)
    return needed


def _layer_bytes(layer: Mapping[str, Any], board: Board) -> int:
    """A zone may need a copy of its pixels, and a rectangle tables of its lines. Each lane has a field of its own."""
    zone, lanes = board.programme.zone_of(layer), len(board.wirings)
    pixels = zone_pixels(zone, board)
    needed = _LAYER_BYTES + _LAYER_LANE_BYTES * lanes
    if pixels.ndim > 1:
        lines = pixels.T if board.matrix and board.matrix.vertical else pixels
        runs = len(lines) + int((np.abs(np.diff(lines)) != 1).sum())
        needed += _WINDOW_BYTES + _LINE_BYTES * runs + _WORD_BYTES * pixels.size * (1 + ("brightness" in layer))
    elif zone and "effect" in layer and lanes > 1:
        needed += _WORD_BYTES * pixels.size
    if "effect" in layer and (follows_matrix(layer["effect"], layer) or "palette" in layer):
        needed += _PALETTE_BYTES + pixels.size * (_EFFECT_PIXEL_BYTES if layer["effect"] == "rain" else 1)
    return needed


def shortage(board: Board) -> str | None:
    """In words, if the set-up needs more memory than its Pico has."""
    needed, free = needed_bytes(board), free_bytes(board.pico)
    words = f"this set-up needs {needed:,} bytes, and a {board.pico.title} has about {free:,} free"
    return words if needed > free else None


def _matrix_bytes(matrix: Matrix, pixels: int) -> int:
    if matrix.map:
        return _MATRIX_CODE_BYTES + sum(map(len, matrix.files().values())) + 4 * pixels
    across, down = matrix.panels or (1, 1)
    return _MATRIX_CODE_BYTES + _LINE_BYTES * (matrix.width * down if matrix.vertical else matrix.height * across)


def spare_for_show(board: Board) -> int:
    """The bytes that are left once the board plays a stored show. Below 0 it cannot."""
    return free_bytes(board.pico) - needed_bytes(replace(board, power_on="show"))
