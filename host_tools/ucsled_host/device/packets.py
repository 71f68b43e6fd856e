"""Builds the packets that the host sends to the stream server."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

REPL_BYTES_PER_S, DATA_BYTES_PER_S = 93_000, 600_000
"""What each port takes on every supported release. `make bench` checks them on the emulated chip."""
DATA_BYTES_PER_S_FROM_1_29 = 950_000
"""MicroPython 1.29 gives the data port a second buffer. This is from a stand-in for that release."""

PING, PONG = b"\xc9\xaa\x00\x00\x36", b"\xac"
STOP = b"\xc9\xc0\x00\x0bucsled:stop\x36"

_HEADER_CHECK = 0x55
_IN_PLACE_OF_A = 0xAA  # so that the last check byte never looks like the start of a header


def frame_packet(values: NDArray[np.integer[Any]], depths: NDArray[np.int64]) -> bytes:
    """From rows of three or four values. AWA for plain RGB; for white or 10 bits, the firmware's own pixel words."""
    if values[:, 3:].any() or depths.max() > 8:
        red, green, blue, *white = values.T.astype(np.int64)
        words = (white[0] << 24 if white else 0) | red << 2 * depths | green << depths | blue
        magic, payload = b"Auw", words.astype("<u4").tobytes()
    else:
        magic, payload = b"Awa", values[:, :3].astype(np.uint8).tobytes()
    high, low = divmod(len(values) - 1, 256)
    return b"".join((magic, bytes((high, low, high ^ low ^ _HEADER_CHECK)), payload, _check_bytes(payload)))


def _check_bytes(payload: bytes) -> bytes:
    data = np.frombuffer(payload, np.uint8)
    positions, weights = _ramps(len(data))
    first, second, third = (int(total) % 255 for total in (data.sum(), weights @ data, (data ^ positions).sum()))
    return bytes((first, second, _IN_PLACE_OF_A if third == ord("A") else third))


@functools.lru_cache(maxsize=8)
def _ramps(size: int) -> tuple[NDArray[np.uint8], NDArray[np.int64]]:
    """Each byte's position, and how often it counts in the sum of the running sums."""
    return np.arange(size).astype(np.uint8), np.arange(size, 0, -1, dtype=np.int64)
