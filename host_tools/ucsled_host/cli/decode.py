"""`ucsled decode`"""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
from rich.markup import escape

from ..boards.matrix import Matrix
from ..captures import decode as captures
from ..captures.capture import Capture
from ..captures.fit import Fit
from ..chips.chain import Frame
from ..chips.recording import Listener, Recording, Track
from ..chips.wiring import Wiring, chip_and_mode
from ..errors import UcsledError
from ..report.json_output import describe_verdict
from ..report.summary import faults, listed
from ..report.terminal import Preview, print_margins, print_verdict
from ..report.verdict import Outcome, verdict
from .options import (
    FILE,
    HERTZ,
    POSITIVE,
    Command,
    chip_option,
    count_option,
    matrix_option,
    mode_option,
    pixel_count,
    with_options,
)
from .outputs import Outputs, output_options, progress_bar
from .timing_options import timing_options


class _Cuts(Listener):
    def __init__(self) -> None:
        self.numbers: list[int] = []

    def on_frame(self, track: Track, frame: Frame) -> None:
        if frame.cut:
            self.numbers.append(track.frame_count - 1)


class _Still(Preview):
    """Waits to be drawn, as the verdict goes first."""

    def on_end(self, recording: Recording) -> None:
        pass


def chain_options(command: Command) -> Command:
    """What the user knows of the strip that a capture was taken from."""
    return with_options(
        command,
        chip_option(help="The strip's chip; else it says which chips the signal fits."),
        mode_option,
        timing_options,
        count_option(help="Pixels on the strip; else as many as each frame has."),
        matrix_option,
        click.option("--order", help="The colour on each output. Without it, values are in wire order."),
        click.option("--invert", is_flag=True, help="The signal was taken before a shifter that turns it over."),
    )


@click.command()
@click.argument("capture", type=FILE)
@chain_options
@click.option("--channel", help="A name or a number; else the active one. For a UCS3906: DATA,CLOCK,LATCH[,SPEED].")
@click.option("--sample-rate", type=HERTZ, help="In place of what the file states or shows.")
@click.option("--threshold", type=POSITIVE, help="The volts that part low from high in a CSV; else halfway.")
@output_options
def decode(
    capture: Path,
    channel: str | None,
    sample_rate: float | None,
    threshold: float | None,
    matrix: Matrix | None,
    outputs: Outputs,
    **chain: Any,
) -> None:
    """Say whether a chip will read a captured signal, and what it shows: sigrok .sr, VCD, or CSV."""
    chain["count"] = pixel_count(chain["count"], matrix)
    wanted = captures.Wanted(channels=channel.split(",") if channel else (), **chain)
    opened = captures.open_capture(capture, threshold, single_wire=not wanted.fades)
    if sample_rate:
        opened.sample_ns = 1e9 / sample_rate
    judge_capture(opened, capture.name, wanted, outputs, matrix)


def judge_capture(
    capture: Capture, title: str, wanted: captures.Wanted, outputs: Outputs, matrix: Matrix | None = None
) -> None:
    """Give the verdict and every output, and exit with 1 on a violation."""
    cuts, still = _Cuts(), _Still(outputs.console, matrix, moving=False)
    recording = Recording([cuts, still])
    outputs.listen(recording, matrix)
    with progress_bar() as bar:
        task = bar.add_task(escape(title), total=1)
        read = captures.decode(capture, wanted, recording, lambda done: bar.update(task, completed=done))
    recording.finish(with_cut_frames=True)

    [track] = recording.tracks
    if not recording.checked:
        channels = ", ".join(read.channels)
        raise UcsledError(f"nothing to check in {title}: no data reaches a {track.chain.wiring.chip} on {channels}")
    if read.fits is not None:
        track.remarks.insert(0, _fits_in_words(read.fits, track))
    source, judged = _source(read, cuts.numbers), verdict([track])
    outputs.write_files(recording, title, source)
    if not outputs.as_json:
        print_verdict(outputs.console, judged)
        outputs.console.print(still.picture())
        outputs.console.print(f"{track.frame_count:,} frame{'s' * (track.frame_count != 1)}. {source}\n")
        print_margins(outputs.console, [track])
    found = faults([track])
    more = {
        "cut_frames": cuts.numbers,
        "summary": [asdict(fault.first) | {"count": fault.count} for fault in found if fault.sure],
        "undecided": [asdict(fault.first) | {"count": fault.count} for fault in found if not fault.sure],
        "channels": read.channels,
        "resolution_ns": read.resolution_ns,
        "chip": track.chain.wiring.chip,
        "mode": track.chain.wiring.mode,
        "verdict": describe_verdict(judged),
    }
    if read.fits is not None:
        more["fits"] = [
            {"chip": fit.wiring.chip, "mode": fit.wiring.mode, "limits_known": fit.limits_known} for fit in read.fits
        ]
    outputs.conclude(recording, more)
    sys.exit(bool(recording.violations))


def _source(read: captures.Decoded, cut_frames: list[int]) -> str:
    sentences = [f"Channel {', '.join(read.channels)}, with times known to {read.resolution_ns:g} ns.", *read.notes]
    if read.other_active_channels:
        sentences.append(f"Also active: {', '.join(read.other_active_channels)}. That was not judged.")
    if cut_frames:
        sentences.append(f"Cut by the start or end of the capture: frame {listed(str(n + 1) for n in cut_frames)}.")
    return " ".join(sentences)


def _fits_in_words(fits: list[Fit], track: Track) -> str:
    def names(limits_known: bool) -> str:
        return listed(_name(fit.wiring) for fit in fits if fit.limits_known == limits_known)

    fit = "may fit" if verdict([track]).outcome == Outcome.UNDECIDED else "fits"
    clauses = [f"{fit} the {names(True)}"] if names(True) else []
    if names(False):
        clauses.append(f"is near the recommended times of the {names(False)}, whose reading limits are not known")
    said = ", and ".join(clauses) or "fits no chip that ucsled knows"
    return f"The signal {said}. It is judged here as a {_name(track.chain.wiring)}'s; --chip picks another."


def _name(wiring: Wiring) -> str:
    return wiring.chip if chip_and_mode(wiring.chip)[1] == wiring.mode else f"{wiring.chip} {wiring.mode}"
