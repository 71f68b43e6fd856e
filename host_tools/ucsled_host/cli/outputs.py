"""The options that say where a recording goes, and the listeners behind them."""

import contextlib
import functools
import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click
from rich.progress import Progress

from ..boards.board import Matrix
from ..chips.recording import Recording
from ..device.session import Target
from ..errors import ScriptError, UcsledError, printable
from ..report.coverage import notes, pins_in_words
from ..report.gif import write_gif
from ..report.json_output import FrameLog, describe_coverage
from ..report.page import Section, write_page
from ..report.reel import Reel
from ..report.terminal import Preview, print_faults
from ..report.vcd import VcdFile
from .console import SafeConsole
from .options import Command, json_option, with_options

SOURCES = {
    "sim": "Simulated: the real firmware, with its PIO words on rp2040-pio-emulator. Not measured on silicon.",
    "emu": "Emulated: stock MicroPython on rp2040py's RP2040. Not measured on silicon.",
}
NEW_FILE = click.Path(dir_okay=False, writable=True, readable=False, path_type=Path)
"""The type of each option that names an output, which keeps it off the command's other files."""


@dataclass
class Outputs:
    as_json: bool
    report: Path | None
    gif: Path | None
    vcd: Path | None

    def __post_init__(self) -> None:
        self.console = SafeConsole(stderr=self.as_json, highlight=False, markup=False, emoji=False, soft_wrap=True)
        self.log = FrameLog()

    def listen(self, recording: Recording, matrix: Matrix | None = None, *, frames: bool = True) -> None:
        """Refuses a file that cannot be written now, and not after a long run."""
        for path in filter(None, (self.report, self.gif, self.vcd)):
            path.parent.mkdir(parents=True, exist_ok=True)
            if not os.access(path if path.exists() else path.parent, os.W_OK):
                raise UcsledError(f"no permission to write {path}")
        self._reel = Reel(matrix)
        recording.listeners += [self.log] * (self.as_json and frames) + [self._reel] * bool(self.report or self.gif)
        if self.vcd:
            recording.listeners.append(VcdFile(self.vcd))

    def echo(self, text: str) -> None:
        """What a script printed, as it is."""
        print(printable(text), end="", file=sys.stderr if self.as_json else sys.stdout, flush=True)

    def write_files(self, recording: Recording, title: str, source: str) -> None:
        if self.report:
            write_page(self.report, title, source, [Section(title, recording, self._reel)])
        if self.gif:
            write_gif(self._reel, self.gif)

    def conclude(self, recording: Recording, more: Mapping[str, Any] = {}, *, strips: bool = False) -> None:
        if self.as_json:
            self.log.write(sys.stdout, recording, more, strips=strips)
        else:
            self.print_findings(recording)

    def print_findings(self, recording: Recording) -> None:
        for note in notes(recording):
            self.console.print(note, style="yellow")
        if recording.violations or (recording.checked and not recording.silent):
            print_faults(self.console, recording.judged)
        elif recording.checked:
            pins = pins_in_words(track.pin for track in recording.judged if track.frame_count)
            self.console.print(f"The data on {pins} keeps to every limit.")

    @contextlib.contextmanager
    def watch(
        self, target: Target, title: str, *, strips: bool = False, moving: bool = True, more: Mapping[str, Any] = {}
    ) -> Iterator[None]:
        """Record what a virtual Pico does within the block. Ctrl-C ends it in good order. Exits 1 on a fault."""
        recording, matrix = target.recording, target.board.matrix if target.board else None
        preview = Preview(self.console, matrix, moving=moving)
        if target.virtual:
            self.listen(recording, matrix)
            recording.listeners += [] if self.as_json else [preview]
        elif self.as_json or self.report or self.gif or self.vcd:
            raise UcsledError("--json, --report, --gif and --vcd show a virtual Pico's pins: add --port sim or emu")
        failure = None
        try:
            yield
        except KeyboardInterrupt:
            pass
        except ScriptError as error:
            failure = error
        finally:
            preview.stop()
        if target.virtual:
            recording.finish()
            self.write_files(recording, title, SOURCES[target.port])
            if self.as_json or recording.judged or (strips and not failure):
                coverage = describe_coverage(recording) if strips or notes(recording) else {}
                self.conclude(recording, {**more, **coverage}, strips=strips)
        if failure:
            click.echo(printable(str(failure).rstrip()), err=True)
        if failure or recording.violations:
            sys.exit(1)


def output_options(command: Command) -> Command:
    """Gives the command `outputs`."""

    @functools.wraps(command)
    def wrapper(as_json: bool, report: Path | None, gif: Path | None, vcd: Path | None, **options: Any) -> Any:
        return command(outputs=Outputs(as_json, report, gif, vcd), **options)

    return with_options(
        wrapper,
        json_option,
        click.option("--report", type=NEW_FILE, help="Write an HTML page: strips, waveforms and margins."),
        click.option("--gif", type=NEW_FILE, help="Write the lit strips as a GIF."),
        click.option("--vcd", type=NEW_FILE, help="Write the pins as a value change dump."),
    )


def progress_bar(*, shown: bool = True) -> Progress:
    """On a terminal only, and gone when it is done."""
    console = SafeConsole(stderr=True)
    return Progress(console=console, transient=True, disable=not (shown and console.is_terminal), redirect_stdout=False)
