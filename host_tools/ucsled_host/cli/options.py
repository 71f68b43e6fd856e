"""Options that several subcommands share."""

import dataclasses
import functools
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..boards.board import Board
from ..boards.board_file import DEFAULT_PIN, amended, one_strip, read_board
from ..boards.colours import parse_colour
from ..boards.matrix import Matrix
from ..captures.capture import parse_hz
from ..chips.wiring import CHIP_MODES
from ..device.deployed import deployed_board
from ..device.ports import as_listed, list_picos
from ..device.session import Target
from ..errors import UcsledError
from ..virtual.inputs import Input
from ..virtual.start import VIRTUAL_PORTS

Command = Callable[..., Any]
FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_DAY_S = 86_400


class _Hertz(click.ParamType[float]):
    name = "hz"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        rate_hz = parse_hz(str(value))
        if not rate_hz or not 1000 <= rate_hz <= 1e11:
            self.fail(f"{value} is not a frequency such as 125M, 125MHz or 125000000", param, ctx)
        return rate_hz


class _Positive(click.ParamType[float]):
    name = "number"

    def __init__(self, most: float = math.inf) -> None:
        self._most = most

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = float(click.FLOAT.convert(value, param, ctx))
        if not 0 < number < math.inf:
            self.fail(f"{value} is not above 0", param, ctx)
        if number > self._most:
            self.fail(f"{value} is above {self._most:g}", param, ctx)
        return number


class _Colour(click.ParamType[tuple[int, ...]]):
    name = "colour"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[int, ...]:
        try:
            return parse_colour(value)
        except UcsledError as error:
            self.fail(str(error), param, ctx)


class _Size(click.ParamType[Matrix]):
    name = "WxH"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Matrix:
        match = re.fullmatch(r"0*([1-9]\d{0,8}) *[x*\u00d7] *0*([1-9]\d{0,8})", value.strip().lower())
        if not match:
            self.fail(f"{value} is not a width and a height such as 32x8", param, ctx)
        return Matrix(int(match[1]), int(match[2]))


def _port(name: str) -> str:
    if name.lower() in ("auto", *VIRTUAL_PORTS):
        return name.lower()
    # A command may connect twice, and the first time takes the data port away.
    return next((pico.port for pico in list_picos() if pico.data_port == as_listed(name)), name)


HERTZ, POSITIVE, COLOUR = _Hertz(), _Positive(), _Colour()
port_option = functools.partial(
    click.option,
    "--port",
    type=_port,
    metavar="PORT",
    default="auto",
    show_default=True,
    help="auto, a serial port, sim or emu.",
)
chip_option = functools.partial(click.option, "--chip", help=f"One of {', '.join(dict(CHIP_MODES))}.")
mode_option = click.option("--mode", help="400k, 800k, 1600k or low-speed; else the chip's first.")
count_option = functools.partial(click.option, "--count", type=click.IntRange(1), help="Pixels on the strip.")
matrix_option = click.option(
    "--matrix", type=_Size(), metavar="WxH", help="In place of --count: rows that snake from the top left."
)
seconds_option = functools.partial(click.option, "--seconds", type=POSITIVE, help="Stop after this long.")
frames_option = click.option("--frames", type=click.IntRange(1), help="Stop after this many frames.")
input_option = click.option(
    "--input",
    "inputs",
    multiple=True,
    metavar="PIN=VALUE[@SECONDS]",
    callback=lambda _context, _option, given: list(map(Input.of, given)),
    help="Drive a virtual Pico's pin from then on: 0 or 1, or in between on an ADC pin. Give it for each change.",
)
image_option = click.option("--image", type=FILE, help="A stock MicroPython .uf2, for emu or for a blank Pico.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


def with_options(command: Command, *options: Callable[[Command], Command]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def file_options(command: Command) -> Command:
    """Gives the command `start_channel`, `rgb` and `as_picture` for an .fseq, and `still_seconds` for a picture."""
    return with_options(
        command,
        click.option("--start-channel", type=click.IntRange(1), help="The .fseq channel of the first red; else 1."),
        click.option("--rgb", is_flag=True, help="The .fseq has three channels for an RGBW pixel too."),
        click.option("--as-picture", is_flag=True, help="The .fseq runs row by row, and not in the wiring's order."),
        click.option(
            "--still-seconds", type=_Positive(_DAY_S), help="How long a still picture stands; in a list, else 3."
        ),
    )


def strip_options(command: Command) -> Command:
    """The options that `chosen_board` takes."""
    return with_options(
        command,
        chip_option(),
        count_option(),
        matrix_option,
        click.option("--pin", type=int, help=f"Its GPIO, else {DEFAULT_PIN}. A UCS3906 takes the next three too."),
        mode_option,
        click.option("--order", help="The colour on each output, such as BRG."),
    )


def pixel_count(count: int | None, matrix: Matrix | None) -> int | None:
    """What --count and --matrix say."""
    if matrix and count not in (None, matrix.pixels):
        raise click.UsageError(f"--matrix {matrix.width}x{matrix.height} stands for --count {matrix.pixels}; give one")
    return matrix.pixels if matrix else count


def chosen_board(board_file: Path | None, options: dict[str, Any], port: str) -> Board | None:
    """Takes the strip's options out of `options`. Those that fall short of a whole strip amend what is deployed."""
    strip = {key: options.pop(key) for key in ("chip", "count", "matrix", "pin", "mode", "order")}
    given = {key: value for key, value in strip.items() if value is not None}
    if board_file and given:
        raise click.UsageError(f"give either --board or {', '.join(f'--{key}' for key in given)}, not both")
    if not given:
        return read_board(board_file) if board_file else None
    if matrix := given.pop("matrix", None):
        given["count"] = pixel_count(strip["count"], matrix)
    if {"chip", "count"} <= given.keys():
        return dataclasses.replace(one_strip(**given), matrix=matrix)
    deployed = deployed_board(port, f"a strip needs both --chip and {'--matrix' if matrix else '--count'}")
    return _resized(deployed, given, matrix) if matrix else amended(deployed, given)


def _resized(board: Board, changes: dict[str, Any], matrix: Matrix) -> Board:
    """A deployed rectangle keeps the way that it is wired."""
    if len(board.wirings) > 1:
        raise UcsledError("--matrix lays out one strip, and the Pico has several; give --board FILE")
    if board.matrix and not board.matrix.map:
        matrix = dataclasses.replace(board.matrix, width=matrix.width, height=matrix.height)
    return dataclasses.replace(amended(dataclasses.replace(board, matrix=None), changes), matrix=matrix)


def board_options(command: Command) -> Command:
    """Gives the command `board`: a Board, or None if the options name none."""

    @functools.wraps(command)
    def wrapper(board_file: Path | None, **options: Any) -> Any:
        board = chosen_board(board_file, options, options.get("port", "auto"))
        return command(board=board, **options)

    return with_options(
        wrapper,
        click.option("--board", "board_file", type=FILE, help="A board file. Or, for one strip:"),
        strip_options,
    )


def target_options(command: Command, default_port: str = "auto") -> Command:
    """Gives the command `target`."""

    @functools.wraps(command)
    def wrapper(port: str, image: Path | None, board: Board | None, **options: Any) -> Any:
        return command(target=Target(port, board, image), **options)

    return with_options(
        board_options(wrapper),
        port_option(default=default_port),
        image_option,
    )
