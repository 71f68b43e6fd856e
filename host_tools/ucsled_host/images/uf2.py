"""UF2 files, as the boot ROMs of the RP2040 and the RP2350 take them."""

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..errors import UcsledError
from ..files.limits import UF2_BYTES

FLASH_ADDRESS = 0x1000_0000
PAGE_BYTES, SECTOR_BYTES = 256, 4096
ERASED = b"\xff"
_START_MAGIC, _END_MAGIC = b"UF2\nWQ]\x9e", b"0o\xb1\n"
_LAYOUT = struct.Struct("<8s6I476s4s")
_HAS_FAMILY = 0x2000  # a flag
_RP2040_FAMILY = 0xE48BFF56
_ABSOLUTE_FAMILY = 0xE48BFF57
_RP2350_FAMILIES = range(_ABSOLUTE_FAMILY, 0xE48BFF5C)


class _Block(NamedTuple):
    start_magic: bytes
    flags: int
    address: int
    size_bytes: int
    number: int
    total: int
    family: int
    data: bytes
    end_magic: bytes


class Uf2:
    """A whole file for a Pico."""

    def __init__(self, path: Path) -> None:
        try:
            with path.open("rb") as file:
                data = file.read(UF2_BYTES.most + 1)
        except OSError as error:
            raise UcsledError(f"cannot read the image {path}: {error.strerror}") from None
        if not data.startswith(_START_MAGIC):
            raise UcsledError(f"{path} is not a UF2 image")
        UF2_BYTES.check(len(data), path)
        blocks = [] if len(data) % _LAYOUT.size else list(map(_Block._make, _LAYOUT.iter_unpack(data)))
        if {block.start_magic for block in blocks} != {_START_MAGIC}:
            raise UcsledError(f"{path} is damaged; download it again")
        last = blocks[-1]
        if last.number + 1 != last.total:
            raise UcsledError(f"{path} is cut short; download it again")
        if last.family != _RP2040_FAMILY and last.family not in _RP2350_FAMILIES:
            raise UcsledError(f"{path} is not for a Pico")
        self.chip = "RP2040" if last.family == _RP2040_FAMILY else "RP2350"
        self._family = last.family
        # For erratum RP2350-E10, picotool puts the first block of a transfer of two in front, which holds no program.
        has_lead = (blocks[0].family, blocks[0].number, blocks[0].total) == (_ABSOLUTE_FAMILY, 0, 2)
        self._lead, self._blocks = blocks[:has_lead], blocks[has_lead:]

    @property
    def is_one_program(self) -> bool:
        """Whether the blocks are one transfer, which fills the flash from its start without a gap."""
        return self._blocks == self._numbered(
            {FLASH_ADDRESS + number * PAGE_BYTES: block.data for number, block in enumerate(self._blocks)}
        )

    @property
    def payload(self) -> bytes:
        return b"".join(block.data[:PAGE_BYTES] for block in self._blocks)

    def with_sectors(self, sectors: Mapping[int, bytes]) -> bytes:
        """A file that writes this one's program, and behind it `sectors` at their addresses.

        Every sector is written whole, as the RP2040 tells by a block's number when to erase the next (RP2040-E14).
        All are one transfer, as a Pico restarts at the end of the first.
        """
        program = self.payload
        runs = {FLASH_ADDRESS: program + ERASED * (-len(program) % SECTOR_BYTES), **sectors}
        pages = {
            address + at: data[at : at + PAGE_BYTES]
            for address, data in sorted(runs.items())
            for at in range(0, len(data), PAGE_BYTES)
        }
        # The lead stays in front: it may erase the flash's last sector, which is the file system's.
        return b"".join(_LAYOUT.pack(*block) for block in self._lead + self._numbered(pages))

    def _numbered(self, pages: Mapping[int, bytes]) -> list[_Block]:
        return [
            _Block(_START_MAGIC, _HAS_FAMILY, address, PAGE_BYTES, number, len(pages), self._family, data, _END_MAGIC)
            for number, (address, data) in enumerate(pages.items())
        ]
