"""Finds and checks a stock MicroPython image."""

import os
import struct
from pathlib import Path

from ..errors import UcsledError
from ..files.limits import UF2_BYTES
from ..sources import ROOT

DOWNLOADED = ROOT / "build" / "micropython.uf2"
"""Where `make image` puts it."""
_MAGIC = b"UF2\nWQ]\x9e"
_BLOCK_BYTES = 512
_PAYLOAD = slice(32, 32 + 256)
_RP2040_FAMILY = 0xE48BFF56
_RP2350_FAMILIES = range(0xE48BFF57, 0xE48BFF5C)


def find_image(given: Path | None = None) -> Path:
    """The image for `emu`: the one given, the one in UCSLED_UF2, or the one from `make image`."""
    image = given or os.environ.get("UCSLED_UF2") or (DOWNLOADED if DOWNLOADED.exists() else None)
    if not image:
        raise UcsledError(
            "emu needs a stock MicroPython image: get the Pico's .uf2 from micropython.org and name it "
            "with --image or UCSLED_UF2, or run `make image`"
        )
    if chip_of(Path(image)) != "RP2040":
        raise UcsledError(f"{image} is for the RP2350; emu is an RP2040 and needs the RPI_PICO or RPI_PICO_W image")
    return Path(image)


def chip_of(image: Path) -> str:
    """The chip that a whole UF2 file is for: RP2040 or RP2350."""
    try:
        with image.open("rb") as file:
            data = file.read(UF2_BYTES.most + 1)
    except OSError as error:
        raise UcsledError(f"cannot read the image {image}: {error.strerror}") from None
    if not data.startswith(_MAGIC):
        raise UcsledError(f"{image} is not a UF2 image")
    UF2_BYTES.check(len(data), image)
    last = data[-_BLOCK_BYTES:]
    if len(data) % _BLOCK_BYTES or not all(data.startswith(_MAGIC, at) for at in range(0, len(data), _BLOCK_BYTES)):
        raise UcsledError(f"{image} is damaged; download it again")
    number, total, family = struct.unpack_from("<3I", last, 20)
    if number + 1 != total:
        raise UcsledError(f"{image} is cut short; download it again")
    if family != _RP2040_FAMILY and family not in _RP2350_FAMILIES:
        raise UcsledError(f"{image} is not for a Pico")
    return "RP2040" if family == _RP2040_FAMILY else "RP2350"


def has_wifi(image: Path) -> bool:
    """Whether an image holds the driver of the Pico W's Wi-Fi chip."""
    data = image.read_bytes()
    return b"[CYW43]" in b"".join(data[at : at + _BLOCK_BYTES][_PAYLOAD] for at in range(0, len(data), _BLOCK_BYTES))
