"""What a GIF or a PNG would unpack to, from its blocks and without decoding them."""

import io
import struct
from itertools import count
from typing import Any, BinaryIO, NamedTuple

from ..files.limits import ANIMATION_FRAMES, PICTURE_BLOCKS

_GIF_SCREEN = struct.Struct("<6xHHB2x")  # width, height, flags
_GIF_PLACE = struct.Struct("<4HB")  # left, top, width, height, flags
_GIF_EXTENSION, _GIF_IMAGE, _GIF_END = b"!", b",", b";"
_GIF_FRAME_CONTROL = b"\xf9"
_GIF_HAS_PALETTE = 0x80
_PNG_CHUNK = struct.Struct(">I4s")  # length, kind
_PNG_SIZE = struct.Struct(">II")
_PNG_SIGNATURE_BYTES, _PNG_CRC_BYTES = 8, 4


class Outline(NamedTuple):
    size: tuple[int, int]
    frames: int
    """Those that the file begins or announces, whole or not."""
    ended: bool
    """Whether it has its end mark. What follows that is no part of the picture."""


def gif_outline(file: BinaryIO) -> Outline:
    def skip_palette(flags: int) -> None:
        file.seek(3 << (flags & 7) + 1 if flags & _GIF_HAS_PALETTE else 0, io.SEEK_CUR)

    width, height, flags = _fields(file, _GIF_SCREEN)
    skip_palette(flags)
    frames, announced, blocks = 0, False, count(1)
    while (kind := file.read(1)) not in (_GIF_END, b""):
        PICTURE_BLOCKS.check(next(blocks))
        if kind == _GIF_IMAGE:
            left, top, columns, rows, flags = _fields(file, _GIF_PLACE)
            skip_palette(flags)
            width, height = max(width, left + columns), max(height, top + rows)  # Pillow widens the screen to fit
            frames, announced = frames + 1, False
            ANIMATION_FRAMES.check(frames)
        if kind in (_GIF_IMAGE, _GIF_EXTENSION):
            label = file.read(1)  # or an image's code size
            while (length := file.read(1)) not in (b"\0", b""):
                PICTURE_BLOCKS.check(next(blocks))
                file.seek(length[0], io.SEEK_CUR)
            announced |= kind == _GIF_EXTENSION and (label == _GIF_FRAME_CONTROL or not length)
    return Outline((width, height), frames + (announced and not kind), kind == _GIF_END)


def png_outline(file: BinaryIO) -> Outline:
    file.seek(_PNG_SIGNATURE_BYTES)
    width = height = frames = announced = 0
    for block in count(1):
        PICTURE_BLOCKS.check(block)
        length, kind = _fields(file, _PNG_CHUNK)
        if kind == b"IEND" or not any(kind):
            break
        end = file.tell() + length + _PNG_CRC_BYTES
        if kind == b"IHDR":
            width, height = map(max, (width, height), _fields(file, _PNG_SIZE))
        if kind == b"acTL":
            announced = int.from_bytes(file.read(4))
        frames += kind == b"fcTL"
        file.seek(end)
    return Outline((width, height), max(frames, announced, 1), kind == b"IEND")


def _fields(file: BinaryIO, layout: struct.Struct) -> tuple[Any, ...]:
    """Behind the file's end they are 0."""
    return layout.unpack(file.read(layout.size).ljust(layout.size, b"\0"))
