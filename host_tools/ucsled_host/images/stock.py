"""What a stock MicroPython image says of itself."""

import re
import struct
from pathlib import Path

from ..errors import UcsledError
from .uf2 import FLASH_ADDRESS, SECTOR_BYTES, Uf2

_RELEASE = re.compile(rb"MicroPython(?:-| v)(\d{1,3})\.(\d{1,3})(?:\.(\d{1,3}))?")
_BANNER_END = re.compile(rb"; ([ -~]{1,80}) with RP2")
_WORD = struct.Struct("<I")
# The Pico SDK's binary info: between two marks stand the bounds of a list of entries' addresses, and a table's address.
_INFO = re.compile(rb"\xf2\xeb\x88\x71(?P<first>.{4})(?P<stop>.{4}).{4}\x90\xa3\x1a\xe7", re.DOTALL)
_ENTRY = struct.Struct("<H2s3I")  # type and tag; of a block device, its name's address, its own, and its size
_BLOCK_DEVICE, _MICROPYTHON_TAG, _FILE_SYSTEM_NAME = 7, b"MP", b"MicroPython\0"
_FLASH_END = FLASH_ADDRESS + (16 << 20)
_TUPLE_HEAD_BYTES = 8  # its type and its length


def has_wifi(program: bytes) -> bool:
    """Whether it holds the driver of the Pico W's Wi-Fi chip."""
    return b"[CYW43]" in program


class Stock:
    def __init__(self, path: Path) -> None:
        self.path, self.uf2 = path, Uf2(path)
        program = self._program = self.uf2.payload
        if not (release := _RELEASE.search(program)):
            raise UcsledError(f"{path} is not MicroPython; get the board's .uf2 from micropython.org")
        if not self.uf2.is_one_program:
            raise UcsledError(
                f"{path} holds more than MicroPython, or is damaged; give a .uf2 just as it comes from micropython.org"
            )
        self.version = tuple(map(int, release.groups(b"0")))
        self.release = ".".join(map(str, self.version))
        self.board_name = found[1].decode() if (found := _BANNER_END.search(program)) else "board"
        self.wifi = has_wifi(program)

    def file_system(self) -> range:
        """The address of each of its sectors."""
        info = _INFO.search(self._program)
        first, stop = (_WORD.unpack(info[name])[0] for name in ("first", "stop")) if info else (0, 0)
        for place in range(first, stop, _WORD.size)[: len(self._program)]:
            kind, tag, name, address, size_bytes = _ENTRY.unpack(self._read(self._word(place), _ENTRY.size))
            is_ours = (kind, tag) == (_BLOCK_DEVICE, _MICROPYTHON_TAG)
            if is_ours and self._read(name, len(_FILE_SYSTEM_NAME)) == _FILE_SYSTEM_NAME:
                is_behind = FLASH_ADDRESS + len(self._program) <= address < address + size_bytes <= _FLASH_END
                if is_behind and not address % SECTOR_BYTES and not size_bytes % SECTOR_BYTES:
                    return range(address, address + size_bytes, SECTOR_BYTES)
        raise UcsledError(
            f"{self.path} names no free place for its file system; give a .uf2 just as it comes from micropython.org"
        )

    def mpy_tag(self) -> int:
        """Its `sys.implementation._mpy`, or 0 if that is not found.

        `sys.implementation` is a tuple in the flash, whose items after the name are `version`, `_machine` and `_mpy`.
        A small integer is stored as twice its value plus one.
        """
        numbers = b"".join(_WORD.pack(2 * number + 1) for number in self.version)
        for version in self._addresses_of(numbers):
            for item in self._addresses_of(_WORD.pack(version - _TUPLE_HEAD_BYTES)):
                tag, is_integer = divmod(self._word(item + 2 * _WORD.size), 2)
                if is_integer:
                    return tag
        return 0

    def _addresses_of(self, words: bytes) -> list[int]:
        places = (found.start() for found in re.finditer(re.escape(words), self._program))
        return [FLASH_ADDRESS + at for at in places if not at % _WORD.size]

    def _word(self, address: int) -> int:
        return int.from_bytes(self._read(address, _WORD.size), "little")

    def _read(self, address: int, size_bytes: int) -> bytes:
        """Zeros for what lies outside the program."""
        at = address - FLASH_ADDRESS
        return (self._program[at : at + size_bytes] if at >= 0 else b"").ljust(size_bytes, b"\0")
