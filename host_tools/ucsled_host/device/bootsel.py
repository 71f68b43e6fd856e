"""Puts MicroPython on a blank Pico, which shows up as a drive while in BOOTSEL mode."""

import glob
import os
import string
import time
from pathlib import Path

from ..errors import UcsledError
from ..images.uf2 import Uf2
from .ports import list_picos, repl_port

_MARKER = "INFO_UF2.TXT"
_MOUNTS = ("/media/*", "/media/*/*", "/run/media/*/*", "/Volumes/*", "/mnt/*")
_RESTART_S = 20


def find_drives() -> list[Path]:
    if os.name == "nt":
        places = [f"{letter}:/" for letter in string.ascii_uppercase]
    else:
        places = [place for pattern in _MOUNTS for place in glob.glob(pattern)]
    return [Path(place) for place in places if _chip_on(Path(place))]


def find_drive() -> Path | None:
    drives = find_drives()
    if len(drives) > 1:
        raise UcsledError(
            f"{len(drives)} Picos are in BOOTSEL mode; choose with --drive: {', '.join(map(str, drives))}"
        )
    return drives[0] if drives else None


def flash(drive: Path, image: Path | None, port: str) -> str:
    """Copy the image, wait until the Pico is back, and return its serial port.

    The Pico restarts at the last block, so a good copy can end in an error. What counts is that it comes back.
    """
    chip = _chip_on(drive)
    if chip is None:
        raise UcsledError(f"{drive} is not a Pico in BOOTSEL mode: it has no {_MARKER} that says so")
    if image is None:
        raise UcsledError(f"the Pico at {drive} is blank: get its .uf2 from micropython.org and give it with --image")
    if (made_for := Uf2(image).chip) != chip:
        raise UcsledError(f"{image} is for the {made_for}, and the board at {drive} has an {chip}")
    others = _pico_ports()
    error = _copy(image, drive)
    end_s = time.perf_counter() + _RESTART_S
    # A port that was named may be there all along, so after an error the drive must have gone too.
    while not (back := _new_port(port, others)) or (error and _chip_on(drive)):
        if time.perf_counter() > end_s:
            copy = f"copying the image failed ({error.strerror}), and" if error else "the image was copied, but"
            raise UcsledError(f"{copy} no MicroPython port came up: plug the Pico in again and retry")
        time.sleep(0.25)
    time.sleep(0.5)  # for the system to set the new port's permissions
    return back


def _copy(image: Path, drive: Path) -> OSError | None:
    """Returns an error that came once the file was open. Syncs, as Linux would keep the data for half a minute."""
    data, file = image.read_bytes(), (drive / image.name).open("wb")
    try:
        with file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        return error
    return None


def _pico_ports() -> set[str]:
    return {pico.port for pico in list_picos()}


def _new_port(port: str, others: set[str]) -> str | None:
    if port == "auto":
        return min(_pico_ports() - others, default=None)
    port = repl_port(port)
    return port if os.path.exists(port) or port in _pico_ports() else None


def _chip_on(drive: Path) -> str | None:
    try:
        text = (drive / _MARKER).read_text(errors="replace")
    except OSError:
        return None
    return "RP2350" if "RP2350" in text else "RP2040" if "RPI-RP2" in text else None
