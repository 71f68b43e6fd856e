"""Real sockets on 127.0.0.1, and mock ones for every other address."""

import contextlib
import errno
import socket
import struct
import sys

import pytest

from desks import xlights_finds
from senders import ART_POLL, artnet, ddp, sacn
from ucsled_host.errors import UcsledError
from ucsled_host.network import udp
from ucsled_host.network.artnet import ARTNET
from ucsled_host.network.ddp import DDP
from ucsled_host.network.patch import Patch
from ucsled_host.network.receiver import Receiver
from ucsled_host.network.sacn import SACN
from ucsled_host.network.server import Server

pytestmark = [
    pytest.mark.usefixtures("free_ports"),
    pytest.mark.skipif(sys.platform != "linux", reason="the rules for sharing a port are Linux's"),
]
HOME = "127.0.0.1"


def bound(port, reuse=False):
    other = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    other.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, reuse)
    other.bind((HOME, port))
    other.settimeout(30)
    return other


@pytest.mark.parametrize("protocol", [DDP, SACN, ARTNET], ids=lambda protocol: protocol.title)
def test_a_port_in_use_is_named(ucsled, protocol):
    with bound(protocol.port):
        printed = ucsled("bridge", "--port", "sim", "--chip", "UCS1904", "--count", 1, status=2)
    assert f"UDP port {protocol.port} ({protocol.title}) on 127.0.0.1 is in use" in printed


def test_senders_that_bind_the_port_too_can_start_before_or_after():
    with bound(SACN.port, reuse=True), contextlib.closing(Server(HOME, [DDP, SACN, ARTNET])) as server:
        assert [port.was_in_use for port in server.ports] == [False, True, False]
        bound(ARTNET.port, reuse=True).close()
        with pytest.raises(UcsledError, match="is in use"):
            Server(HOME, [DDP, SACN, ARTNET])


@pytest.mark.parametrize("linux", [True, False])
def test_only_macos_shares_by_so_reuseport(monkeypatch, linux):
    monkeypatch.setattr(udp, "_LINUX", linux)
    with contextlib.closing(Server(HOME, [DDP, SACN])) as server:
        shared = [bool(port.socket.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT)) for port in server.ports]
    assert shared == [False, not linux]


def test_artpoll_is_answered_with_the_universes():
    receiver = Receiver(Patch([3] * 7, 254, 3), print)
    with contextlib.closing(Server(HOME, [ARTNET])) as server, bound(0) as desk:

        def ask(poll, count):
            desk.sendto(poll, (HOME, ARTNET.port))
            server.serve_a_moment(receiver, 30)
            return xlights_finds([desk.recv(1000) for _ in range(count)])

        assert ask(ART_POLL, 7) == {(HOME, "ucsled"): [*range(254, 261)]}
        assert ask(ART_POLL[:12] + b"\x20\0" + struct.pack(">HH", 257, 256), 2) == {(HOME, "ucsled"): [256, 257]}


def test_packets_that_overflow_the_buffer_count_as_flooding():
    receiver = Receiver(Patch([3]), print)
    with contextlib.closing(Server(HOME, [DDP])) as server, bound(0) as sender:
        server.ports[0].socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        for _ in range(200):
            sender.sendto(b"noise", (HOME, DDP.port))
        for _ in range(1000):
            if sum(receiver.refused.values()) < 200:
                server.serve_a_moment(receiver, 0.01)
    assert receiver.refused["flooding"] == 200 - receiver.refused["malformed"] > 100


class MockSocket:
    """Of a Linux computer at 192.0.2.5."""

    def __init__(self):
        self.place, self.groups, self.waiting, self.sent, self.closed = None, [], [], [], False

    def bind(self, place):
        if place[0] not in (HOME, udp.ANY, "192.0.2.5"):
            raise OSError(errno.EADDRNOTAVAIL, "Cannot assign requested address")
        self.place = place

    def setsockopt(self, level, option, value):
        if (level, option) == (socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP):
            if len(self.groups) == 20:
                raise OSError(errno.ENOBUFS, "No buffer space available")
            self.groups.append((socket.inet_ntoa(value[:4]), socket.inet_ntoa(value[4:])))

    def recvmsg(self, *_):
        if not self.waiting:
            raise BlockingIOError
        data, ours, destination = self.waiting.pop(0)
        note = bytes(4) + socket.inet_aton(ours) + socket.inet_aton(destination)
        return data, [(socket.IPPROTO_IP, 8, note)], 0, ("192.0.2.9", 50000)

    def recvfrom(self, size):
        return self.recvmsg()[::3]

    def sendto(self, data, place):
        self.sent.append((data, place))

    def getsockopt(self, level, option, size):
        return bytes(size)

    def getsockname(self):
        return "192.0.2.5", 1

    def close(self, *_):
        self.closed = True

    def __enter__(self):
        return self

    __exit__ = close
    connect = setblocking = lambda *_: None


@pytest.fixture
def mocks(monkeypatch):
    made = []
    monkeypatch.setattr(udp, "_new_socket", lambda: made.append(MockSocket()) or made[-1])
    monkeypatch.setattr("select.select", lambda *_: None)
    return made


@pytest.mark.parametrize("address", [HOME, udp.ANY, "192.0.2.5"])
def test_groups_are_joined_only_away_from_loopback(mocks, address):
    patch = Patch([3] * 45, 250, 3)
    server = Server(address, [SACN])
    server.join(patch.universes)
    server.ports[0].socket.waiting += [(sacn(250, [1], n, sync_universe=1000 + n), address, address) for n in range(50)]
    server.serve_a_moment(Receiver(patch, print), 0)
    server.close()
    wanted = [*range(250, 295), *range(1000, 1008)] * (address != HOME)
    assert [group for mock in mocks for group in mock.groups] == [
        (f"239.255.{universe // 256}.{universe % 256}", address) for universe in wanted
    ]
    assert all(mock.closed for mock in mocks)


def test_one_address_takes_its_own_broadcasts_and_groups_and_no_other_interface(mocks):
    shown = []
    receiver, server = Receiver(Patch([3]), shown.append), Server("192.0.2.5", [DDP, ARTNET])
    assert server.ports[0].socket.place == ("192.0.2.5", DDP.port)
    ways = [("192.0.2.5", to) for to in ("192.0.2.5", "192.0.2.255", "239.255.0.1")]
    ways += [("198.51.100.1", to) for to in ("198.51.100.1", "255.255.255.255", "239.255.0.1")]
    server.ports[1].socket.waiting += [(artnet(1, [n] * 3), *way) for n, way in enumerate(ways)]
    server.serve_a_moment(receiver, 0)
    assert [frame[0] for frame in shown] == [0, 1, 2]
    assert receiver.refused["foreign"] == 3


def test_the_kernel_tells_a_packets_destination_as_the_mock_does():
    with contextlib.closing(udp.UdpPort(DDP, HOME, shared=False)) as port, bound(0) as sender:
        port._filtered = True
        port.socket.setsockopt(socket.IPPROTO_IP, udp._IP_PKTINFO, 1)
        port.socket.settimeout(30)
        for port.address, taken in (HOME, b"hello"), ("192.0.2.5", None):
            sender.sendto(b"hello", (HOME, DDP.port))
            assert port.receive() == (taken, sender.getsockname())


@pytest.mark.parametrize("address", [udp.ANY, "192.0.2.5"])
def test_a_desk_elsewhere_is_answered_by_unicast_and_not_without_end(mocks, address):
    server = Server(address, [ARTNET])
    mock = server.ports[0].socket
    mock.waiting += [(ART_POLL, "192.0.2.5", "192.0.2.255")] * 100
    receiver = Receiver(Patch([3]), print)
    server.serve_a_moment(receiver, 0)
    assert {place for _, place in mock.sent} == {("192.0.2.9", 50000), ("192.0.2.9", ARTNET.port)}
    assert xlights_finds([mock.sent[0][0]]) == {("192.0.2.5", "ucsled"): [1]}
    assert len(mock.sent) == 2 * (100 - receiver.refused["flooding"]) < 100


def test_a_flood_on_one_port_leaves_time_for_the_others(mocks):
    shown = []
    server = Server(HOME, [SACN, DDP])
    server.ports[0].socket.waiting += [(b"noise", HOME, HOME)] * 1000
    server.ports[1].socket.waiting += [(ddp(0, b"abc"), HOME, HOME)]
    server.serve_a_moment(Receiver(Patch([3]), shown.append), 0)
    assert shown == [b"abc"]
    assert server.ports[0].socket.waiting


@pytest.mark.parametrize(
    ("address", "cause"),
    [("192.0.2.6", "not an address of this computer"), ("239.255.0.1", "multicast group"), ("::1", "not an IPv4")],
)
def test_bad_addresses(mocks, ucsled, address, cause):
    assert cause in ucsled("bridge", "--listen", address, status=2)
