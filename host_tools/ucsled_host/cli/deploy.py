"""`ucsled deploy`"""

import dataclasses
import logging
import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..boards.board import Board
from ..boards.board_file import power_on_action
from ..boards.effects import EFFECTS, check_effect
from ..boards.looks import check_programme
from ..device import bootsel
from ..device.connection import EIGHT_COLOURS
from ..device.deploy import install, starts_data_port
from ..device.deployed import deployed_board
from ..device.ports import NoBoard, RealPort, find_port
from ..device.repl import Repl
from ..device.session import Target, session
from ..errors import UcsledError
from ..hand_over import write_uf2
from ..media.look_shows import with_packed_shows
from ..media.playlist import Playlist
from ..media.scroll import Scroll, Style
from ..media.show import open_shows
from ..media.stored import Packed, pack
from ..plan.capacity import spare_for_show
from ..virtual.inputs import Input
from .deploy_watch import watch_frames, watch_looks
from .options import FILE, file_options, input_option, seconds_option, target_options
from .outputs import NEW_FILE, Outputs, output_options, progress_bar
from .text import style_options

# Options that only mean something beside one of the others.
_NEEDS = {
    **dict.fromkeys(("start_channel", "rgb", "as_picture", "still_seconds"), ("show",)),
    **dict.fromkeys(("font", "colour", "size", "speed"), ("text",)),
    "uf2": ("image",),
}
_FOR_A_PICO = ("--port", "--drive", "--replace-main", "--frames", "--input", "--json", "--report", "--gif", "--vcd")


class _KeepsOrder(click.Command):
    """Adds `entries`: the files of --show and the texts of --text, mixed as they were given."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        rest = super().parse_args(ctx, args)
        values = {name: list(ctx.params.get(name) or ()) for name in ("show", "text")}
        ctx.params["entries"] = [left.pop(0) for each in given if (left := values.get(str(each.name)))]
        return rest


@click.command(cls=_KeepsOrder)
@target_options
@click.option("--power-on", help=f"In place of the board file's: nothing, stream, show, looks, {', '.join(EFFECTS)}.")
@click.option("--show", type=FILE, multiple=True, help="Store a file that `play` takes, to be looped at power-on.")
@file_options
@click.option("--text", multiple=True, help="Likewise a text that scrolls. Several of both play in the order given.")
@style_options
@seconds_option(help="Store only so much of the show. On a virtual Pico, watch the looks for so long.")
@input_option
@click.option("--frames", type=click.IntRange(1), help="On a virtual Pico, watch so many; else the show once.")
@click.option("--replace-main", is_flag=True, help="Replace your own main.py. A copy stays on the Pico.")
@click.option("--drive", type=click.Path(path_type=Path), help="Where a Pico in BOOTSEL mode is mounted.")
@click.option("--uf2", type=NEW_FILE, help="Write it all and --image as one file, which replaces ALL files on a Pico.")
@output_options
def deploy(
    power_on: str | None,
    frames: int | None,
    inputs: list[Input],
    replace_main: bool,
    drive: Path | None,
    uf2: Path | None,
    target: Target,
    outputs: Outputs,
    **wishes: Any,
) -> None:
    """Install the firmware, a board's settings and a show on a Pico.

    Without a board or a strip, the other options amend what is deployed. With none, only the firmware is installed.
    """
    _check_options(click.get_current_context())
    if frames and not target.virtual:
        raise UcsledError("--frames watches a virtual Pico; to store part of a show, give --seconds")
    if uf2 and not target.board:
        raise UcsledError("--uf2 needs --board, or --chip and --count")
    board, show = _wanted(target, power_on and power_on_action(power_on), **wishes)
    if board:
        _check_action(board)
        board = with_packed_shows(board)
    shows_looks = bool(target.virtual and board and board.power_on == "looks")
    if inputs and not shows_looks:
        raise UcsledError("--input drives the pins of a virtual Pico that plays looks; add --port sim or emu")
    if wishes["seconds"] and not (show or shows_looks):
        raise click.UsageError("--seconds needs --show or --text, or looks on a virtual Pico")
    if uf2 and board and target.image:
        return write_uf2(uf2, target.image, board, show, outputs.console.print)
    watched = target.virtual and board and board.power_on not in ("nothing", "stream")
    settles = board and board.still_show and board.fades and not frames  # each step to a shade counts as a frame
    target.recording.max_frames = frames or (show.frames if show and not settles else None)
    if target.port == "auto" and not drive:
        try:
            find_port(board.serial if board else None)
        except NoBoard:
            if not (drive := bootsel.find_drive()):
                raise

    def may_replace_main() -> bool:
        bar.stop()
        question = "The Pico has a main.py of your own. Replace it, and keep a copy?"
        return replace_main or (sys.stdin.isatty() and click.confirm(question, err=True))

    finished = False
    with outputs.watch(target, "deploy", moving=shows_looks):
        if drive:
            target = dataclasses.replace(target, port=bootsel.flash(drive, target.image, target.port))
            outputs.console.print("MicroPython installed.")
        with session(target, blank=True) as repl:
            with progress_bar(shown=not shows_looks) as bar:  # the moving preview takes its place
                task = bar.add_task("Deploying", total=None)
                install(
                    repl,
                    board,
                    show,
                    replace_main=may_replace_main,
                    say=outputs.console.print,
                    progress=lambda done, total: bar.update(task, completed=done, total=total),
                )
            finished = True
            if board and shows_looks:
                watch_looks(repl, board, inputs, wishes["seconds"])
            else:
                _restart(repl, outputs.console.print)
                if watched:
                    watch_frames(repl, target.recording, show)
    if not finished:
        click.echo("deploy was cut short; run it again", err=True)
        raise click.Abort


def _restart(repl: Repl, say: Callable[[str], object]) -> None:
    """Names a real Pico's ports as they are afterwards."""
    if not isinstance(repl.port, RealPort):
        repl.restart()
        return
    with_data_port = starts_data_port(repl)
    repl.restart()
    if pico := repl.port.await_listing(with_data_port=with_data_port):
        say(f"Port: {pico.best_port}")
        if pico.data_port or with_data_port:
            say(f"Data port: {pico.best_data_port or 'it has not appeared; `ucsled list` shows it once it does'}")


def _check_options(context: click.Context) -> None:
    def given(name: str) -> bool:
        return context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE

    for name, others in _NEEDS.items():
        if given(name) and not any(map(given, others)):
            raise click.UsageError(f"--{name.replace('_', '-')} needs --{' or --'.join(others)}")
    for param in context.command.params:
        if given("uf2") and param.opts[0] in _FOR_A_PICO and given(str(param.name)):
            raise click.UsageError(f"--uf2 writes a file and uses no Pico, so leave out {param.opts[0]}")


def _check_action(board: Board) -> None:
    """Refuses or notes what will not work at power-on as the board file has it."""
    check_programme(board)
    programme, note = board.programme, logging.getLogger("ucsled").warning
    layers = programme.layers if board.power_on == "looks" else []
    for layer in layers:
        if "effect" in layer and "zone" not in layer:
            check_effect(board, layer["effect"], layer)
    if board.power_on in EFFECTS:
        check_effect(board, board.power_on, board.effect)
    elif board.fades and (board.power_on == "stream" or (board.power_on == "show" and not board.still_show)):
        note(EIGHT_COLOURS)
    if board.power_on not in ("looks", "stream", "nothing") and (programme.knob is not None or programme.idle_seconds):
        note(f"A knob and idle_seconds work with looks or a stream, and not with {board.power_on} at power-on.")


def _wanted(
    target: Target,
    power_on: str | None,
    entries: list[Path | str],
    show: tuple[Path, ...],
    text: tuple[str, ...],
    styles: list[Style],
    seconds: float | None,
    still_seconds: float | None,
    **reading: Any,
) -> tuple[Board | None, Packed | None]:
    """The board and the show to store."""
    shows = open_shows(show, **reading)
    option = "--show" if show else "--text" if text else "--power-on" if power_on else None
    if not option:
        return target.board, None
    board = target.board or deployed_board(target.port, f"{option} needs --board, or --chip and --count")
    board = dataclasses.replace(board, power_on=power_on or "show")
    if not entries:
        return board, None
    board = dataclasses.replace(board, still_show=not text and all(each.is_still for each in shows.values()))
    parts = [shows[entry] if isinstance(entry, Path) else Scroll(entry, styles.pop(0), board) for entry in entries]
    playlist = Playlist(parts, board, still_seconds)
    with progress_bar() as bar:
        frames = bar.track(playlist.frames(), len(playlist), description="Packing")
        title = ", ".join(entry.name if isinstance(entry, Path) else f'"{entry}"' for entry in entries)
        return board, pack(iter(frames), board, seconds or math.inf, spare_for_show(board), title)
