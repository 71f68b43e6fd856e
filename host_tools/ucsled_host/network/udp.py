"""One UDP port at one address, with the multicast groups that it has joined."""

import contextlib
import errno
import ipaddress
import os
import socket
import struct
import sys

from ..errors import UcsledError
from .packets import Protocol

ANY = "0.0.0.0"
_BUFFER_BYTES = (4 << 20, 1 << 20)  # a frame comes in one burst; macOS refuses what is too much, Linux takes less
_LONGEST_BYTES = 1 << 16
_LINUX = sys.platform == "linux"
_IP_PKTINFO = 8 if _LINUX else 26  # `socket` names it from Python 3.12 on
_PKTINFO = struct.Struct("4x4s4s")  # interface, our address on it, the packet's destination
_SO_MEMINFO = 55
_MEMINFO = struct.Struct("32xI")  # Linux: eight sizes, and the packets that found the buffer full
_MULTICAST_FIRST_BYTES = range(224, 240)

Peer = tuple[str, int]


class UdpPort:
    def __init__(self, protocol: Protocol, address: str, *, shared: bool) -> None:
        """`shared` is for protocols that use broadcast or multicast, and whose senders bind the port too."""
        self.protocol, self.address = protocol, address
        self._loopback = ipaddress.IPv4Address(address).is_loopback
        self.was_in_use = False
        """Whether another program had the port, and shares it."""
        self._groups: set[str] = set()
        self._overflowed = 0
        # Except on Windows, a socket that is bound to one address gets no broadcast or multicast.
        self._filtered = shared and os.name == "posix" and not self._loopback and address != ANY
        self.socket = _new_socket()
        self._members = [self.socket]
        try:
            self._bind(shared and os.name == "posix")
        except OSError as error:
            self.close()
            raise UcsledError(self._why_not(error)) from None
        for size in _BUFFER_BYTES:
            with contextlib.suppress(OSError):
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
                break
        self.socket.setblocking(False)

    def join(self, group: str) -> None:
        """Linux lets a socket join 20 groups, but hands a port the packets of every socket's groups."""
        if self._loopback or group in self._groups:
            return
        self._groups.add(group)
        request = socket.inet_aton(group) + socket.inet_aton(self.address)
        try:
            self._members[-1].setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
        except OSError as error:
            if error.errno != errno.ENOBUFS:
                raise
            self._members.append(_new_socket())
            self._members[-1].setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)

    def receive(self) -> tuple[bytes | None, Peer]:
        """The packet is None if it was meant for another address. Raises BlockingIOError when none waits."""
        if not self._filtered:
            return self.socket.recvfrom(_LONGEST_BYTES)
        data, notes, _, peer = self.socket.recvmsg(_LONGEST_BYTES, socket.CMSG_SPACE(_PKTINFO.size))
        for _, _, note in notes:
            ours, destination = _PKTINFO.unpack(note)
            # macOS does not say `ours`, but passes on only the groups that this socket joined on its interface.
            if socket.inet_aton(self.address) in (ours, destination) or (
                not _LINUX and destination[0] in _MULTICAST_FIRST_BYTES
            ):
                return data, peer
        return None, peer

    def overflow(self) -> int:
        """How many packets the system has dropped since the last call. Only Linux tells."""
        before = self._overflowed
        if _LINUX:
            with contextlib.suppress(OSError):
                [self._overflowed] = _MEMINFO.unpack(
                    self.socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size)
                )
        return self._overflowed - before

    def address_towards(self, peer: Peer) -> str:
        if self.address != ANY:
            return self.address
        with _new_socket() as probe:
            probe.connect(peer)  # sends nothing
            return str(probe.getsockname()[0])

    def close(self) -> None:
        for member in self._members:
            member.close()

    def _bind(self, shared: bool) -> None:
        """Alone at first, to learn whether the port is in use."""
        if self._filtered:
            with _new_socket() as probe:
                probe.bind((self.address, 0))
            self.socket.setsockopt(socket.IPPROTO_IP, _IP_PKTINFO, 1)
        place = ANY if self._filtered else self.address, self.protocol.port
        try:
            self.socket.bind(place)
        except OSError as error:
            if not shared or error.errno != errno.EADDRINUSE:
                raise
            self.was_in_use = True
        if shared:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if not _LINUX:  # macOS needs it to share an address; Linux would deal the packets out among the programs
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        if self.was_in_use:
            self.socket.bind(place)

    def _why_not(self, error: OSError) -> str:
        port = f"UDP port {self.protocol.port} ({self.protocol.title}) on {self.address}"
        if error.errno == errno.EADDRINUSE:
            return f"{port} is in use: close the program that has it, or name the other protocols with --protocol"
        if error.errno == errno.EADDRNOTAVAIL:
            return f"{self.address} is not an address of this computer; give --listen one that is, or {ANY} for all"
        return f"cannot listen at {port}: {error.strerror}"


def _new_socket() -> socket.socket:
    return socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
