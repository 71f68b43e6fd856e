"""Starts a virtual Pico by its port's name."""

from pathlib import Path

from ..boards.picos import PICOS, Pico
from ..chips.recording import Recording
from ..device.firmware import FOLDER, package_files
from ..device.ports import VirtualPort
from ..device.repl import Repl
from ..errors import UcsledError
from .image import find_image
from .pico import VirtualPico

VIRTUAL_PORTS = ("sim", "emu")


def start_blank(port: str, recording: Recording, pico: Pico = PICOS["pico"], image: Path | None = None) -> VirtualPico:
    """A Pico with MicroPython and no files. `emu` is a plain Pico whatever `pico` says."""
    if port == "sim":
        from .sim import Sim

        return Sim(recording, pico)
    if port == "emu":
        from .emu import Emu

        return Emu(recording, find_image(image))
    raise UcsledError(f"{port} is not a virtual port; there are {' and '.join(VIRTUAL_PORTS)}")


def install_firmware(pico: VirtualPico, port: str) -> None:
    """Straight onto the flash. Compiled for `emu`, which would take a long time over the source."""
    mpy_tag = 0
    if port == "emu":
        repl = Repl(VirtualPort(pico))
        repl.enter()
        mpy_tag = repl.value("__import__('sys').implementation._mpy")
    pico.write_files({f"{FOLDER}/{name}": data for name, data in package_files(mpy_tag).items()})
