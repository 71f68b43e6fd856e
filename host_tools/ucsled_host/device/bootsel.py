"""Puts MicroPython on a blank Pico, which shows up as a drive while in BOOTSEL mode."""

import glob
import os
import shutil
import string
import time
from pathlib import Path

from ..errors import UcsledError
from ..virtual.image import chip_of
from .ports import NoBoard, find_port

_MARKER = "INFO_UF2.TXT"
_MOUNTS = ("/media/*", "/media/*/*", "/run/media/*/*", "/Volumes/*", "/mnt/*")
_RESTART_S = 20


def find_drive() -> Path | None:
    if os.name == "nt":
        places = [f"{letter}:/" for letter in string.ascii_uppercase]
    else:
        places = [place for pattern in _MOUNTS for place in glob.glob(pattern)]
    drives = [Path(place) for place in places if _chip_on(Path(place))]
    if len(drives) > 1:
        raise UcsledError(
            f"{len(drives)} Picos are in BOOTSEL mode; choose with --drive: {', '.join(map(str, drives))}"
        )
    return drives[0] if drives else None


def flash(drive: Path, image: Path | None, port: str) -> None:
    """Copy the image, and wait until the Pico is back with its serial port."""
    chip = _chip_on(drive)
    if chip is None:
        raise UcsledError(f"{drive} is not a Pico in BOOTSEL mode: it has no {_MARKER} that says so")
    if image is None:
        raise UcsledError(f"the Pico at {drive} is blank: get its .uf2 from micropython.org and give it with --image")
    if chip_of(image) != chip:
        raise UcsledError(f"{image} is for the {chip_of(image)}, and the board at {drive} has an {chip}")
    shutil.copyfile(image, drive / image.name)
    end_s = time.monotonic() + _RESTART_S
    while not _is_back(port):
        if time.monotonic() > end_s:
            raise UcsledError("the image was copied, but no MicroPython port came up: plug the Pico in again and retry")
        time.sleep(0.25)
    time.sleep(0.5)  # for the system to set the new port's permissions


def _is_back(port: str) -> bool:
    try:
        return bool(find_port()) if port == "auto" else os.path.exists(port) or port == find_port()
    except NoBoard:
        return False


def _chip_on(drive: Path) -> str | None:
    try:
        text = (drive / _MARKER).read_text(errors="replace")
    except OSError:
        return None
    return "RP2350" if "RP2350" in text else "RP2040" if "RPI-RP2" in text else None
