"""`ucsled fill`, `off`, `effect` and `pattern`"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import click
import numpy as np

from ..boards.board import Board
from ..boards.colours import parse_deep_colour
from ..boards.effects import EFFECTS, MOST_SPEED, PALETTES, check_effect, effect_options
from ..chips.segments import Segment
from ..chips.wiring import Wiring
from ..device.connection import open_connection
from ..device.session import Target
from ..errors import UcsledError
from .options import COLOUR, frames_option, seconds_option, target_options
from .outputs import Outputs, output_options

_EFFECT_FPS = 30
_VIRTUAL_EFFECT_SECONDS = 3
_PATTERN_HELP = """\
From the Pico's end: 1 pixel, then 2, then 3 (then 4 on an RGBW strip), each group in one colour.
Their colours' initials, in that order, are the strip's --order: blue, red, green is BRG.
After them every 10th pixel is bright, so count those and add the dim ones behind the last.
It lights every chip on the wire, whatever segments a board file has.
If the end of the strip stays as it was, try again with a larger --count."""


@click.command()
@target_options
@click.argument("colour")
@output_options
def fill(colour: str, target: Target, outputs: Outputs) -> None:
    """Show one COLOUR: a name, hex digits, R,G,B or R,G,B,W.

    For a UCS3903, numbers run to 1023 if one of them is over 255, or if /1023 follows, as in 40,20,1/1023.
    """
    values, depth = parse_deep_colour(colour)

    def deepened(board: Board) -> Board:
        if depth == 8:
            return board
        deep = [each for each in board.outputs if each.wirings[0].full_scale == (1 << depth) - 1]
        if not deep:
            raise UcsledError(f"{colour} has a value over 255 or ends in /1023, and no chip here has {depth} bits")
        strips = (each.with_options(depth=depth) if each in deep else each for each in board.outputs)
        return dataclasses.replace(board, outputs=tuple(strips))

    target = dataclasses.replace(target, board=target.board and deepened(target.board), still=True)
    with outputs.watch(target, "fill"), open_connection(target, deepened) as link:
        link.fill(values, depth)


@click.command()
@target_options
@output_options
def off(target: Target, outputs: Outputs) -> None:
    """Turn all pixels off."""
    with outputs.watch(target, "off"), open_connection(target) as link:
        link.fill((0, 0, 0))


@click.command()
@target_options
@click.argument("name", type=click.Choice(EFFECTS, case_sensitive=False))
@click.option("--colour", "--color", type=COLOUR, help="In place of the effect's own.")
@click.option("--palette", help=f"{', '.join(PALETTES)}; or colours, as red,ff8000,blue.")
@click.option("--speed", type=float, help=f"Times the usual pace: above 0, up to {MOST_SPEED}.")
@seconds_option(help=f"Stop after this long. On a virtual Pico: {_VIRTUAL_EFFECT_SECONDS}.")
@frames_option
@output_options
def effect(
    name: str,
    seconds: float | None,
    frames: int | None,
    target: Target,
    outputs: Outputs,
    **wishes: Any,
) -> None:
    """Play a built-in effect, until Ctrl-C."""
    options = effect_options({key: value for key, value in wishes.items() if value is not None})
    if target.virtual and not frames:
        seconds = seconds or _VIRTUAL_EFFECT_SECONDS
    if seconds:
        timed = math.ceil(seconds * _EFFECT_FPS)
        frames = min(frames or timed, timed)
    if target.board:
        check_effect(target.board, name, options)
    with outputs.watch(target, name), open_connection(target) as link:
        if not target.board:
            check_effect(link.board, name, options)
        link.play_effect(name, frames, options)


@click.command()
@target_options
@output_options
def pattern(target: Target, outputs: Outputs) -> None:
    """Show a pattern that tells a strip's colour order and length."""
    target = dataclasses.replace(target, board=target.board and _chip_by_chip(target.board), still=True)
    with outputs.watch(target, "pattern"), open_connection(target, _as_wired) as link:
        chains = [chain for output in link.board.outputs for chain in zip(output.wirings, output.counts, strict=True)]
        frame = []
        for wiring, count in chains:
            pixels = np.zeros((max(10, count), 4), int)
            pixels[10:, :3] = 0 if wiring.fades else 4
            pixels[9::10, :3] = 96
            for colour in range(len(wiring.order)):
                first = colour * (colour + 1) // 2
                pixels[first : first + colour + 1] = 128 * np.eye(4, dtype=int)[colour]
            frame.append(pixels[:count])
        link.send(np.concatenate(frame), depth=8)
    outputs.console.print(_PATTERN_HELP)


def _as_wired(board: Board) -> Board:
    """The board without segments, colour order and corrections, which would hide what the pattern is to show."""
    kept = ("max_ma", "channel_ma", "clock_hz")
    board = _rewired(board, lambda wiring: dataclasses.replace(wiring, order="RGBW"[: len(wiring.order)], segments=()))
    outputs = [
        dataclasses.replace(output, options={key: value for key, value in output.options.items() if key in kept})
        for output in board.outputs
    ]
    outputs = [output.with_options(shades=False) if output.wirings[0].fades else output for output in outputs]
    return dataclasses.replace(board, outputs=tuple(outputs))


def _chip_by_chip(board: Board) -> Board:
    """For a virtual Pico to draw: each chip at its place on the wire, with the colour order that it has."""

    def spread(wiring: Wiring) -> Wiring:
        segments = (Segment(each.wire_count, order=each.order) for each in wiring.segments)
        return dataclasses.replace(wiring, segments=tuple(segments))

    segmented = any(wiring.segments for wiring in board.wirings)
    return dataclasses.replace(_rewired(board, spread), matrix=None) if segmented else board


def _rewired(board: Board, change: Callable[[Wiring], Wiring]) -> Board:
    outputs = (dataclasses.replace(output, wirings=tuple(map(change, output.wirings))) for output in board.outputs)
    return dataclasses.replace(board, outputs=tuple(outputs))
