"""xLights and FPP sequences (.fseq): versions 1 and 2; plain, zstd or zlib; whole or sparse."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import BinaryIO, NamedTuple

import numpy as np
import zstandard
from numpy.typing import NDArray

from ..errors import UcsledError
from ..files.limits import SEQUENCE_BYTES, SEQUENCE_CHANNELS, SEQUENCE_FRAMES

MAGICS = (b"PSEQ", b"FSEQ")
_COMMON = struct.Struct("<4sHBBHIIB")
_HEADER_BYTES = {1: 28, 2: 32}
_VARIABLE = struct.Struct("<H2s")  # a variable header's bytes, these included, and its code
_MEDIA_FILE = b"mf"
_LONGEST_NAME = 255
_PLAIN, _ZSTD, _ZLIB = range(3)
_PIECE_BYTES = 1 << 18
_ZSTD_INPUT_BYTES = 256  # zstd expands up to 32,000 times, so this bounds one step at 8 MB


class _Piece(NamedTuple):
    """Channels that are wanted, and that the file has."""

    stored_at: int
    wanted_at: int
    channels: int


class Sequence:
    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            head = file.read(1 << 16)
            size = file.seek(0, io.SEEK_END)
        if len(head) < min(_HEADER_BYTES.values()):
            raise self._damaged("it ends inside its header")
        _, self._data_at, _, version, _, self._channels, self.frames, step_ms = _COMMON.unpack_from(head)
        if version not in _HEADER_BYTES:
            raise UcsledError(f"{path} is version {version} of the format; ucsled reads versions 1 and 2")
        for broken, cause in (
            (not self._channels, "its header gives 0 channels"),
            (not self.frames, "its header gives no frames"),
            (not step_ms, "its header gives 0 ms a frame"),
            (self._data_at < _HEADER_BYTES[version], "its data would start inside its header"),
            (self._data_at > size, "it is cut short before its data"),
        ):
            if broken:
                raise self._damaged(cause)
        SEQUENCE_CHANNELS.check(self._channels, path)
        SEQUENCE_FRAMES.check(self.frames, path)
        SEQUENCE_BYTES.check(self._channels * self.frames, path)
        self.step_s: float = step_ms / 1000
        self._compression = _PLAIN
        self._blocks: list[tuple[int, int]] = []  # first frame, bytes
        self._ranges = [(0, self._channels)]  # first channel, channels
        tables_end = self._read_tables(head) if version == 2 else _HEADER_BYTES[version]
        self.sound = _sound(head[tables_end : self._data_at])
        """The name of the sound file that goes with it, or ""."""
        if self._compression == _PLAIN:
            self._blocks = [(0, self._channels * self.frames)]
        if (missing := self._data_at + sum(length for _, length in self._blocks) - size) > 0:
            raise self._damaged(f"it is cut short by {missing} bytes")

    def lacks(self, channels: range) -> list[range]:
        """Those of these channels, counted from 0, that the file does not hold."""
        gaps, at = [], channels.start
        for start, length in sorted(each for each in self._ranges if each[1]):
            gaps.append(range(at, min(start, channels.stop)))
            at = max(at, start + length)
        return list(filter(None, [*gaps, range(at, channels.stop)]))

    def read(self, runs: list[range]) -> Iterator[NDArray[np.uint8]]:
        """These channels of each frame, end to end. Those that the file lacks are 0."""
        pieces, count = list(self._pieces(runs)), sum(map(len, runs))
        for values in self._sought(pieces) if self._compression == _PLAIN else self._unpacked(pieces):
            frame = bytearray(count)
            for (_, at, channels), data in zip(pieces, values, strict=True):
                frame[at : at + channels] = data
            yield np.frombuffer(frame, np.uint8)

    def check(self) -> None:
        """Find damage that only shows on unpacking."""
        for _ in self._unpacked([]) if self._compression != _PLAIN else ():
            pass

    def _read_tables(self, head: bytes) -> int:
        """Returns where they end."""
        self._compression, blocks, ranges = head[20] & 15, (head[20] >> 4 << 8) + head[21], head[22]
        if self._compression > _ZLIB:
            raise self._damaged(f"its header gives the unknown compression {self._compression}")
        ranges_at = 32 + 8 * blocks
        if ranges_at + 6 * ranges > self._data_at:
            raise self._damaged("its tables run into its data")
        # Writers reserve entries, and leave those that they did not need empty.
        self._blocks = [block for block in struct.iter_unpack("<II", head[32:ranges_at]) if block[1]]
        firsts = [first for first, _ in self._blocks]
        if self._compression and (firsts[:1] != [0] or firsts != sorted(firsts) or firsts[-1] > self.frames):
            raise self._damaged("its table of compressed blocks is out of order")
        if ranges:
            numbers = [
                int.from_bytes(head[at : at + 3], "little") for at in range(ranges_at, ranges_at + 6 * ranges, 3)
            ]
            self._ranges = list(zip(numbers[::2], numbers[1::2], strict=True))
            if sum(numbers[1::2]) != self._channels:
                raise self._damaged(f"its sparse ranges hold {sum(numbers[1::2])} channels, not {self._channels}")
        return ranges_at + 6 * ranges

    def _pieces(self, runs: list[range]) -> Iterator[_Piece]:
        wanted_at = 0
        for run in runs:
            stored_at = 0
            for start, length in self._ranges:
                low, high = max(start, run.start), min(start + length, run.stop)
                if low < high:
                    yield _Piece(stored_at + low - start, wanted_at + low - run.start, high - low)
                stored_at += length
            wanted_at += len(run)

    def _sought(self, pieces: list[_Piece]) -> Iterator[list[bytes]]:
        """Each frame's pieces from a plain file, of which nothing else is read."""
        with self._path.open("rb") as file:
            for number in range(self.frames):
                values = []
                for at, _, channels in pieces:
                    file.seek(self._data_at + number * self._channels + at)
                    values.append(file.read(channels))
                    if len(values[-1]) < channels:
                        raise self._damaged(f"frame {number + 1} of {self.frames} is missing")
                yield values

    def _unpacked(self, pieces: list[_Piece]) -> Iterator[list[bytes]]:
        """Each frame's pieces from a compressed file."""
        ends = [*(first for first, _ in self._blocks[1:]), self.frames]
        with self._path.open("rb") as file:
            at = self._data_at
            for (number, length), end in zip(self._blocks, ends, strict=True):
                file.seek(at)
                at += length
                held = bytearray()
                try:
                    for piece in self._unpack(file, length):
                        held += piece
                        while len(held) >= self._channels and number < end:
                            yield [bytes(held[start : start + channels]) for start, _, channels in pieces]
                            del held[: self._channels]
                            number += 1
                        if held and number == end:
                            raise self._damaged(f"the block before frame {end + 1} holds more than its frames")
                except (zlib.error, zstandard.ZstdError) as error:
                    raise self._damaged(f"frame {min(number + 1, end)} does not unpack ({error})") from None
                if number < end:
                    raise self._damaged(f"frame {number + 1} of {self.frames} is missing")

    def _unpack(self, file: BinaryIO, length: int) -> Iterator[bytes]:
        inflater, unzstd = zlib.decompressobj(wbits=47), zstandard.ZstdDecompressor().decompressobj()
        while data := file.read(min(length, _ZSTD_INPUT_BYTES if self._compression == _ZSTD else _PIECE_BYTES)):
            length -= len(data)
            if self._compression == _ZSTD:
                yield unzstd.decompress(data)
                if unzstd.eof:
                    return
            else:
                while not inflater.eof and (piece := inflater.decompress(data, _PIECE_BYTES)):
                    yield piece
                    data = inflater.unconsumed_tail
        if self._compression == _ZLIB and not inflater.eof:
            raise zlib.error("its block ends early")

    def _damaged(self, cause: str) -> UcsledError:
        return UcsledError(f"{self._path} is damaged: {cause}")


def _sound(headers: bytes) -> str:
    """From the variable headers. Damage there is no reason to refuse the lights."""
    at = 0
    while at + _VARIABLE.size < len(headers):
        length, code = _VARIABLE.unpack_from(headers, at)
        if code == _MEDIA_FILE:
            path = headers[at + _VARIABLE.size : at + length].partition(b"\0")[0].decode(errors="replace")
            return PureWindowsPath(path.strip()).name[:_LONGEST_NAME]  # which takes either kind of slash
        at += max(length, _VARIABLE.size)
    return ""
