"""Finds Adalight, AWA and TPM2 packets in an inbox, and shows their frames."""

from micropython import const

from .._chain import Chain
from .._kernels.packets import ANY_SIZE, ECHOES
from .._pixels.loading import PIXEL_BYTES, RGB, RGBW, WORD, Source
from .inbox import PACKET_BYTES, Inbox

_A = const(0x41)  # the first byte of Adalight and AWA; as the third, it announces calibration bytes
_ADALIGHT = const(0x64)  # the second byte: d
_AWA_RGB = const(0x77)  # w
_AWA_RGBW = const(0x57)  # W
_NUMBER_AT = const(3)
_HEADER_BYTES = const(6)
_CALIBRATION_BYTES = const(4)
_CHECK_BYTES = const(3)
_IN_PLACE_OF_A = const(0xAA)  # as the last check byte

_TPM2_START = const(0xC9)
_TPM2_DATA = const(0xDA)
_TPM2_PING = const(0xAA)
_TPM2_END = const(0x36)
_TPM2_SIZE_AT = const(2)
_TPM2_HEADER_BYTES = const(4)
_STOP = b"ucsled:stop"  # as a TPM2 command, ends the server

_RGB_BYTES = const(3)
_PAUSE_MS = const(100)  # silence that ends a frame whose header does not tell its exact length
_LOOKAHEAD_BYTES = const(16)
_PIECE_BYTES = const(4092)  # whole pixels of either size, and checked in under a millisecond
_PIECE_PIXELS = const(4096)  # loaded in one go, while USB's callbacks wait
_LEAST_PIECE_BYTES = const(120)
_BAD = const(0)

SPARE_BYTES = const(384)
"""What a ring needs beyond the pixels of a frame: a USB packet, the lookahead, two least pieces and the framing."""


class Parser:
    """A packet always starts at the inbox's first byte. Each reader returns the bytes that it used, or
    `_BAD`. Then only one byte is dropped, so a good frame that a bad one swallowed is still found.

    Its methods are short, as MicroPython takes the frame of one with many values from the heap.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain, self._pixels = chain, chain.count
        self._black = Source(bytes(PIXEL_BYTES[WORD]), WORD)
        self._black.stride = 0
        self._sums = bytearray(4)
        self._usual_count = self._pixels  # of the last good frame
        self._tpm2_size = _RGB_BYTES * self._pixels
        self._ada_number = -1  # from the last good Adalight header
        self._ada_extra = False  # whether its frame held one pixel more than that
        self._running, self._fresh = True, False
        self._spilt = 0  # the packet's pixels that went into the strips before it was known to be good

    def run(self, inbox: Inbox) -> None:
        self._inbox, self._source = inbox, Source(inbox.data, RGB)
        self._room = inbox.ring_bytes - PACKET_BYTES - _LOOKAHEAD_BYTES
        while self._running:
            if not inbox.need(1):
                self._ada_number = -1
                self._await_host()
                continue
            try:
                used = self._packet()
            finally:
                if self._spilt:  # or a shorter frame would bring these pixels of a damaged one to light
                    self._chain.load(self._black, 0, self._spilt)
                    self._spilt = 0
            if used == _BAD:
                used = inbox.find_header(1, inbox.size, ANY_SIZE)
                if not self._ada_extra:  # these may be the pixel that was taken not to come
                    self._ada_number = -1
            inbox.drop(used)  # first, so that the next frame comes in while this one is encoded
            if self._fresh:
                self._fresh = False
                self._chain.show()

    def _await_host(self) -> None:
        """An echo of the greeting does not end the silence."""
        inbox = self._inbox
        while not inbox.size:
            inbox.await_host()
            for echo in ECHOES:
                if inbox.size and self._says(0, echo):
                    inbox.drop(len(echo))

    def _packet(self) -> int:
        if not self._header_at(0):
            return _BAD
        data, first = self._inbox.data, self._inbox.first
        if data[first] == _TPM2_START:
            return self._tpm2(data[first + 1], self._number(_TPM2_SIZE_AT))
        if data[first + 1] == _ADALIGHT:
            return self._adalight(self._number(_NUMBER_AT))
        return self._awa(data[first + 1], data[first + 2], self._number(_NUMBER_AT) + 1)

    def _tpm2(self, purpose: int, size: int) -> int:
        if purpose == _TPM2_PING and not size:  # the host tools send one behind each frame
            return self._ping()
        self._expect(_TPM2_HEADER_BYTES, size // _RGB_BYTES if purpose == _TPM2_DATA else 0, RGB, False)
        end = self._receive(_TPM2_HEADER_BYTES + size + 1)
        if end == _BAD or self._byte(end - 1) != _TPM2_END or self._ran_into_next(end):
            return _BAD
        if purpose == _TPM2_DATA:
            self._tpm2_size = size
            self._accept(self._count)
        elif purpose == _TPM2_PING:
            self._inbox.port.answer_ping()
        elif size == len(_STOP) and self._says(_TPM2_HEADER_BYTES, _STOP):
            self._running = False
        return end

    def _ping(self) -> int:
        if not self._inbox.need(_TPM2_HEADER_BYTES + 1) or self._byte(_TPM2_HEADER_BYTES) != _TPM2_END:
            return _BAD
        self._inbox.port.answer_ping()
        return _TPM2_HEADER_BYTES + 1

    def _says(self, at: int, text: bytes) -> bool:
        for byte in text:
            if not self._inbox.need(at + 1) or self._byte(at) != byte:
                return False
            at += 1
        return True

    def _awa(self, second: int, third: int, count: int) -> int:
        self._expect(_HEADER_BYTES, count, RGB if second == _AWA_RGB else RGBW if second == _AWA_RGBW else WORD, True)
        end = _HEADER_BYTES + self._stride * count + _CALIBRATION_BYTES * (third == _A) + _CHECK_BYTES
        end = self._receive(end)
        if end == _BAD or not self._sums_stand_at(end - _CHECK_BYTES):
            return _BAD
        self._accept(count)
        return end

    def _sums_stand_at(self, at: int) -> bool:
        data, index = self._inbox.data, self._inbox.index(at)
        sums = self._sums
        last = _IN_PLACE_OF_A if sums[2] == _A else sums[2]
        return data[index] == sums[0] and data[index + 1] == sums[1] and data[index + 2] == last

    def _adalight(self, number: int) -> int:
        """Some hosts send the count and some the count less one. What follows the frame tells which."""
        self._expect(_HEADER_BYTES, number, RGB, False)
        end = self._receive(_HEADER_BYTES + _RGB_BYTES * number)
        if end == _BAD:
            return _BAD
        if number == self._ada_number:
            extra = self._ada_extra
        elif number >= self._pixels and not self._holds_header(end):
            extra = False  # such a pixel would lie beyond the strip
        elif self._ends_at(end):
            extra = False
        elif not self._inbox.need(end + _RGB_BYTES):
            return _BAD
        else:
            extra = number + 1 == self._pixels or self._ends_at(end + _RGB_BYTES)
        self._ada_number = -1
        end += _RGB_BYTES * extra
        if not self._inbox.need(end) or self._ran_into_next(end):
            return _BAD
        self._ada_number, self._ada_extra = number, extra
        self._accept(number + extra)
        return end

    def _expect(self, pixels_at: int, count: int, layout: int, summed: bool) -> None:
        """Note what the header says of the packet."""
        self._pixels_at, self._count = pixels_at, count
        self._source.layout, self._summed = layout, summed
        self._source.stride = self._stride = PIXEL_BYTES[layout]
        sums = self._sums
        sums[0] = sums[1] = sums[2] = sums[3] = 0
        self._checked = pixels_at if summed else 1  # how far it is summed, or else known to hold no header

    def _receive(self, size: int) -> int:
        """Read a packet of `size` bytes, checking it as it comes. Returns where it ends in the inbox."""
        if size > self._room:
            size = self._shorten(size)
        reached = 0
        while reached < size:
            reached = min(size, reached + _PIECE_BYTES)
            if not self._inbox.need(reached):
                return _BAD
            self._check(min(reached, size - _CHECK_BYTES))
        return size

    def _check(self, stop: int) -> None:
        if stop <= self._checked:
            return
        if self._summed:
            self._inbox.add_to_sums(self._checked, stop, self._sums)
            self._checked = stop
        else:
            self._checked = self._inbox.find_header(self._checked, stop, self._tpm2_size)

    def _shorten(self, size: int) -> int:
        """Let pieces of a packet go until the rest fits the inbox, and return the size of that.

        They are pixels beyond the last strip, unless the inbox is too small for those before. Then they
        are the first pixels, which spill into the strips.
        """
        room = self._room
        kept = self._pixels_at + self._stride * min(self._count, self._pixels)
        if kept + 2 * _LEAST_PIECE_BYTES > room:
            kept, room = self._pixels_at, room - room // 8  # USB needs some while the rest is loaded
        piece = min(_PIECE_BYTES, (room - kept) // 2) // self._stride * self._stride
        searched = 1
        while size > room:
            if not self._let_go(kept, piece, searched):
                return _BAD
            searched = kept
            size -= piece
        return size

    def _let_go(self, kept: int, piece: int, searched: int) -> bool:
        """False if the packet has stopped, or the next one has begun."""
        seen = kept + piece + _LOOKAHEAD_BYTES
        spill = self._count > 0 and kept == self._pixels_at
        if not self._inbox.need(seen) or self._next_begins(searched, seen, spill):
            return False
        if self._summed:
            self._check(kept + piece)
        if spill:
            self._load(piece // self._stride)
        self._inbox.drop(piece, kept)
        self._checked = kept
        return True

    def _next_begins(self, at: int, stop: int, only_usual: bool) -> bool:
        """Noise can announce 64 kB, and a real header within ends that early. Among pixels that are to be shown,
        one counts only if it announces as many as this frame or the last.
        """
        while (at := self._inbox.find_header(at, stop, self._tpm2_size)) < stop - _HEADER_BYTES:
            if not only_usual or self._byte(at) == _TPM2_START:
                return True
            number = self._number(at + _NUMBER_AT)
            if abs(number - self._count) <= 1 or abs(number - self._usual_count) <= 1:
                return True
            at += 1
        return False

    def _accept(self, count: int) -> None:
        if count:
            self._load(count - self._spilt)
            self._usual_count, self._spilt, self._fresh = count, 0, True

    def _load(self, count: int) -> None:
        """Load the next pixels, from behind the header. The ring may wrap among them."""
        source, stride = self._source, self._stride
        count, at = min(count, self._pixels - self._spilt), self._pixels_at
        while count > 0:
            source.offset = self._inbox.index(at)
            here = min(count, _PIECE_PIXELS, (self._inbox.ring_bytes - source.offset + stride - 1) // stride)
            self._spilt += here
            self._chain.load(source, self._spilt - here, here)
            at += here * stride
            count -= here

    def _byte(self, at: int) -> int:
        return self._inbox.data[self._inbox.index(at)]

    def _number(self, at: int) -> int:
        data, index = self._inbox.data, self._inbox.index(at)
        return data[index] << 8 | data[index + 1]

    def _header_at(self, at: int) -> bool:
        inbox, first = self._inbox, self._byte(at)
        if first != _A and first != _TPM2_START:
            return False
        stop = at + (_HEADER_BYTES if first == _A else _TPM2_HEADER_BYTES)
        # Two bytes first, so that noise does not wait for more.
        if inbox.size < stop and not (inbox.need(at + 2) and inbox.find_header(at, at + 2, ANY_SIZE) == at):
            return False
        return inbox.need(stop) and inbox.find_header(at, stop, ANY_SIZE) == at

    def _ends_at(self, at: int) -> bool:
        """Whether a pause or a header comes at `at`."""
        return not self._inbox.need(at + 1, _PAUSE_MS) or self._header_at(at)

    def _holds_header(self, end: int) -> bool:
        return self._inbox.find_header(self._checked, end, self._tpm2_size) < end

    def _ran_into_next(self, end: int) -> bool:
        """Whether a packet without a checksum was cut and filled up from the next one."""
        return self._holds_header(end) and not self._ends_at(end)
