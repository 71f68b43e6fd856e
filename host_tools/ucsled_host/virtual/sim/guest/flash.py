"""The Pico's file system, kept in a folder of the host's. No path leads out of that folder."""

import io
import os

import frozen
import host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FOLDER, FILE = 0x4000, 0x8000
_BLOCK_BYTES = 4096
_FOLDER_BLOCKS, _DATA_BYTES, _INLINE_BYTES = 2, 4088, 512  # littlefs: of a folder, in a block, needing no block
_LONGEST_NAME = 255
_EINVAL, _ENOSPC = 22, 28
_UNNAMEABLE = "\0\\:" if getattr(os, "name", "") == "nt" else "\0"


def absolute(folder: str, path: str) -> str:
    """Without `.` and `..`. Above the root is the root."""
    if not isinstance(path, str):
        raise TypeError(f"can't convert '{type(path).__name__}' object to str implicitly")
    names: list[str] = []
    for name in (path if path.startswith("/") else f"{folder}/{path}").split("/"):
        if any(character in name for character in _UNNAMEABLE):
            raise OSError(_EINVAL)
        if name == "..":
            del names[-1:]
        elif name not in ("", "."):
            names.append(name)
    return "/" + "/".join(names)


class Flash:
    """A file system for `os.mount`. `disk` is the host's, and is given only paths within this process's folder."""

    def __init__(self, disk: "Any") -> None:
        self._disk, self._folder = disk, "/"
        self.for_import = True
        """Whether `open` is the interpreter's, which gets a script's source with its loops counted."""

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def getcwd(self) -> str:
        return self._folder

    def chdir(self, path: str) -> None:
        if self.stat(path)[0] != FOLDER:
            raise OSError(_EINVAL)
        self._folder = absolute(self._folder, path)

    def stat(self, path: str) -> "tuple[int, ...]":
        if self._frozen(path):
            return (FILE,) + (0,) * 9
        found = self._disk.stat(self._on_disk(path))
        kind, size = (FOLDER, 0) if found[0] & FOLDER else (FILE, found[6])
        return (kind, 0, 0, 0, 0, 0, size) + (int(found[8]),) * 3

    def exists(self, path: str) -> bool:
        try:
            return bool(self.stat(path))
        except OSError:
            return False

    def ilistdir(self, path: str) -> "Any":
        names = sorted(entry[0] for entry in self._disk.ilistdir(self._on_disk(path)))
        found = [(name, self.stat(absolute(self._folder, path) + "/" + name)) for name in names]
        return iter([(name, stat[0], 0, stat[6]) for name, stat in found])

    def statvfs(self, path: str) -> "tuple[int, ...]":
        blocks = host.board["flash_blocks"]
        # littlefs reports each folder but the root twice, so this can be under 0.
        free = blocks - _FOLDER_BLOCKS - self._blocks_in("/", 2 * _FOLDER_BLOCKS)
        return _BLOCK_BYTES, _BLOCK_BYTES, blocks, free, free, 0, 0, 0, 0, _LONGEST_NAME

    def mkdir(self, path: str) -> None:
        self._disk.mkdir(self._on_disk(path))

    def remove(self, path: str) -> None:
        (self._disk.rmdir if self.stat(path)[0] == FOLDER else self._disk.remove)(self._below_root(path))

    def rename(self, old: str, new: str) -> None:
        self._disk.rename(self._below_root(old), self._below_root(new))

    def open(self, path: str, mode: str) -> "Any":
        if source := self._frozen(path):
            return io.BytesIO(source.encode())
        file = self.open_plain(path, mode)
        if self.for_import and mode == "rb" and path.endswith(".py") and "ucsled/" not in path:
            with file:
                return io.BytesIO(host.with_turns(file.read()))
        return file

    def open_plain(self, path: str, mode: str) -> "Any":
        file = self._disk.open(self._on_disk(path), mode)
        if not any(letter in mode for letter in "wax+"):
            return file
        free = host.board["flash_blocks"] - _FOLDER_BLOCKS - self._blocks_in("/", _FOLDER_BLOCKS)
        return _Written(file, max(0, free) * _DATA_BYTES + _INLINE_BYTES)

    def _frozen(self, path: str) -> "str | None":
        """As on a Pico, stock `neopixel` comes before one in `/lib`. A refusal does not."""
        if not (isinstance(path, str) and path.startswith(frozen.FOLDER) and path.endswith(".py")):
            return None
        name = path[len(frozen.FOLDER) : -len(".py")]
        source = frozen.source(name)
        if source and name != "neopixel" and any(self.exists(f"/lib/{name}{end}") for end in (".py", ".mpy", "")):
            return None
        return source

    def _on_disk(self, path: str) -> str:
        return "." + absolute(self._folder, path)

    def _below_root(self, path: str) -> str:
        if absolute(self._folder, path) == "/":
            raise OSError(_EINVAL)
        return self._on_disk(path)

    def _blocks_in(self, folder: str, folder_blocks: int) -> int:
        blocks = 0
        for name, kind, _, size in self.ilistdir(folder):
            if kind == FOLDER:
                blocks += folder_blocks + self._blocks_in(f"{folder}/{name}", folder_blocks)
            elif size > _INLINE_BYTES:
                blocks += -(-size // _DATA_BYTES)
        return blocks

    rmdir = remove


class _Written(host.Stream):  # type: ignore[misc]
    """A file that can grow by no more than the flash had free when it was opened."""

    def __init__(self, file: "Any", room_bytes: int) -> None:
        self._file = file
        start = file.tell()
        self._most_bytes = file.seek(0, 2) + room_bytes
        file.seek(start)

    def write(self, data: "Any") -> "Any":
        if self._file.tell() + len(data) > self._most_bytes:
            raise OSError(_ENOSPC)
        return self._file.write(data)

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._file, name)

    def __iter__(self) -> "Any":
        return iter(self._file)

    def __enter__(self) -> "_Written":
        return self

    def __exit__(self, *_: "Any") -> None:
        self._file.close()
