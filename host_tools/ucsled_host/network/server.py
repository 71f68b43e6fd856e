"""Listens for all protocols at once, and hands their packets to a receiver."""

import contextlib
import ipaddress
import select
import time
from collections.abc import Iterable, Sequence

from . import artnet, sacn
from .ddp import DDP
from .packets import Poll, Protocol, Universe
from .receiver import Receiver
from .udp import Peer, UdpPort

PROTOCOLS = {"ddp": DDP, "sacn": sacn.SACN, "artnet": artnet.ARTNET}
_TURN_PACKETS = 256  # so that a flood on one port leaves time for the others
_MOST_SYNC_GROUPS = 8
_COUNT_S = 0.1


class Server:
    def __init__(self, address: str, protocols: Iterable[Protocol]) -> None:
        self.ports: list[UdpPort] = []
        self._sync_addresses: set[int] = {0}
        self._counted_s = 0.0
        try:
            for protocol in protocols:
                self.ports.append(UdpPort(protocol, address, shared=protocol is not DDP))
        except BaseException:
            self.close()
            raise

    def join(self, universes: Sequence[int]) -> None:
        """Join sACN's multicast groups, unless the address is a loopback one. Raises OSError."""
        for port in self.ports:
            for universe in universes if port.protocol is sacn.SACN else ():
                if universe in sacn.UNIVERSES:
                    port.join(sacn.multicast_group(universe))

    def serve_a_moment(self, receiver: Receiver, most_s: float) -> None:
        wait_s = max(0, min(most_s, receiver.due_s - time.perf_counter()))
        select.select([port.socket for port in self.ports], [], [], wait_s)
        now_s = time.perf_counter()
        for port in self.ports:
            self._read(port, receiver)
        if now_s - self._counted_s > _COUNT_S:
            self._counted_s = now_s
            receiver.refused["flooding"] += sum(port.overflow() for port in self.ports)
        receiver.expire(now_s)

    def close(self) -> None:
        for port in self.ports:
            port.close()

    def _read(self, port: UdpPort, receiver: Receiver) -> None:
        for _ in range(_TURN_PACKETS):
            try:
                data, peer = port.receive()
            except BlockingIOError:
                return
            except ConnectionError:  # so Windows says that one of our replies found nobody
                continue
            if data is None:
                receiver.refused["foreign"] += 1
                continue
            packet = receiver.take(port.protocol, data, peer[0], time.perf_counter())
            if isinstance(packet, Universe):
                if packet.sync_address not in self._sync_addresses and port.protocol is sacn.SACN:
                    self._join_sync(port, packet.sync_address)
            elif isinstance(packet, Poll):
                with contextlib.suppress(OSError):
                    self._answer(port, peer, receiver.patch.universes, packet)

    def _join_sync(self, port: UdpPort, address: int) -> None:
        if len(self._sync_addresses) <= _MOST_SYNC_GROUPS:
            self._sync_addresses.add(address)
            with contextlib.suppress(OSError):  # frames then end with their last universe
                port.join(sacn.multicast_group(address))

    def _answer(self, port: UdpPort, peer: Peer, universes: Sequence[int], poll: Poll) -> None:
        """To where the poll came from, and to Art-Net's own port there, unless that is this socket."""
        places = {peer} if ipaddress.IPv4Address(peer[0]).is_loopback else {peer, (peer[0], port.protocol.port)}
        for reply in artnet.poll_replies(port.address_towards(peer), universes, poll):
            for place in places:
                port.socket.sendto(reply, place)
