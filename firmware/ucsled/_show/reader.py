"""The frames of a stored show."""

import gc
import struct
from binascii import crc32

from .._common import show_format
from .inflate import Inflater

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Header:
    """Checks the whole file, so that no damage reaches the lights. Raises ValueError with the cause."""

    def __init__(self, file: "Any") -> None:
        _check(file)
        file.seek(struct.calcsize(show_format.SEAL))
        self.pixels, self.frames, _, self.colours, self.window_bits = _unpack(file, show_format.HEADER)
        self.stream_at = file.tell()


class Readers:
    """Shows take turns with these, as each is large. A new one suits every show that was named to `expect`."""

    def __init__(self) -> None:
        self._frame_bytes = self._window_bits = 0
        self._free: list[Reader] = []

    def expect(self, header: Header) -> None:
        self._frame_bytes = max(self._frame_bytes, header.pixels * header.colours)
        self._window_bits = max(self._window_bits, header.window_bits)

    def reserve(self, count: int) -> None:
        """Have just so many ready."""
        self._free = [self.take() for _ in range(count)]

    def take(self) -> "Reader":
        while self._free:
            if self._free[-1].size == (self._frame_bytes, self._window_bits):
                return self._free.pop()
            self._free.pop()
        gc.collect()  # or the large buffers would lie beyond the garbage of the check
        return Reader(self._frame_bytes, self._window_bits)

    def give_back(self, reader: "Reader") -> None:
        self._free.append(reader)


class Reader:
    def __init__(self, frame_bytes: int, window_bits: int) -> None:
        self.size = frame_bytes, window_bits
        self.frame = bytearray(frame_bytes)
        self._stream = Inflater(window_bits)
        self._head, self._guesses = bytearray(struct.calcsize(show_format.FRAME)), bytearray(256)

    def open(self, file: "Any", header: Header) -> None:
        self._frames = self._left = header.frames
        self._colours, self._frame_bytes = header.colours, header.pixels * header.colours
        file.seek(header.stream_at)
        self._stream.open(file)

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
            self._add_up(self._guesses, len(self._guesses), 1)
            kind = show_format.FROM_LAST
        if kind == show_format.PLAIN:
            stream.read(frame, 0, self._frame_bytes)
        elif kind == show_format.FROM_LEFT:
            self._add_up(frame, self._frame_bytes, self._colours)
        elif kind == show_format.FROM_LAST:
            stream.read(frame, 0, self._frame_bytes, 0, self._guesses)
        return head[1] | head[2] << 8 | head[3] << 16 | head[4] << 24

    def _add_up(self, target: bytearray, size: int, back: int) -> None:
        self._stream.read(target, 0, back)
        self._stream.read(target, back, size - back, back)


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
