"""The options that name several Picos, and one recording of several virtual ones."""

import contextlib
import functools
import threading
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from ..boards.board import joined
from ..boards.board_file import read_board
from ..chips.chain import Frame
from ..chips.recording import Listener, Recording, Track
from ..device.ports import repl_port
from ..device.session import Target
from ..errors import UcsledError
from .arguments import note_repeated
from .options import FILE, Command, chosen_board, image_option, port_option, strip_options, with_options
from .outputs import Outputs


def targets_options(command: Command) -> Command:
    """Gives the command `targets`, in the order of the board files."""

    @functools.wraps(command)
    def wrapper(board_files: tuple[Path, ...], ports: tuple[str, ...], image: Path | None, **options: Any) -> Any:
        first = chosen_board(board_files[0] if board_files else None, options, ports[-1])
        if len(board_files) < 2:
            if len(ports) > 1:
                note_repeated("--port", len(ports))
            return command(targets=[Target(ports[-1], first, image)], **options)
        return command(targets=_several(board_files, ports, image), **options)

    return with_options(
        wrapper,
        click.option(
            "--board", "board_files", type=FILE, multiple=True, help="A board file; several lie end to end. Or:"
        ),
        strip_options,
        port_option("ports", multiple=True, default=["auto"], help="auto, sim, emu, or a serial port for each board."),
        image_option,
    )


@contextlib.contextmanager
def watch_all(
    outputs: Outputs, targets: Sequence[Target], title: str, more: Mapping[str, Any] = {}, *, moving: bool = False
) -> Iterator[Recording]:
    """As `Outputs.watch`. The chains of all virtual Picos lie end to end in the recording that it gives."""
    whole = targets[0]
    if len(targets) > 1:
        if outputs.vcd:
            raise UcsledError("--vcd shows the pins of one Pico: give one --board")
        whole = Target(whole.port, joined([target.board for target in targets if target.board]))
        lock = threading.Lock()
        for target in targets:
            target.recording.listeners.append(_Relay(whole.recording, lock))
    with outputs.watch(whole, title, moving=moving, more=more):
        yield whole.recording


class _Relay(Listener):
    """Passes on one Pico's chains and frames. Its edges stay behind, as the others use the same pins."""

    def __init__(self, whole: Recording, lock: threading.Lock) -> None:
        self._whole, self._lock = whole, lock

    def on_track(self, track: Track) -> None:
        with self._lock:
            self._whole.tracks.append(track)
            for listener in self._whole.listeners:
                listener.on_track(track)

    def on_frame(self, track: Track, frame: Frame) -> None:
        with self._lock:
            for listener in self._whole.listeners:
                listener.on_frame(track, frame)


def _several(files: Sequence[Path], ports: Sequence[str], image: Path | None) -> list[Target]:
    if len(ports) == 1:
        ports = list(ports) * len(files)
    if len(ports) != len(files):
        raise UcsledError(f"{len(files)} boards need one --port for all or one for each, not {len(ports)}")
    targets = [Target(port, read_board(file), image) for file, port in zip(files, ports, strict=True)]
    if any(target.virtual for target in targets):
        if len(set(ports)) > 1:
            raise UcsledError("sim and emu stand for all the boards: give one --port")
        return targets
    picked: dict[str, Path] = {}
    for file, target in zip(files, targets, strict=True):
        serial = target.board and target.board.serial
        if target.port == "auto" and not serial:
            raise UcsledError(f"{file} has no `serial`, which picks one of several Picos; `ucsled list` shows them")
        by_serial = target.port == "auto"
        which = f"the serial number {serial}".lower() if by_serial else f"the port {repl_port(target.port)}"
        if which in picked:
            raise UcsledError(f"{picked[which]} and {file} both have {which}; each Pico needs its own")
        picked[which] = file
    return targets
