"""Art-Net 4."""

import socket
import struct
from collections.abc import Iterable, Iterator
from itertools import groupby

from .packets import UNIVERSE_CHANNELS, Foreign, Malformed, Poll, Protocol, Sync, Universe

UNIVERSES = range(1 << 15)

_PORT = 6454
_ID = b"Art-Net\0"
_HEADER = struct.Struct("<8sH2x")  # ID, opcode, protocol version
_DMX = struct.Struct("<BxH2s")  # sequence, physical port, universe, and the length with its high byte first
_POLL = struct.Struct(">BxHH")  # flags, priority of diagnostics, last and first universe asked for
_OP_POLL, _OP_POLL_REPLY, _OP_DMX, _OP_SYNC = 0x2000, 0x2100, 0x5000, 0x5200
_TARGETED = 0x20
_SYNC_ADDRESS = 1  # Art-Net has none: an ArtSync ends any frame of its sender
_VALUES_AT = _HEADER.size + _DMX.size

_REPLY = struct.Struct(
    "<8sH4sH2x"  # ID, opcode, IP address, port, firmware version
    "BB2sxB2x"  # net, sub-net, OEM code, UBEA version, status 1, ESTA code
    "18s64s64s"  # short name, long name, report
    "xB4s4x4s4x4s"  # count of ports, and their types, input states, output states, input and output universes
    "7x6x4sBB26x"  # macros and style, MAC address, IP address of the root, bind index, status 2
)
_PORTS_IN_REPLY = 4
_BIND_INDICES = range(1, 256)
_UNKNOWN_OEM = b"\x00\xff"
_NORMAL_AND_SET_LOCALLY = 0xD0
_DMX_OUTPUT = _SENDING = b"\x80"
_HAS_15_BIT_UNIVERSES = 0x08


def poll_replies(address: str, universes: Iterable[int], poll: Poll) -> Iterator[bytes]:
    """One ArtPollReply for each universe, in order: xLights reads only a reply's first port, and stops at a gap.

    Where the bind index cannot number so many, each has up to four of one sub-net.
    """
    ip = socket.inet_aton(address)
    ours = [universe for universe in universes if universe in UNIVERSES]
    per_reply = 1 if len(ours) <= len(_BIND_INDICES) else _PORTS_IN_REPLY
    groups = (list(group) for _, group in groupby(ours, lambda universe: universe // per_reply))
    for bind_index, ports in zip(_BIND_INDICES, groups, strict=False):
        if not any(port in poll.universes for port in ports):
            continue
        # The sub-net goes into these too, as OLA looks for it only there. xLights masks it off.
        outputs = bytes(port & 0xFF for port in ports)
        yield _REPLY.pack(
            *(_ID, _OP_POLL_REPLY, ip, _PORT),
            *(ports[0] >> 8, ports[0] >> 4 & 0xF, _UNKNOWN_OEM, _NORMAL_AND_SET_LOCALLY),
            *(b"ucsled", b"ucsled bridge", b"#0001 [0000] Ready"),
            *(len(ports), _DMX_OUTPUT * len(ports), _SENDING * len(ports), outputs),
            *(ip, bind_index, _HAS_15_BIT_UNIVERSES),
        )


def _parse(packet: bytes) -> Universe | Sync | Poll:
    if len(packet) < _HEADER.size or not packet.startswith(_ID):
        raise Malformed
    _, opcode = _HEADER.unpack_from(packet)
    if opcode == _OP_SYNC:
        return Sync(_SYNC_ADDRESS)
    if opcode == _OP_POLL:
        # Older desks send fewer fields, and those that are missing count as zero.
        flags, last, first = _POLL.unpack_from(packet.ljust(_HEADER.size + _POLL.size, b"\0"), _HEADER.size)
        return Poll(range(first, last + 1) if flags & _TARGETED else UNIVERSES)
    if opcode != _OP_DMX:
        raise Foreign
    if len(packet) < _VALUES_AT:
        raise Malformed
    sequence, number, length = _DMX.unpack_from(packet, _HEADER.size)
    channels = int.from_bytes(length)  # should be even, but xLights sends what the user typed
    data = packet[_VALUES_AT : _VALUES_AT + channels]
    if number >= UNIVERSES.stop or not 0 < len(data) == channels <= UNIVERSE_CHANNELS:
        raise Malformed
    return Universe(number, data, sequence or None, _SYNC_ADDRESS)


ARTNET = Protocol("Art-Net", _PORT, _parse)
