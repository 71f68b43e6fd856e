"""Frame rate, lanes and memory."""

import math
from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

from ..boards.board import Board, Matrix, Output
from ..boards.effects import EFFECTS
from ..boards.picos import Pico
from ..boards.strips import MOST_PIXELS
from ..chips.segments import Segment
from ..chips.wiring import Wiring
from ..common import sizes
from ..device.packets import DATA_BYTES_PER_S, DATA_BYTES_PER_S_FROM_1_29, REPL_BYTES_PER_S
from ..media.stored import LEAST_PLAYER_BYTES

_DRIVER_SHARE = 0.985  # of the wire's limit; `make bench` checks it
_FADE_SHARE = 0.8  # likewise for a UCS3906
_LANE_BYTES = 250  # the objects of each lane of a bank
_OBJECT_BYTES = 3000  # of a strip or a bank, at most
_EFFECT_BYTES, _EFFECT_PIXEL_BYTES = 30_000, 3  # the code and the fields of the largest
_SEGMENT_BYTES, _TINT_BYTES, _SEGMENT_CODE_BYTES = 32, 200, 7000
_MATRIX_CODE_BYTES, _LINE_BYTES = 8000, 40  # the second is for each row, or column, of each panel
_FADE_CODE_BYTES = 15_000  # with that of shades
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
    if board.power_on in EFFECTS:
        return needed + _EFFECT_BYTES + _EFFECT_PIXEL_BYTES * board.pixels
    return needed


def _matrix_bytes(matrix: Matrix, pixels: int) -> int:
    if matrix.map:
        return _MATRIX_CODE_BYTES + sum(map(len, matrix.files().values())) + 4 * pixels
    across, down = matrix.panels or (1, 1)
    return _MATRIX_CODE_BYTES + _LINE_BYTES * (matrix.width * down if matrix.vertical else matrix.height * across)


def spare_for_show(board: Board) -> int:
    """The bytes that are left once the board plays a stored show. Below 0 it cannot."""
    return free_bytes(board.pico) - needed_bytes(replace(board, power_on="show"))
