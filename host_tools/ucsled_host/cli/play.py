"""`ucsled play`"""

import contextlib
import dataclasses
from collections.abc import Iterator
from pathlib import Path

import click
from rich.console import Console
from rich.markup import escape

from ..boards.board import Board, joined
from ..device.connection import Connection, open_connection
from ..device.installation import Installation, Lockstep, open_installation, open_lockstep
from ..device.session import Target
from ..errors import UcsledError
from ..media import show
from ..media.playlist import Playlist
from .options import FILE, file_options
from .outputs import Outputs, output_options, progress_bar
from .picos import targets_options, watch_all
from .rounds import Rounds, rounds_options


@click.command()
@targets_options
@click.argument("files", metavar="FILE...", type=FILE, nargs=-1, required=True)
@rounds_options
@file_options
@output_options
def play(
    files: tuple[Path, ...],
    rounds: Rounds,
    start_channel: int | None,
    rgb: bool,
    as_picture: bool,
    still_seconds: float | None,
    targets: list[Target],
    outputs: Outputs,
) -> None:
    """Play GIF, PNG, WebP, JPEG, BMP or xLights .fseq files in turn, each at its own pace."""
    virtual, frames = targets[0].virtual, rounds.most_frames
    moving = virtual and rounds.loop and len(targets) == 1  # the preview then takes the bar's place
    shows = show.open_shows(files, start_channel, rgb=rgb, as_picture=as_picture)
    targets = [dataclasses.replace(each, still=all(file.is_still for file in shows.values())) for each in targets]
    title = files[0].name + f" and {len(files) - 1} more" * (len(files) > 1)

    def fitted(board: Board) -> Playlist:
        return Playlist([shows[file] for file in files], board, still_seconds)

    boards = [target.board for target in targets if target.board]
    playlist = fitted(joined(boards)) if boards else None  # refuses before the device is touched
    with (
        watch_all(outputs, targets, title, moving=moving),
        _lights(targets, outputs.console) as lights,
        progress_bar(shown=not moving) as bar,
    ):
        playlist = playlist or fitted(lights.board)
        if isinstance(lights, Connection):
            lights.expect(playlist.fps)
        task = bar.add_task(escape(title), total=frames if rounds.loop else min(len(playlist), frames or len(playlist)))
        skipped = show.play(
            lights,
            rounds.of(playlist.frames, lights.now_s),
            frames,
            skip_late=not virtual,
            on_frame=lambda: bar.advance(task),
        )
        if skipped:
            outputs.console.print(f"Skipped {skipped} frames to keep the pace; `ucsled plan` gives the strips' limit.")


@contextlib.contextmanager
def _lights(targets: list[Target], console: Console) -> Iterator[Connection | Lockstep | Installation]:
    """Of several real Picos, each skips frames by itself, and one that is missing stops nothing."""
    if len(targets) == 1 or targets[0].virtual:
        with open_connection(targets[0]) if len(targets) == 1 else open_lockstep(targets) as lights:
            yield lights
        return
    with open_installation(targets) as installation:
        for feeder in installation.feeders:
            if feeder.problem:
                console.print(f"Going on without {feeder.title}: {feeder.problem}")
        yield installation
    for feeder in installation.feeders:
        if feeder.tally.dropped:
            console.print(f"{feeder.title} skipped {feeder.tally.dropped} frames.")
    if missing := [f"{feeder.title}: {feeder.problem}" for feeder in installation.feeders if feeder.problem]:
        raise UcsledError("\n".join(["the show ended with a Pico missing", *missing]))
