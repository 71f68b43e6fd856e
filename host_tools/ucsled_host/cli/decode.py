"""`ucsled decode`"""

import sys
from dataclasses import asdict
from pathlib import Path

import click
from rich.markup import escape

from ..captures import decode as captures
from ..chips.chain import Frame
from ..chips.limits import Severity
from ..chips.recording import Listener, Recording, Track
from ..chips.wiring import Wiring
from ..report.summary import faults
from ..report.terminal import Preview, print_margins
from .options import FILE, HERTZ, chip_option, count_option, mode_option
from .outputs import Outputs, output_options, progress_bar


class _Cuts(Listener):
    def __init__(self) -> None:
        self.numbers: list[int] = []

    def on_frame(self, track: Track, frame: Frame) -> None:
        if frame.cut:
            self.numbers.append(track.frame_count - 1)


@click.command()
@click.argument("capture", type=FILE)
@chip_option(required=True)
@mode_option
@count_option(help="Pixels on the strip; else as many as each frame has.")
@click.option("--order", help="The colour on each output. Without it, values are in wire order.")
@click.option("--channel", help="A name or a number; else the active one. For a UCS3906: DATA,CLOCK,LATCH[,SPEED].")
@click.option("--sample-rate", type=HERTZ, help="In place of what the file states or shows.")
@output_options
def decode(
    capture: Path,
    chip: str,
    mode: str | None,
    count: int | None,
    order: str | None,
    channel: str | None,
    sample_rate: float | None,
    outputs: Outputs,
) -> None:
    """Say what a chip would make of a logic-analyser capture: sigrok .sr, VCD or Saleae CSV."""
    wiring, cuts = Wiring.of(chip, [0], count, mode, order), _Cuts()
    recording = Recording([cuts] if outputs.as_json else [cuts, Preview(outputs.console, None, moving=False)])
    outputs.listen(recording)
    with progress_bar() as bar:
        task = bar.add_task(escape(capture.name), total=1)
        names = channel.split(",") if channel else []
        read = captures.decode(
            capture, wiring, recording, names, sample_rate, lambda done: bar.update(task, completed=done)
        )
    recording.finish(with_cut_frames=True)

    [track] = recording.tracks
    source = f"Channel {track.title}, with times known to {read.resolution_ns:g} ns."
    if read.other_active_channels:
        source += f" Also active: {', '.join(read.other_active_channels)}."
    if cuts.numbers:
        source += f" Cut by the start or end of the capture: frame {' and '.join(str(n + 1) for n in cuts.numbers)}."
    outputs.write_files(recording, capture.name, source)
    if not outputs.as_json:
        outputs.console.print(f"{track.frame_count} frames. {source}\n")
        print_margins(outputs.console, recording.tracks)
    found = faults(recording.tracks)
    more = {
        "cut_frames": cuts.numbers,
        "summary": [
            asdict(fault.first) | {"count": fault.count} for fault in found if fault.first.severity != Severity.UNSURE
        ],
        "undecided": [
            asdict(fault.first) | {"count": fault.count} for fault in found if fault.first.severity == Severity.UNSURE
        ],
        "channels": read.channels,
        "resolution_ns": read.resolution_ns,
    }
    outputs.conclude(recording, more)
    sys.exit(bool(recording.violations))
