"""Opens any port, real or virtual, at a fresh raw REPL."""

import contextlib
import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..boards.board import Board
from ..boards.picos import PICOS
from ..chips.recording import Recording
from ..errors import UcsledError
from ..virtual.pico import VirtualPico
from ..virtual.start import VIRTUAL_PORTS, start_blank
from .firmware import FOLDER, package_files
from .ports import RealPort, VirtualPort, find_port
from .repl import Repl


@dataclass(frozen=True)
class Target:
    port: str = "auto"
    board: Board | None = None
    image: Path | None = None
    recording: Recording = field(default_factory=Recording)
    """What the pins of a virtual Pico do goes here."""
    still: bool = False
    """What is shown will stand still, so a UCS3906 takes shades unless the board rules them out."""

    @property
    def virtual(self) -> bool:
        return self.port in VIRTUAL_PORTS


def install_firmware(pico: VirtualPico, port: str) -> None:
    """Straight onto the flash. Compiled for `emu`, which would take a long time over the source."""
    mpy_tag = 0
    if port == "emu":
        repl = Repl(VirtualPort(pico))
        repl.enter()
        mpy_tag = repl.value("__import__('sys').implementation._mpy")
    pico.write_files({f"{FOLDER}/{name}": data for name, data in package_files(mpy_tag).items()})


@contextlib.contextmanager
def virtual_pico(target: Target, *, blank: bool = False, files: Mapping[str, bytes] = {}) -> Iterator[VirtualPico]:
    """A virtual Pico with the board's chains on its pins, and unless `blank`, the firmware and settings."""
    board, recording = target.board, target.recording
    pico = start_blank(target.port, recording, board.pico if board else PICOS["pico"], target.image)
    with contextlib.closing(pico), pico.judging_every_pin(target.port, board.wirings if board else ()):
        if not blank:
            install_firmware(pico, target.port)
            pico.write_files({**files, **(board.files() if board else {})})
        yield pico


@contextlib.contextmanager
def session(target: Target, *, blank: bool = False, files: Mapping[str, bytes] = {}) -> Iterator[Repl]:
    with contextlib.ExitStack() as stack:
        if target.port == "emu":
            logging.getLogger("ucsled").info("Starting emu. It runs about 20 times slower than a Pico, so please wait.")
        if target.virtual:
            repl = Repl(VirtualPort(stack.enter_context(virtual_pico(target, blank=blank, files=files))))
        else:
            serial = target.board.serial if target.board else None
            port = RealPort(find_port(serial) if target.port == "auto" else target.port)
            repl = Repl(stack.enter_context(contextlib.closing(port)))
        repl.enter()
        try:
            yield repl
        finally:
            with contextlib.suppress(UcsledError):
                repl.leave()
