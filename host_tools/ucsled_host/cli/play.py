"""`ucsled play`"""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import click
from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

from ..boards.board import joined
from ..device.connection import Connection, open_connection
from ..device.installation import Installation, Lockstep, open_installation, open_lockstep
from ..device.session import Target
from ..errors import UcsledError
from ..media import show
from .options import FILE, sequence_options
from .outputs import Outputs, output_options, progress_bar
from .picos import targets_options, watch_all
from .rounds import Rounds, rounds_options


@click.command()
@targets_options
@click.argument("file", type=FILE)
@rounds_options
@sequence_options
@output_options
def play(
    file: Path,
    rounds: Rounds,
    start_channel: int | None,
    rgb: bool,
    as_picture: bool,
    targets: list[Target],
    outputs: Outputs,
) -> None:
    """Play a GIF, PNG, WebP, JPEG, BMP or xLights .fseq at its own pace."""
    virtual, frames = targets[0].virtual, rounds.most_frames
    moving = virtual and rounds.loop and len(targets) == 1  # the preview then takes the bar's place
    checked = show.Show(file, start_channel, rgb=rgb, as_picture=as_picture)
    if boards := [target.board for target in targets if target.board]:
        checked.check(joined(boards))  # refuses before the device is touched
    with (
        watch_all(outputs, targets, file.name, moving=moving),
        _lights(targets, outputs.console) as lights,
        contextlib.nullcontext(Progress(disable=True)) if moving else progress_bar() as bar,
    ):
        if not boards:
            checked.check(lights.board)
        if isinstance(lights, Connection):
            _, first_s = next(checked.fitted(lights.board))
            lights.expect(1 / first_s if first_s and checked.frames > 1 else 0)
        task = bar.add_task(
            escape(file.name), total=frames if rounds.loop else min(checked.frames, frames or checked.frames)
        )
        skipped = show.play(
            lights,
            rounds.of(lambda: checked.fitted(lights.board), lights.now_s),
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
