"""What `ucsled bridge` prints: the settings for the show software, and then how it goes."""

import threading
import time
from dataclasses import asdict
from itertools import groupby
from typing import Any

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from ..boards.channels import Feed, has_channels, in_words
from ..chips.recording import Recording
from ..device.feeder import Feeder
from ..device.installation import Installation
from ..network import artnet, sacn
from ..network.ddp import DDP
from ..network.patch import Patch
from ..network.receiver import Receiver
from ..network.server import Server
from ..network.sources import Source
from ..network.udp import ANY
from ..report.terminal import Preview

_RATE_S = 1
_REDRAW_S = 1 / 15  # of a virtual Pico's picture
_LOG_S = 10  # where the lines cannot be redrawn


def print_settings(
    console: Console, server: Server, patch: Patch, lights: Installation, parts: list[Feed], first_channel: int
) -> None:
    """In the words of xLights' controller page."""
    address = server.ports[0].address
    ports = ", ".join(f"{port.protocol.title} on port {port.protocol.port}" for port in server.ports)
    console.print(f"Listening at {address} for {ports}.")
    for port in server.ports:
        if port.was_in_use:
            title, number = port.protocol.title, port.protocol.port
            console.print(f"Warning: UDP port {number} is in use by another program too, which may take its {title}.")
    where = "this computer's IP address" if address == ANY else f"IP Address {address}"
    console.print(f"In xLights, add an Ethernet controller with {where}, and one of:")
    start = f", starting at channel {first_channel}" * has_channels(lights.board)
    for port in server.ports:
        name, possible = ("E131", sacn.UNIVERSES) if port.protocol is sacn.SACN else ("ArtNet", artnet.UNIVERSES)
        if port.protocol is DDP and first_channel == 1 and patch.used.start:
            kept = f"Channels {len(patch.used)}, Keep Channel Numbers on"
            console.print(f"  Protocol DDP, {kept}, starting at channel {patch.used.start + 1}")
        elif port.protocol is DDP:
            console.print(f"  Protocol DDP, Channels {patch.used.stop}, Keep Channel Numbers off{start}")
        elif patch.first_universe in possible and patch.universes[-1] in possible:
            console.print(f"  Protocol {name}, {_universes(patch)}{start}")
        else:
            console.print(f"  (not {name}, whose universes run from {possible[0]} to {possible[-1]})")
    for feeder, pixels in zip(lights.feeders, lights.parts, strict=True):
        own = [part.channels for part in parts if pixels.start <= part.pixels.start < pixels.stop]
        universe, place = patch.locate(min(channels.start for channels in own) - (first_channel - 1))
        console.print(
            f"{feeder.title}: {pixels.stop - pixels.start} pixels, channels {in_words(own)}, "
            f"from universe {universe} channel {place + 1}"
        )


def _universes(patch: Patch) -> str:
    sizes = [len(span) for span in patch.spans.values()]
    text = f"Start Universe {patch.first_universe}, Universe Count {patch.universes[-1] - patch.first_universe + 1}"
    if patch.universe_size:
        return f"{text}, Channels per Universe {min(patch.universe_size, patch.used.stop)}"
    if all(size == sizes[0] for size in sizes[:-1]) and sizes[-1] <= sizes[0]:
        return f"{text}, Channels per Universe {sizes[0]}"
    runs = [(size, list(run)) for size, run in groupby(patch.universes, lambda number: len(patch.spans[number]))]
    each = (f"{size} in {run[0]}" + f" to {run[-1]}" * (len(run) > 1) for size, run in runs)
    return f"{text}, Individual Sizes: {', '.join(each)}"


class Status:
    """A line for each source and Pico. Its own thread draws them, so that a slow terminal delays no frame."""

    def __init__(self, console: Console, receiver: Receiver, lights: Installation, recording: Recording | None) -> None:
        self._console, self._receiver, self._feeders = console, receiver, lights.feeders
        self._preview = None
        if recording and console.is_terminal:
            self._preview = next((each for each in recording.listeners if isinstance(each, Preview)), None)
        self._counted_s = time.perf_counter()
        self._counted: dict[object, int] = {}
        self._fps: dict[object, float] = {}
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._redraw if console.is_terminal else self._log, daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def counts(self) -> dict[str, Any]:
        return {
            "sources": [{"name": source.title, **asdict(source.tally)} for source in self._receiver.sources.values()],
            "picos": [
                {"name": feeder.title, **asdict(feeder.tally), "problem": feeder.problem or None}
                for feeder in self._feeders
            ],
            "refused": self._receiver.refused,
        }

    def print_totals(self) -> None:
        self._console.print(self._lines(rates=False))

    def _redraw(self) -> None:
        with Live(console=self._console, auto_refresh=False, transient=True, redirect_stdout=False) as live:
            while not self._done.wait(_REDRAW_S if self._preview else _RATE_S / 4):
                self._count()
                picture = [self._preview.picture()] if self._preview else []
                live.update(Group(self._lines(), *picture), refresh=True)

    def _log(self) -> None:
        """Now and then while frames come, and whenever a source, a problem or a hint is new."""
        logged_s, logged = time.perf_counter(), None
        while not self._done.wait(_RATE_S):
            self._count()
            news = len(self._fps), self._receiver.hint, [feeder.problem for feeder in self._feeders]
            if news != logged or (time.perf_counter() - logged_s >= _LOG_S and any(self._fps.values())):
                logged_s, logged = time.perf_counter(), news
                self._console.print(self._lines())

    def _count(self) -> None:
        elapsed_s = time.perf_counter() - self._counted_s
        if elapsed_s >= _RATE_S:
            frames: dict[object, int] = {each: each.tally.frames for each in self._rows()}
            self._fps = {each: (count - self._counted.get(each, 0)) / elapsed_s for each, count in frames.items()}
            self._counted, self._counted_s = frames, self._counted_s + elapsed_s

    def _rows(self) -> list[Source | Feeder]:
        return [*self._receiver.sources.values(), *self._feeders]  # in one step, as another thread adds sources

    def _lines(self, *, rates: bool = True) -> Text:
        rows = self._rows()
        width = max(len(each.title) for each in rows)
        lines = [] if self._receiver.sources else [Text("No source has sent anything.", "dim")]
        for each in rows:
            tally = each.tally
            rate = f"{self._fps.get(each, 0):5.1f} fps, " if rates else ""
            line = Text(
                f"{each.title:{width}}  {rate}{tally.frames} frames, {tally.dropped} dropped, {tally.late} late"
            )
            if isinstance(each, Feeder) and each.problem:
                line.append(f"; missing: {each.problem}", "red")
            lines.append(line)
        if any(self._receiver.refused.values()):
            refused = ", ".join(f"{count} {kind}" for kind, count in self._receiver.refused.items())
            lines.append(Text(f"Packets refused: {refused}"))
        if self._receiver.hint:
            lines.append(Text(f"Hint: {self._receiver.hint}.", "yellow"))
        return Text("\n").join(lines)
