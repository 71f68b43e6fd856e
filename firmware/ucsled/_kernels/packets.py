"""Loops over the bytes of the serial pixel protocols, and what the two ports say and wait for."""

import micropython
from micropython import const

PONG = b"\xac"
GREETING = b"Ada\n"
ECHOES = (b"Ada^J", GREETING)  # as the greeting comes back from a tty that has echo on
GREETING_MS = const(1000)
SILENCE_MS = const(450)  # with the time that a stalled read takes to return, this stays under half a second
ANY_SIZE = const(-1)

_A = const(0x41)
_SMALL = const(0x20)  # the bit that makes a letter so
_SMALL_A = const(0x61)
_SMALL_D = const(0x64)
_SMALL_U = const(0x75)
_SMALL_W = const(0x77)
_HEADER_CHECK = const(0x55)
_ECHOED_NUMBER = const(0x5E4A)  # ^J, which the next frame's A would make a valid header
_TPM2_START = const(0xC9)
_TPM2_DATA = const(0xDA)
_TPM2_COMMAND = const(0xC0)
_TPM2_PING = const(0xAA)

_HEADER_BYTES = const(6)  # of Adalight and AWA
_CALIBRATION_BYTES = const(4)
_CHECK_BYTES = const(3)
_TPM2_HEADER_BYTES = const(4)


@micropython.viper
def find_header(data: ptr8, at: int, stop: int, tpm2_size: int) -> int:
    """Where the first header begins in `data[at:stop]`, or one that `stop` cuts short. Else `stop`.

    TPM2's two bytes turn up in pixels by chance, so a search in pixels gives the size to insist on.
    """
    while at < stop:
        if data[at] == _A:
            left = stop - at
            second = data[at + 1]
            third = data[at + 2]
            if second == _SMALL_D:  # Ada
                known = third == _SMALL_A
                if left > 4 and data[at + 3] << 8 | data[at + 4] == _ECHOED_NUMBER:
                    known = False
            elif second | _SMALL == _SMALL_W:  # Awa, AwA, AWa, AWA
                known = third | _SMALL == _SMALL_A
            elif second == _SMALL_U:  # Auw
                known = third == _SMALL_W
            elif left == 1:
                return at
            else:
                at += 1
                continue
            if left < 3 or (known and (left < 6 or data[at + 3] ^ data[at + 4] ^ data[at + 5] == _HEADER_CHECK)):
                return at
        elif data[at] == _TPM2_START:
            left = stop - at
            second = data[at + 1]
            if left == 1:
                return at
            if tpm2_size == ANY_SIZE:
                if second == _TPM2_DATA or second == _TPM2_COMMAND or second == _TPM2_PING:  # noqa: SIM109
                    return at
            elif second == _TPM2_DATA and (left < 4 or data[at + 2] << 8 | data[at + 3] == tpm2_size):
                return at
        at += 1
    return stop


@micropython.viper
def least_size(data: ptr8, at: int, stop: int, trust_tpm2: bool) -> int:
    """The bytes that the packet at `at` has for sure, by its header. 0 if `stop` cuts that short."""
    if stop - at < _TPM2_HEADER_BYTES:
        return 0
    if data[at] == _TPM2_START:
        return _TPM2_HEADER_BYTES + (data[at + 2] << 8 | data[at + 3]) + 1 if trust_tpm2 else 1
    if stop - at < _HEADER_BYTES:
        return 0
    number = data[at + 3] << 8 | data[at + 4]
    if data[at + 1] == _SMALL_D:
        return _HEADER_BYTES + 3 * number
    pixel_bytes = 3 if data[at + 1] == _SMALL_W else 4
    return _HEADER_BYTES + pixel_bytes * (number + 1) + (_CALIBRATION_BYTES if data[at + 2] == _A else 0) + _CHECK_BYTES


@micropython.viper
def copy(target: ptr8, source: ptr8, to: int, start: int, count: int) -> object:
    target = ptr8(int(target) + to)
    source = ptr8(int(source) + start)
    end = int(source) + (count & -4)
    while int(source) < end:  # four at a time, as a round takes longer than a byte
        target[0] = source[0]
        target[1] = source[1]
        target[2] = source[2]
        target[3] = source[3]
        target = ptr8(int(target) + 4)
        source = ptr8(int(source) + 4)
    end += count & 3
    while int(source) < end:
        target[0] = source[0]
        target = ptr8(int(target) + 1)
        source = ptr8(int(source) + 1)


@micropython.viper
def move_on(ring: ptr8, stop: int, new_stop: int, count: int, ring_bytes: int) -> object:
    """Move the `count` bytes before `stop` further round a ring, so that they end at `new_stop`."""
    while count:
        stop = (stop if stop else ring_bytes) - 1
        new_stop = (new_stop if new_stop else ring_bytes) - 1
        ring[new_stop] = ring[stop]
        count -= 1
