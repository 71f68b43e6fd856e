"""Finds the stock MicroPython image for `emu`."""

import os
from pathlib import Path

from ..errors import UcsledError
from ..images.uf2 import Uf2
from ..sources import ROOT

DOWNLOADED = ROOT / "build" / "micropython.uf2"
"""Where `make image` puts it."""


def find_image(given: Path | None = None) -> Path:
    """The image for `emu`: the one given, the one in UCSLED_UF2, or the one from `make image`."""
    image = given or os.environ.get("UCSLED_UF2") or (DOWNLOADED if DOWNLOADED.exists() else None)
    if not image:
        raise UcsledError(
            "emu needs a stock MicroPython image: get the Pico's .uf2 from micropython.org and name it "
            "with --image or UCSLED_UF2, or run `make image`"
        )
    if Uf2(Path(image)).chip != "RP2040":
        raise UcsledError(f"{image} is for the RP2350; emu is an RP2040 and needs the RPI_PICO or RPI_PICO_W image")
    return Path(image)
