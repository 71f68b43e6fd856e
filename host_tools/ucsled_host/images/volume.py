"""MicroPython's littlefs file system, in this computer's memory."""

from collections.abc import Mapping
from pathlib import PurePosixPath

from ..errors import UcsledError
from .uf2 import ERASED, PAGE_BYTES, SECTOR_BYTES

_READ_BYTES = 32
_DISK_VERSION = 0x0002_0001  # MicroPython erases a file system of a later one


class Full(UcsledError):
    pass


class _Sectors:
    """littlefs's block device. Its calls return 0 for success."""

    def __init__(self, flash: bytes) -> None:
        self._flash = flash
        self.touched: dict[int, bytearray] = {}

    def read(self, _: object, number: int, at: int, size_bytes: int) -> bytearray:
        return self._sector(number)[at : at + size_bytes]

    def prog(self, _: object, number: int, at: int, data: bytes) -> int:
        self._sector(number)[at : at + len(data)] = data
        return 0

    def erase(self, _: object, number: int) -> int:
        self.touched[number] = bytearray(ERASED * SECTOR_BYTES)
        return 0

    def sync(self, _: object) -> int:
        return 0

    def _sector(self, number: int) -> bytearray:
        if number not in self.touched:
            self.touched[number] = bytearray(self._flash[number * SECTOR_BYTES : (number + 1) * SECTOR_BYTES])
        return self.touched[number]


def sectors_with(flash: bytes, files: Mapping[str, bytes], user: str, otherwise: str) -> dict[int, bytes]:
    """Adds `files` to the file system that fills `flash`, or to a new one. Returns sectors, by their offset.

    They are those that littlefs wrote or only read. A folder has two, of which the one with the higher revision counts,
    so a new folder's blank one must replace whatever a real flash has there.
    `user` and `otherwise` tell who needs littlefs-python, and what to do without it.
    """
    try:
        import littlefs
    except ImportError:
        raise UcsledError(
            f"{user} needs littlefs-python to put files on the flash: run `pip install littlefs-python`, "
            f"which may need a C compiler, or {otherwise}"
        ) from None
    sectors = _Sectors(flash)
    try:
        volume = littlefs.LittleFS(
            sectors,  # type: ignore[arg-type]  # it takes any object with these calls
            block_size=SECTOR_BYTES,
            block_count=len(flash) // SECTOR_BYTES,
            prog_size=PAGE_BYTES,
            read_size=_READ_BYTES,
            disk_version=_DISK_VERSION,
        )
        for name, data in files.items():
            volume.makedirs(str("/" / PurePosixPath(name).parent), exist_ok=True)
            with volume.open(name, "wb") as file:
                file.write(data)
    except littlefs.LittleFSError as error:
        if error.code != littlefs.LittleFSError.Error.LFS_ERR_NOSPC:
            raise
        raise Full(f"the files do not fit in the {len(flash) // 1000:,} kB that the flash has for them") from None
    return {number * SECTOR_BYTES: bytes(data) for number, data in sectors.touched.items()}
