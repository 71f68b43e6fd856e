"""Shows a recording in the terminal."""

import math
import time
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from rich import box
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from ..boards.board import Matrix
from ..chips.chain import Frame, Pixels
from ..chips.edges import Edges
from ..chips.limits import Severity
from ..chips.recording import Listener, Recording, Track
from .panels import panels
from .summary import by_mode, faults, limits_note, margins, undecided_line
from .verdict import Outcome, Verdict

_STYLES = {"ok": "green", "broken": "bold red", "off": "yellow", "undecided": "dim"}
_OUTCOME_STYLES = {Outcome.READS: "bold green", Outcome.FAILS: "bold red"}
_SEVERITY_STYLES = {Severity.CORRUPTS: "bold red", Severity.OFF: "yellow"}
_REDRAW_S = 1 / 20
_PIXELS_IN_WORDS = 4


class Preview(Listener):
    """The strips in colour: moving, in real time, on a terminal; elsewhere as they were at the end."""

    def __init__(self, console: Console, matrix: Matrix | None, *, moving: bool = True) -> None:
        self._console, self._matrix = console, matrix
        self._shown: dict[Track, Pixels] = {}
        self._live = (
            Live(console=console, auto_refresh=False, transient=True) if moving and console.is_terminal else None
        )
        self._drawn_s = 0.0
        self._ahead_s: float | None = None

    def on_track(self, track: Track) -> None:
        self._shown[track] = track.chain.pixels

    def on_frame(self, track: Track, frame: Frame) -> None:
        if not frame.cut or not len(self._shown[track]):
            self._shown[track] = frame.pixels

    def on_edges(self, edges: Edges) -> None:
        if self._live and self._shown:
            ahead_s = edges.until_ns / 1e9 - time.perf_counter()
            self._ahead_s = ahead_s if self._ahead_s is None else min(self._ahead_s, ahead_s)
            time.sleep(ahead_s - self._ahead_s)
            if time.perf_counter() - self._drawn_s > _REDRAW_S:
                self._live.start()
                self._live.update(self.picture(), refresh=True)
                self._drawn_s = time.perf_counter()

    def on_end(self, recording: Recording) -> None:
        self.stop()
        self._console.print(self.picture())

    def stop(self) -> None:
        if self._live:
            self._live.stop()

    def picture(self) -> Group:
        lines = []
        shown = {track: track.plain_run(pixels) for track, pixels in self._shown.items()}
        for track, (caption, rows) in panels(shown, self._matrix, max(1, self._console.width // 2)):
            pixels = shown[track]
            values = " ".join(",".join(map(str, pixel)) for pixel in pixels[:_PIXELS_IN_WORDS].tolist())
            more = " ..." if len(pixels) > _PIXELS_IN_WORDS else ""
            lines.append(Text(f"{caption}, frame {track.frame_count}: {values}{more}", "dim"))
            if self._console.color_system:
                lines += _dots(rows) if 2 * rows.shape[1] <= self._console.width else _blocks(rows, self._console)
        return Group(*lines)


def _dots(rows: NDArray[np.uint8]) -> list[Text]:
    return [
        Text.assemble(*(("\u25cf ", f"rgb({r},{g},{b})") if there else "  " for r, g, b, there in row))
        for row in rows.tolist()
    ]


def _blocks(rows: NDArray[np.uint8], console: Console) -> list[Text]:
    """A column for each pixel, and two rows to a line. Where even that is too wide, several pixels share a block."""
    factor = math.ceil(rows.shape[1] / console.width)
    rows = np.pad(rows, ((0, -len(rows) % (2 * factor)), (0, -rows.shape[1] % factor), (0, 0)))
    # Their brightest values, as a mean would lose thin lines.
    pairs = rows.reshape(-1, 2, factor, rows.shape[1] // factor, factor, 4).max(axis=(2, 4))[..., :3]
    half = '"' if console.options.ascii_only else "\u2580"
    lines = [
        Text.assemble(*((half, "rgb({},{},{}) on rgb({},{},{})".format(*a, *b)) for a, b in zip(*pair, strict=True)))
        for pair in pairs.tolist()
    ]
    return lines + [Text(f"Drawn at 1:{factor} to fit the terminal.", "dim")] * (factor > 1)


def print_verdict(console: Console, verdict: Verdict) -> None:
    console.print(Text(verdict.finding, _OUTCOME_STYLES.get(verdict.outcome, "bold yellow")))
    for sentence in filter(None, (verdict.advice, *verdict.remarks)):
        console.print(sentence)
    console.print()


def print_margins(console: Console, tracks: Iterable[Track]) -> None:
    for mode, group in by_mode(tracks).items():
        if rows := margins(group):
            table = Table(mode, box=box.SIMPLE_HEAD, show_edge=False)
            for heading in ("measured, ns", "limit, ns", "margin, ns", ""):
                table.add_column(heading, justify="right")
            for row in rows:
                table.add_row(*row[:4], Text(row.verdict, _STYLES[row.verdict]))
            console.print(table, *filter(None, [Text(limits_note(group), "dim")]))
            console.print()


def print_faults(console: Console, tracks: Iterable[Track]) -> None:
    found = faults(tracks)
    sure = [fault for fault in found if fault.sure]
    for fault in sure:
        heading = f"{fault.verdict}: {fault.count:,} x {fault.first.kind}"
        console.print(Text.assemble((heading, _SEVERITY_STYLES[fault.first.severity]), f". First on {fault.first}"))
    if undecided := undecided_line(found):
        console.print(undecided, style="dim")
    if not sure:
        console.print("No violations.", style="green")
