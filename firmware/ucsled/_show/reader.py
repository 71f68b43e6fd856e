"""The frames of a stored show."""

import gc
import struct
from binascii import crc32

from .._common import show_format
from .inflate import Inflater

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Reader:
    """Checks the whole file first, so that no damage reaches the lights. Raises ValueError with the cause."""

    def __init__(self, file: "Any") -> None:
        _check(file)
        file.seek(struct.calcsize(show_format.SEAL))
        self.pixels, self._frames, _, self.colours, window_bits = _unpack(file, show_format.HEADER)
        gc.collect()  # or the large buffers would lie beyond the garbage of the check
        self.frame = bytearray(self.pixels * self.colours)
        self._stream = Inflater(file, window_bits)
        self._head, self._guesses = bytearray(struct.calcsize(show_format.FRAME)), bytearray(256)
        self._left = self._frames

    def next(self) -> int:
        """Put the next frame into `frame`, and return its microseconds. After the last comes the first."""
        stream, head, frame = self._stream, self._head, self.frame
        if not self._left:
            stream.rewind()
            self._left = self._frames
        self._left -= 1
        stream.read(head, 0, len(head))
        kind = head[0]
        if kind == show_format.NEW_GUESSES:
            self._add_up(self._guesses, 1)
            kind = show_format.FROM_LAST
        if kind == show_format.PLAIN:
            stream.read(frame, 0, len(frame))
        elif kind == show_format.FROM_LEFT:
            self._add_up(frame, self.colours)
        elif kind == show_format.FROM_LAST:
            stream.read(frame, 0, len(frame), 0, self._guesses)
        return head[1] | head[2] << 8 | head[3] << 16 | head[4] << 24

    def _add_up(self, target: bytearray, back: int) -> None:
        self._stream.read(target, 0, back)
        self._stream.read(target, back, len(target) - back, back)


def _check(file: "Any") -> None:
    magic, version, wanted = _unpack(file, show_format.SEAL)
    if magic != show_format.MAGIC:
        raise ValueError("it is not a show")
    if version != show_format.VERSION:
        raise ValueError(f"it is of version {version}, and this firmware plays version {show_format.VERSION}")
    piece, crc = memoryview(bytearray(1024)), 0
    while size := file.readinto(piece):
        crc = crc32(piece[:size], crc)
    if crc != wanted:
        raise ValueError("it is damaged or cut short")


def _unpack(file: "Any", fields: str) -> "Any":
    data = file.read(struct.calcsize(fields))
    if len(data) < struct.calcsize(fields):
        raise ValueError("it is cut short")
    return struct.unpack(fields, data)
