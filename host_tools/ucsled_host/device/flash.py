"""A Pico's files, through the raw REPL."""

import base64
import hashlib
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..errors import UcsledError
from .repl import Repl

_CHUNK_BYTES = 3072
POINTER_BYTES = 8  # what littlefs takes of each block, on average
_INLINE_BYTES = 512  # a file up to this size lies in its folder's own blocks
_FOLDER_BLOCKS = 2
_SCOPE = "_ucsled_flash"  # a dict on the Pico, which keeps our names apart from a script's
_HELPERS = """\
import os, hashlib
from binascii import a2b_base64, hexlify
def entries(path):
 return list(os.ilistdir(path)) if exists(path) & 0x4000 else []
def digest(path):
 try: file = open(path, 'rb')
 except OSError: return None
 hasher = hashlib.sha256()
 for data in iter_chunks(file): hasher.update(data)
 file.close()
 return hexlify(hasher.digest()).decode()
def tail(path, size):
 with open(path, 'rb') as file:
  file.seek(max(0, os.stat(path)[6] - size))
  return file.read()
def iter_chunks(file):
 while data := file.read(512): yield data
def sizes(path):
 if not exists(path) & 0x4000: return {'': exists(path) and os.stat(path)[6]}
 found = {}
 for name, kind, _, size in entries(path):
  for inner, size in (sizes(path + '/' + name) if kind & 0x4000 else {'': size}).items():
   found['/' + name + inner] = size
 return found
def digests(path):
 return {name[1:]: digest(path + name) for name in sizes(path) if name}
def exists(path):
 try: return os.stat(path)[0]
 except OSError: return 0
def remove(path):
 if exists(path) & 0x4000:
  for entry in entries(path): remove(path + '/' + entry[0])
  os.rmdir(path)
 elif exists(path): os.remove(path)
"""


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Flash:
    def __init__(self, repl: Repl) -> None:
        self._repl = repl
        repl.run(f"{_SCOPE} = {{}}\nexec({_HELPERS!r}, {_SCOPE})")
        self._payload_bytes = int(self._value("os.statvfs('/')[0]")) - POINTER_BYTES

    def close(self) -> None:
        """Leaves the REPL's globals as they were."""
        self._repl.run(f"del {_SCOPE}")

    def names(self, folder: str = ".") -> list[str]:
        """It is empty if there is no such folder."""
        return list(self._value(f"[entry[0] for entry in entries({folder!r})]"))

    def exists(self, path: str) -> bool:
        return bool(self._value(f"exists({path!r})"))

    def digest(self, path: str) -> str | None:
        """None if there is no such file."""
        return self._value(f"digest({path!r})")  # type: ignore[no-any-return]

    def digests(self, folder: str) -> dict[str, str]:
        """Of each file, by its path within the folder."""
        return dict(self._value(f"digests({folder!r})"))

    def head(self, path: str, size_bytes: int) -> bytes:
        """Nothing if there is no such file."""
        return bytes(self._value(f"open({path!r}, 'rb').read({size_bytes}) if exists({path!r}) else b''"))

    def read(self, path: str) -> bytes:
        code = f"with open({path!r}, 'rb') as file:\n for data in iter_chunks(file): print(data.hex())"
        return bytes.fromhex(self._run(code))

    def tail(self, path: str, size_bytes: int) -> bytes:
        return bytes(self._value(f"tail({path!r}, {size_bytes})"))

    def write(self, path: str, data: bytes, on_bytes: Callable[[int], object] = lambda _: None) -> None:
        """Reads the file back, too."""
        code = f"file = open({path!r}, 'wb')\n"
        for at in range(0, len(data), _CHUNK_BYTES):
            chunk = data[at : at + _CHUNK_BYTES]
            self._run(f"{code}file.write(a2b_base64({base64.b64encode(chunk)!r}))")
            on_bytes(len(chunk))
            code = ""
        if self._run(f"{code}file.close()\nprint(digest({path!r}))").strip() != digest(data):
            raise UcsledError(f"{path} read back wrong from the Pico; try again, and if it stays so, try another cable")

    def make_folders(self, paths: Iterable[str]) -> None:
        self._run(f"for path in {list(paths)!r}:\n if not exists(path): os.mkdir(path)")

    def rename(self, names: Mapping[str, str]) -> None:
        """Those that are there, in this order and in one go."""
        self._run(f"for path, to in {list(names.items())!r}:\n if exists(path): os.rename(path, to)")

    def remove(self, *paths: str) -> None:
        """Files or whole folders, if they are there."""
        if paths:
            self._run(f"for path in {paths!r}: remove(path)")

    def free_bytes(self) -> int:
        blocks, sizes = self._value("os.statvfs('/')[3], sizes('lib')")
        # `statvfs` counts each folder's blocks twice, which for the firmware's adds up.
        return int(blocks + _FOLDER_BLOCKS * len(folders_of(sizes))) * self._payload_bytes

    def taken_bytes(self, paths: Iterable[str]) -> int:
        """What removing these files and folders would add to `free_bytes`."""
        return sum(map(self._space, self._value(f"[sizes(path) for path in {list(paths)!r}]")))

    def needed_bytes(self, files: Mapping[str, bytes]) -> int:
        """What these would take of `free_bytes`, with the folders that their paths name."""
        return self._space({path: len(data) for path, data in files.items()})

    def _run(self, code: str) -> str:
        return self._repl.run(f"exec({code!r}, {_SCOPE})")

    def _value(self, expression: str) -> Any:
        return self._repl.value(f"eval({expression!r}, {_SCOPE})")

    def _space(self, sizes: Mapping[str, int]) -> int:
        blocks = sum(math.ceil(size / self._payload_bytes) for size in sizes.values() if size > _INLINE_BYTES)
        return (blocks + _FOLDER_BLOCKS * len(folders_of(sizes))) * self._payload_bytes


def folders_of(paths: Iterable[str]) -> list[str]:
    """Each after the one that holds it."""
    return sorted({path[:at] for path in paths for at, letter in enumerate(path) if letter == "/"})
