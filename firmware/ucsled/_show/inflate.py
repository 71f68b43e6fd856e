"""Reads a raw DEFLATE stream (RFC 1951) from a file.

MicroPython's `deflate` goes bit by bit, which takes longer than a large frame lasts.
"""

from array import array

from micropython import const

from .._kernels import show as kernels
from .._kernels.show import BIT, DISTANCES, IN_BLOCK, LAST_BIT, LITERALS, MATCH_LEFT, WINDOW_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_COPY = const(-1)
_ITSELF = bytes(range(256))
_SOURCE_BYTES = const(2048)
_MATCH_BYTES = const(16)  # more than a length and its distance take
_HEADER_BYTES = const(600)  # more than a block's header takes
_LITERAL_SYMBOLS = const(288)
_DISTANCE_SYMBOLS = const(32)
_LONGEST_RUN = const(138)
_STORED = const(0)
_FIXED = const(1)
_DYNAMIC = const(2)
_LENGTH_ORDER = b"\x10\x11\x12\x00\x08\x07\x09\x06\x0a\x05\x0b\x04\x0c\x03\x0d\x02\x0e\x01\x0f"


class Inflater:
    def __init__(self, window_bits: int) -> None:
        self._window = bytearray(1 << window_bits)
        self._source = bytearray(_SOURCE_BYTES)
        self._tables = bytearray(4 * kernels.TABLE_ENTRIES)
        self._lengths = bytearray(_LITERAL_SYMBOLS + _DISTANCE_SYMBOLS + _LONGEST_RUN)
        self._literals = array("I", map(_literal, range(_LITERAL_SYMBOLS)))
        self._distances = array("I", map(_distance, range(_DISTANCE_SYMBOLS)))
        self._state = array("I", [0] * kernels.STATE_WORDS)
        self._state[LAST_BIT] = 8 * (_SOURCE_BYTES - _MATCH_BYTES)
        self._state[WINDOW_MASK] = len(self._window) - 1

    def open(self, file: "Any") -> None:
        """The stream starts where the file stands."""
        self._file, self._start = file, file.tell()
        self.rewind()

    def rewind(self) -> None:
        state = self._state
        state[BIT] = state[IN_BLOCK] = state[MATCH_LEFT] = 0
        self._at = self._stored_left = 0
        self._source_at: int = self._start
        self._need(_SOURCE_BYTES + 1)

    def read(self, target: bytearray, at: int, count: int, back: int = _COPY, guesses: "Any" = _ITSELF) -> None:
        """Put the next bytes into `target`, as `kernels.restore` does."""
        window, state = self._window, self._state
        while count:
            start = self._at
            stop = min(start + count, len(window))
            self._need(_HEADER_BYTES)
            if state[IN_BLOCK]:
                stop = kernels.expand(start, 0, stop, window, self._source, self._tables, state)
            elif self._stored_left:
                offset = state[BIT] >> 3
                size = min(stop - start, self._stored_left, _SOURCE_BYTES - offset)
                kernels.restore(window, self._source, start, offset, size, _COPY, guesses)
                state[BIT] += 8 * size
                self._stored_left -= size
                stop = start + size
            else:
                self._begin_block()
                continue
            kernels.restore(target, window, at, start, stop - start, back, guesses)
            self._at = stop & state[WINDOW_MASK]
            at += stop - start
            count -= stop - start

    def _need(self, size: int) -> None:
        """Have that many bytes of the file ahead in `_source`, as far as it goes."""
        used = self._state[BIT] >> 3
        if used + size > _SOURCE_BYTES:
            self._source_at += used
            self._state[BIT] &= 7
            self._file.seek(self._source_at)
            if not self._file.readinto(self._source):
                raise ValueError("it ends early")

    def _take(self, bits: int) -> int:
        """Up to 8 of them."""
        source, bit = self._source, self._state[BIT]
        self._state[BIT] = bit + bits
        return (source[bit >> 3] | source[(bit >> 3) + 1] << 8) >> (bit & 7) & (1 << bits) - 1

    def _begin_block(self) -> None:
        take, state, lengths = self._take, self._state, self._lengths
        kind = take(3) >> 1  # whether it is the last is of no use, as the frames are counted
        if kind == _STORED:
            take(-state[BIT] & 7)
            self._stored_left = take(8) | take(8) << 8
            state[BIT] += 16  # the same, inverted
            return
        if kind == _FIXED:
            literals, distances = _LITERAL_SYMBOLS, _DISTANCE_SYMBOLS
            lengths[: literals + distances] = b"\x08" * 144 + b"\x09" * 112 + b"\x07" * 24 + b"\x08" * 8 + b"\x05" * 32
        elif kind == _DYNAMIC:
            literals, distances, given = 257 + take(5), 1 + take(5), 4 + take(4)
            for place in range(len(_LENGTH_ORDER)):
                lengths[_LENGTH_ORDER[place]] = take(3) if place < given else 0
            self._build(0, len(_LENGTH_ORDER), LITERALS)
            state[BIT] = kernels.read_lengths(0, state[BIT], literals + distances, lengths, self._source, self._tables)
        else:
            raise ValueError("a block is of no known kind")
        self._build(0, literals, LITERALS)
        self._build(literals, distances, DISTANCES)
        state[IN_BLOCK] = 1

    def _build(self, first: int, count: int, table: int) -> None:
        meanings = self._distances if table == DISTANCES else self._literals
        if not kernels.build(0, memoryview(self._lengths)[first:], count, meanings, self._tables, table):
            raise ValueError("a block's code is not complete")


def _literal(symbol: int) -> int:
    """A byte, the end of the block, or as 256 more than it, the length of a match."""
    if symbol <= 264:
        return kernels.meaning(symbol if symbol <= 256 else symbol + 2)
    if symbol >= 285:
        return kernels.meaning(256 + 258)
    extra_bits, step = divmod(symbol - 261, 4)
    return kernels.meaning(256 + 3 + (4 + step << extra_bits), extra_bits)


def _distance(symbol: int) -> int:
    if symbol < 4:
        return kernels.meaning(symbol + 1)
    extra_bits, step = divmod(min(symbol, 29) - 2, 2)
    return kernels.meaning(1 + (2 + step << extra_bits), extra_bits)
