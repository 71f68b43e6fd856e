"""A USB host for the emulated chip: it enumerates the device, opens each serial port, and carries their bytes.

It follows the device's pull-up, so it enumerates afresh whenever the device plugs itself in again.

A full-speed host cannot ask whether there is room. It sends whole packets back to back, and one that finds no buffer
is refused only after its full time on the bus. A real RP2040 with one buffer so refuses every second packet, as the
trace in pico-sdk issue 949 shows. Packets to the host take no time here.
"""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ..pico import PACKET_BYTES, VirtualPico
from .bulk_out import REGISTERS, BulkOut
from .clocking import Tap

_SIE_CTRL, _EP_STALL_ARM = 0x4C, 0x68
_PULLUP_EN = 1 << 16

_FRAMING_BYTES = 13  # a packet's token, check sum and handshake
_BYTE_NS = 8000 / 12
_TOKEN_NS = 3000  # from a packet's start until the device must have a buffer for it
_FRAME_NS, _FRAME_START_NS = 1e6, 4000  # no packet reaches into the next frame, which a packet of its own begins
_REQUEST_GAP_NS = 100e3

_TO_HOST, _STANDARD, _TO_CLASS = 0x80, 0x00, 0x21
_SET_ADDRESS, _GET_DESCRIPTOR, _SET_CONFIGURATION = 5, 6, 9
_SET_LINE_CODING, _SET_CONTROL_LINE_STATE = 0x20, 0x22
_DTR_AND_RTS = 3
_DEVICE, _CONFIGURATION, _INTERFACE, _ENDPOINT, _CLASS_INTERFACE = 1, 2, 4, 5, 0x24
_DEVICE_BYTES, _CONFIGURATION_HEAD_BYTES = 18, 9
_UNION, _BULK = 6, 2


@dataclass
class Request:
    """A control transfer. `data` is what it sends, or what came back."""

    kind: int
    code: int
    value: int = 0
    index: int = 0
    length: int = 0
    data: bytes = b""
    stalled: bool = False


@dataclass
class _Port:
    control_interface: int
    data_interface: int
    endpoints: dict[bool, int] = field(default_factory=dict)  # by whether they lead to the host


def _serial_ports(configuration: bytes) -> list[_Port]:
    """As a host's driver finds them: a union descriptor names the interface that has the bulk endpoints."""
    ports: list[_Port] = []
    interface = -1
    while configuration:
        descriptor, configuration = configuration[: configuration[0]], configuration[configuration[0] :]
        if descriptor[1] == _INTERFACE:
            interface = descriptor[2]
        elif descriptor[1:3] == bytes((_CLASS_INTERFACE, _UNION)):
            ports.append(_Port(descriptor[3], descriptor[4]))
        elif descriptor[1] == _ENDPOINT and descriptor[3] == _BULK and ports and ports[-1].data_interface == interface:
            ports[-1].endpoints[descriptor[2] >= _TO_HOST] = descriptor[2] & ~_TO_HOST
    return ports


class UsbHost:
    _on_bus: int | None  # the endpoint whose turn it is
    _buffer: int | None  # the one of its two that takes the packet

    def __init__(self, mcu: Any, pico: VirtualPico, on_output: Callable[[], None]) -> None:
        self.configuration = b""
        """The device's descriptor, as last read."""
        self._usb, self._clock, self._pico, self._on_output = mcu.usb_ctrl, mcu.clock, pico, on_output
        self._cable, self._pulled_up = True, False
        self._next_request = mcu.clock.create_alarm(self._send_request)
        self._token_end = mcu.clock.create_alarm(self._pick_buffer)
        self._packet_end = mcu.clock.create_alarm(self._deliver_packet)
        self._usb.on_reset_received = lambda: self.ask(self._enumerate())
        self._usb.on_endpoint_read = self._on_control_buffer
        self._usb.on_endpoint_write = self._on_packet
        self._forget_device()
        self.bulk_out = BulkOut(mcu)
        Tap(mcu, REGISTERS, self._on_register)

    @property
    def connected(self) -> bool:
        return bool(self._ports)

    def plug(self, plugged_in: bool) -> None:
        """Pull the cable, or put it back. The Pico keeps its power, as on a supply of its own."""
        self._cable = plugged_in
        self._attach()

    def ask(self, requests: Iterator[Request]) -> None:
        """Make these control transfers, one after the other, as the Pico runs."""
        self._requests = requests
        self._end_request()

    def offer(self) -> None:
        """Start a packet if the bus is free and a port has bytes. The ports take turns."""
        if self._on_bus is not None:
            return
        for port, take in zip(self._ports, (self._take_input, self._pico.data_port.take), strict=False):
            endpoint = port.endpoints[False]
            if endpoint not in self._packets and (packet := take(PACKET_BYTES)):
                self._packets[endpoint] = packet
        if self._packets:
            self._on_bus, packet = next(iter(self._packets.items()))
            packet_ns = _BYTE_NS * (len(packet) + _FRAMING_BYTES)
            left_ns = _FRAME_NS - self._clock.nanos % _FRAME_NS
            wait_ns = left_ns + _FRAME_START_NS if packet_ns > left_ns else 0
            self._token_end.schedule(wait_ns + _TOKEN_NS)
            self._packet_end.schedule(wait_ns + packet_ns)

    def _take_input(self, most: int) -> bytes:
        data = bytes(self._pico.input[:most])
        del self._pico.input[:most]
        return data

    def _pick_buffer(self) -> None:
        assert self._on_bus is not None
        self._buffer = self.bulk_out.ready_buffer(self._on_bus)

    def _deliver_packet(self) -> None:
        assert self._on_bus is not None
        endpoint, self._on_bus = self._on_bus, None
        packet = self._packets.pop(endpoint)
        if self._buffer is None or not self.bulk_out.store(endpoint, self._buffer, packet):
            self._packets[endpoint] = packet
        self.offer()

    def _on_register(self, offset: int, value: int) -> None:
        if offset == _SIE_CTRL and self._pulled_up != bool(self._usb.read_uint32(_SIE_CTRL) & _PULLUP_EN):
            self._pulled_up = not self._pulled_up
            self._attach()
        elif offset == _EP_STALL_ARM and self._request:
            self._request.stalled = True
            self._end_request()

    def _attach(self) -> None:
        self._forget_device()
        if self._cable and self._pulled_up:
            self._usb.reset_device()

    def _forget_device(self) -> None:
        self._ports: list[_Port] = []
        self._packets: dict[int, bytes] = {}  # each endpoint's until the device has taken it, in the order of turns
        self._on_bus = self._buffer = None
        self._request: Request | None = None
        self._early: list[tuple[int, bytes]] = []  # packets that wait for the ports to be opened
        for alarm in (self._next_request, self._token_end, self._packet_end, self._usb.reset_alarm):
            alarm.cancel()
        self._pico.data_port.remove()

    def _enumerate(self) -> Iterator[Request]:
        self._early.clear()
        yield Request(_STANDARD, _SET_ADDRESS, 1)
        yield Request(_TO_HOST, _GET_DESCRIPTOR, _DEVICE << 8, length=_DEVICE_BYTES)
        yield (head := Request(_TO_HOST, _GET_DESCRIPTOR, _CONFIGURATION << 8, length=_CONFIGURATION_HEAD_BYTES))
        total = int.from_bytes(head.data[2:4], "little")
        yield (whole := Request(_TO_HOST, _GET_DESCRIPTOR, _CONFIGURATION << 8, length=total))
        yield (chosen := Request(_STANDARD, _SET_CONFIGURATION, 1))
        self.configuration = whole.data
        ports = [] if chosen.stalled else _serial_ports(whole.data)
        coding = struct.pack("<I3B", 115200, 0, 0, 8)
        for port in ports:
            yield Request(_TO_CLASS, _SET_LINE_CODING, 0, port.control_interface, len(coding), coding)
            yield Request(_TO_CLASS, _SET_CONTROL_LINE_STATE, _DTR_AND_RTS, port.control_interface)
        self._ports = ports
        self._pico.data_port.present = len(ports) > 1
        for endpoint, data in self._early if ports else ():
            self._on_packet(endpoint, data)
        self.offer()

    def _send_request(self) -> None:
        self._request = request = next(self._requests, None)
        if request:
            fields = request.kind, request.code, request.value, request.index, request.length
            self._usb.send_setup_packet(struct.pack("<2B3H", *fields))

    def _end_request(self) -> None:
        self._request = None
        self._next_request.schedule(_REQUEST_GAP_NS)

    def _on_control_buffer(self, *_: int) -> None:
        if request := self._request:
            reading = request.kind & _TO_HOST
            self._usb.endpoint_read_done(0, b"" if reading else request.data)
            if reading:  # that was the status stage
                self._end_request()

    def _on_packet(self, endpoint: int, data: bytes) -> None:
        if endpoint and not self._ports:
            self._early.append((endpoint, data))
        elif endpoint:
            for port, output in zip(self._ports, (self._pico.output, self._pico.data_port.output), strict=False):
                if endpoint == port.endpoints[True]:
                    output += data
                    self._on_output()
        elif request := self._request:
            if request.kind & _TO_HOST:
                request.data += data
            else:  # the status stage
                self._end_request()
