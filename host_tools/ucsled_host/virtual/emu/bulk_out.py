"""Gives the bulk OUT endpoints both of their buffers. rp2040py has one, and TinyUSB uses two from 0.21 on."""

from collections import defaultdict, deque
from typing import Any

from ..pico import PACKET_BYTES
from .clocking import Tap

REGISTERS = 0x5011_0000

_BUFF_STATUS, _BUFF_CPU_SHOULD_HANDLE = 0x58, 0x5C
_ENDPOINTS = range(1, 16)
_ENDPOINT_SPAN = 8
_ENDPOINT_CONTROL, _BUFFER_CONTROL = 0x04, 0x84  # in the controller's memory, less the endpoint's spans
_DOUBLE_BUFFERED, _ADDRESS = 1 << 30, 0xFFC0  # of an endpoint's control word
_FULL, _SELECT_FIRST, _AVAILABLE, _LENGTH = 1 << 15, 1 << 12, 1 << 10, 0x3FF  # of a buffer's halfword


class BulkOut:
    """The controller picks a buffer as a packet begins, and stores the packet as it ends.

    Nobody has checked on silicon what it does if the buffer is withdrawn in between. It either refuses the packet,
    or with `latching` takes it all the same, which is harder on firmware.
    """

    def __init__(self, mcu: Any) -> None:
        self.latching = True
        self._usb, self._memory = mcu.usb_ctrl, memoryview(mcu.usb_dpram)
        self._halfwords, self._words = self._memory.cast("H"), self._memory.cast("I")
        self._by_offset = {_BUFFER_CONTROL + _ENDPOINT_SPAN * endpoint: endpoint for endpoint in _ENDPOINTS}
        self._selected: dict[int, int] = defaultdict(int)
        self._unhandled: dict[int, deque[int]] = defaultdict(deque)  # the filled buffers, for the CPU in turn
        self._other_writes, self._usb.dpram_updated = self._usb.dpram_updated, self._on_memory
        self._other_reads, self._usb.read_uint32 = self._usb.read_uint32, self._read_register
        Tap(mcu, REGISTERS, self._on_register)

    def ready_buffer(self, endpoint: int) -> int | None:
        """The one, 0 or 1, that would take a packet which begins now."""
        buffer = self._selected[endpoint] if self._control(endpoint) & _DOUBLE_BUFFERED else 0
        return buffer if self._halfwords[self._status_at(endpoint, buffer)] & _AVAILABLE else None

    def store(self, endpoint: int, buffer: int, packet: bytes) -> bool:
        """End a packet. False if it is refused, and the host has to send it again."""
        at, control = self._status_at(endpoint, buffer), self._control(endpoint)
        if not (self.latching or self._halfwords[at] & _AVAILABLE):
            return False
        start = (control & _ADDRESS) + PACKET_BYTES * buffer
        self._memory[start : start + len(packet)] = packet
        self._halfwords[at] = self._halfwords[at] & ~(_AVAILABLE | _LENGTH) | _FULL | len(packet)
        self._selected[endpoint] = 1 - buffer if control & _DOUBLE_BUFFERED else 0
        self._unhandled[endpoint].append(buffer)
        self._interrupt(endpoint)
        return True

    def _control(self, endpoint: int) -> int:
        return self._words[(_ENDPOINT_CONTROL + _ENDPOINT_SPAN * endpoint) // 4]

    def _status_at(self, endpoint: int, buffer: int) -> int:
        return (_BUFFER_CONTROL + _ENDPOINT_SPAN * endpoint) // 2 + buffer

    def _interrupt(self, endpoint: int) -> None:
        self._usb._indicate_buffer_ready(endpoint, True)  # noqa: SLF001  # rp2040py has no public way to set the flag

    def _on_memory(self, offset: int, value: int) -> None:
        endpoint = self._by_offset.get(offset)
        if endpoint is None:
            self._other_writes(offset, value)
        elif value & _SELECT_FIRST:
            self._selected[endpoint] = 0
            self._halfwords[self._status_at(endpoint, 0)] &= ~_SELECT_FIRST

    def _read_register(self, offset: int) -> int:
        if offset == _BUFF_CPU_SHOULD_HANDLE:
            return sum(_flag(endpoint) for endpoint, buffers in self._unhandled.items() if buffers and buffers[0])
        return int(self._other_reads(offset))

    def _on_register(self, offset: int, _: int) -> None:
        """A flag that the CPU clears comes straight back while the other buffer waits too."""
        if offset == _BUFF_STATUS:
            flags = self._other_reads(_BUFF_STATUS)
            for endpoint, buffers in self._unhandled.items():
                if buffers and not flags & _flag(endpoint):
                    buffers.popleft()
                    if buffers:
                        self._interrupt(endpoint)


def _flag(endpoint: int) -> int:
    return 1 << 2 * endpoint + 1
