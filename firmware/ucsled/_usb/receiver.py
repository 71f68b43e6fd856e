"""Keeps a transfer waiting on the data port's OUT endpoint, and puts what it brings into the inbox.

A transfer ends only when it is full or a packet is short, and it cannot be called back. So a long one is asked
for only while a frame's header promises that many packets. The rest comes packet by packet.

USB's callbacks run at any branch of bytecode, so what they share with other code is native.
"""

import sys

import micropython
from micropython import const

from .._kernels import packets
from .inbox import PACKET_BYTES, Inbox

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LONGEST_TRANSFER_BYTES = const(12288)  # so that a frame is checked while it comes
_HEADER_BYTES = const(6)  # at most
_TRAILER_BYTES = const(7)  # at most, behind the pixels
_CARRY_BYTES = const(5)  # of the packet before, as a header may have begun there

# What the sender has shown of itself. One that writes a header or a trailer by itself still writes whole.
_WRITES_WHOLE = const(0)
_CUT_OR_DIED = const(1)
_CUTS = const(2)

# From 1.29 on, a short packet before a transfer's last can lose the packet after it.
_CUTS_LOSE_DATA = sys.implementation.version[:2] >= (1, 29)
# The pixels may end a write, so there a transfer must not have a packet for the rest of the trailer alone.
_LEAST_IN_LAST_PACKET_BYTES = _TRAILER_BYTES if _CUTS_LOSE_DATA else 1


class Receiver:
    """Where bytes may be missing, it makes a gap. To the parser that is a silence, so no frame reaches across."""

    def __init__(self, usb: "Any", endpoint: int, inbox: Inbox) -> None:
        self.inbox, self._usb, self._endpoint = inbox, usb, endpoint
        self.enabled = False
        self.gap: tuple[int, int] | None = None  # where the bytes behind it start and end in the ring
        self._ring = memoryview(inbox.data)
        self._end = 0  # of the bytes that have come, in the ring
        # With room for a second packet, which 1.29 can add after a cut.
        self._packet = bytearray(_CARRY_BYTES + 2 * PACKET_BYTES)
        self._packet_place = memoryview(self._packet)[_CARRY_BYTES : _CARRY_BYTES + PACKET_BYTES]
        self._asked_bytes = 0  # by the waiting transfer
        self.expect_new_sender()

    @micropython.native
    def new_bytes(self) -> int:
        """How many have come behind those that the inbox holds."""
        inbox = self.inbox
        return (self._end - inbox.first - inbox.size) % inbox.ring_bytes

    def expect_new_sender(self) -> None:
        self._sender = _WRITES_WHOLE
        self._due_bytes = 0  # that the frame still has for sure; below 0, a header has begun so far back
        self.suspect_waiting_transfer()

    @micropython.native
    def suspect_waiting_transfer(self) -> bool:
        """Whether a long transfer waits. Its sender is slow or dead, and only its bytes will tell which."""
        self._doubted = self._asked_bytes > PACKET_BYTES
        return self._doubted

    def cross_gap(self) -> None:
        """The parser has used or dropped all that came before."""
        if self.gap:
            self.inbox.first, self._end = self.gap
            self.gap = None

    def on_silence(self) -> None:
        self._due_bytes = 0
        if self._sender == _CUT_OR_DIED:
            self._sender = _WRITES_WHOLE

    def on_bus_reset(self) -> None:
        self._asked_bytes = 0
        self.gap = self.gap or (self._end, self._end)
        self.expect_new_sender()

    @micropython.native
    def ask(self) -> None:
        """Start a transfer, unless one waits or the ring is full."""
        if self._asked_bytes or self.gap or not self.enabled:
            return
        inbox, start = self.inbox, self._end
        free = (inbox.first - start - 1) % inbox.ring_bytes
        if free < PACKET_BYTES:
            return
        size, place = PACKET_BYTES, self._packet_place
        if self._due_bytes > PACKET_BYTES and self._sender == _WRITES_WHOLE:
            room = min(free, len(inbox.data) - 1 - start, _LONGEST_TRANSFER_BYTES)
            size = min(self._due_bytes + PACKET_BYTES - _LEAST_IN_LAST_PACKET_BYTES, room) & -PACKET_BYTES
            if size > PACKET_BYTES:
                place = self._ring[start : start + size]
        if self._usb.submit_xfer(self._endpoint, place):
            self._asked_bytes = size

    @micropython.native
    def on_transfer(self, count: int) -> None:
        asked, self._asked_bytes = self._asked_bytes, 0
        among_pixels = self._due_bytes > 0 or count > _HEADER_BYTES
        if count > asked:  # two packets that 1.29 has joined after a cut
            self.gap = self._end, self._end
        elif asked == PACKET_BYTES:
            self._take_packet(count)
        elif not (self._doubted and self._take_new_start(count)):
            self._follow_headers(self.inbox.data, self._end, count)
            self._end = self._wrap(count)
            if count < asked - PACKET_BYTES and _CUTS_LOSE_DATA:
                self.gap = self._end, self._end
        self._doubted = False
        if self._sender == _CUT_OR_DIED:
            self._sender = _CUTS
        elif count < asked and among_pixels and self._due_bytes > _TRAILER_BYTES and self._sender == _WRITES_WHOLE:
            self._sender = _CUT_OR_DIED
        self.ask()

    @micropython.native
    def _take_packet(self, count: int) -> None:
        packet = self._packet
        packets.copy(self.inbox.data, packet, self._end, _CARRY_BYTES, count)
        self._end = self._wrap(count)
        if self._sender != _CUTS:
            self._follow_headers(packet, _CARRY_BYTES, count)

    @micropython.native
    def _follow_headers(self, data: bytearray, start: int, count: int) -> None:
        """Work out what is due behind these new bytes."""
        if self._due_bytes >= count:
            self._due_bytes -= count
        else:
            self._due_bytes = _still_due(data, start + self._due_bytes, start + count, start)
            packets.copy(self._packet, data, 0, max(0, start + count - _CARRY_BYTES), _CARRY_BYTES)

    def _take_new_start(self, count: int) -> bool:
        """A write starts a packet. If a header does, all before it was a dead sender's."""
        inbox, stop = self.inbox, self._end + count
        for at in range(self._end, stop, PACKET_BYTES):
            if packets.find_header(inbox.data, at, stop, packets.ANY_SIZE) == at:
                self._due_bytes = max(0, _still_due(inbox.data, at, stop, at))
                self.gap = at % inbox.ring_bytes, self._wrap(count)
                return True
        return False

    @micropython.native
    def _wrap(self, count: int) -> int:
        """Bring new bytes that lie beyond the ring round to its start, and return where they end."""
        inbox, end = self.inbox, self._end + count
        if end >= inbox.ring_bytes:
            end -= inbox.ring_bytes
            packets.copy(inbox.data, inbox.data, 0, inbox.ring_bytes, end)
        return end


@micropython.native
def _still_due(data: bytearray, at: int, stop: int, packet_at: int) -> int:
    """How far beyond `stop` the last frame reaches that begins in `data[at:stop]`.

    A TPM2 header turns up in noise by chance, so it counts only behind a frame or at the start of a USB packet.
    """
    while at < stop:
        found: int = packets.find_header(data, at, stop, packets.ANY_SIZE)
        size: int = packets.least_size(data, found, stop, found == at or found == packet_at)  # noqa: SIM109
        if not size:
            return found - stop
        at = found + size
    return at - stop
