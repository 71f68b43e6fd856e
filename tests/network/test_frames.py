"""Where frames end, on a clock of the test's own."""

import itertools
import random
import tracemalloc

import pytest

from senders import ART_POLL, ART_SYNC, artnet, ddp, sacn, sacn_sync
from ucsled_host.network.artnet import ARTNET
from ucsled_host.network.ddp import DDP
from ucsled_host.network.packets import Refused
from ucsled_host.network.patch import Patch
from ucsled_host.network.receiver import MOST_SOURCES, Receiver
from ucsled_host.network.sacn import SACN

FRAME_S = 0.025


class Network:
    """Lights of one pixel in each of three universes. A frame is noted as each pixel's red."""

    def __init__(self, universes=3, **options):
        self.shown, self.now_s = [], 0.0
        self.receiver = Receiver(
            Patch([3] * universes, 1, 3), lambda frame: self.shown.append(tuple(frame[::3])), **options
        )

    def send(self, *packets, address="127.0.0.1", then_s=FRAME_S):
        for packet in packets:
            protocol = {b"Ar": ARTNET, b"\0\x10": SACN}.get(packet[:2], DDP)
            self.receiver.take(protocol, packet, address, self.now_s)
            self.now_s += 1e-5
        self.wait(then_s)

    def wait(self, seconds):
        end_s = self.now_s + seconds
        while self.receiver.due_s <= end_s:
            self.receiver.expire(self.receiver.due_s)
        self.now_s = end_s

    @property
    def tally(self):
        [source] = self.receiver.sources.values()
        return source.tally.frames, source.tally.dropped, source.tally.late


# Each makes packet `part` (1 to 3) of frame `n`, all of whose values are n.
SENDERS = {
    "sACN": lambda n, part: sacn(part, [n] * 3, n),
    "sACN, counts that differ": lambda n, part: sacn(part, [n] * 3, n + 100 * part),
    "sACN, a sync that never comes": lambda n, part: sacn(part, [n] * 3, n, sync_universe=63999),
    "Art-Net": lambda n, part: artnet(part, [n] * 3, n),
    "Art-Net, no count": lambda n, part: artnet(part, [n] * 3),
    "Art-Net, a count that stands": lambda n, part: artnet(part, [n] * 3, 7),
    "Art-Net, a count of packets": lambda n, part: artnet(part, [n] * 3, 3 * n + part),
    "DDP, a count of packets": lambda n, part: ddp(3 * part - 3, [n] * 3, (3 * n + part) % 15 + 1, push=part == 3),
    "DDP, a count of frames": lambda n, part: ddp(3 * part - 3, [n] * 3, n % 15 + 1, push=part == 3),
}
UNIVERSE_SENDERS = [name for name in SENDERS if "DDP" not in name]


def frame(sender, n, parts=(1, 2, 3)):
    return [SENDERS[sender](n, part) for part in parts]


@pytest.mark.parametrize("gap_s", [FRAME_S, 0])
@pytest.mark.parametrize("sender", SENDERS)
def test_each_frame_shows_with_its_last_packet(sender, gap_s):
    network = Network()
    for n in range(1, 256):
        *first, last = frame(sender, n)
        network.send(*first, then_s=0)
        assert len(network.shown) == n - 1
        network.send(last, then_s=0)
        assert network.shown[n - 1 :] == [(n, n, n)]
        network.wait(gap_s)
    assert network.tally == (255, 0, 0)


@pytest.mark.parametrize("sender", UNIVERSE_SENDERS)
def test_a_sender_that_never_sends_the_last_universe(sender):
    network = Network()
    network.send(*frame(sender, 1, (1, 2)))
    network.send(*frame(sender, 2, (1, 2)), then_s=0)
    assert network.shown == [(1, 1, 0), (2, 2, 0)]
    lone = Network()
    lone.send(*frame(sender, 1, (1, 2)), then_s=1)
    assert lone.shown == [(1, 1, 0)]


@pytest.mark.parametrize("sender", UNIVERSE_SENDERS)
def test_a_sender_that_stops_sending_it(sender):
    network = Network()
    network.send(*frame(sender, 1))
    for n in range(2, 250):
        network.send(*frame(sender, n, (1, 2)))
    assert network.shown[-230:] == [(n, n, 1) for n in range(20, 250)]
    network.send(*frame(sender, 250, (1, 2)), then_s=0)
    assert network.shown[-1] == (250, 250, 1)


@pytest.mark.parametrize("ending", [[], [ART_SYNC, sacn_sync(63999)]], ids=["alone", "with sync"])
@pytest.mark.parametrize("sender", SENDERS)
def test_joining_in_mid_frame(sender, ending):
    network = Network()
    network.send(*frame(sender, 1, (2, 3)), *ending)
    network.send(*frame(sender, 2), *ending)
    network.send(*frame(sender, 3), *ending)
    assert network.shown == [(2, 2, 2), (3, 3, 3)]


@pytest.mark.parametrize("sender", SENDERS)
def test_lost_packets_tear_no_frame(sender):
    network, rng, whole = Network(), random.Random(1), []
    for n in range(1, 250):
        parts = [part for part in (1, 2, 3) if n in (1, 249) or rng.random() > 0.1]
        network.send(*frame(sender, n, parts))
        whole += [(n, n, n)] * (len(parts) == 3)
    assert set(network.shown) <= set(whole)
    assert len(network.shown) > 0.95 * len(whole)
    assert network.tally[1] >= 0.9 * (249 - len(whole))


@pytest.mark.parametrize("sender", ["sACN", "sACN, counts that differ", "Art-Net", "DDP, a count of frames"])
def test_a_loss_that_joins_two_half_frames(sender):
    network = Network()
    network.send(*frame(sender, 1), *frame(sender, 2, (1, 2)), *frame(sender, 3, (3,)), *frame(sender, 4))
    assert network.shown == [(1, 1, 1), (4, 4, 4)]


@pytest.mark.parametrize("sender", ["sACN", "Art-Net", "Art-Net, no count"])
def test_universes_in_any_order(sender):
    network = Network()
    for n, parts in enumerate(list(itertools.permutations((3, 2, 1))) * 2, 1):
        network.send(*frame(sender, n, parts))
    assert network.shown == [(n, n, n) for n in range(1, 13)]


@pytest.mark.parametrize("sender", ["sACN", "Art-Net"])
def test_late_packets(sender):
    network = Network()
    network.send(*frame(sender, 1))
    network.send(*frame(sender, 2, (1, 2)))
    network.send(*frame(sender, 3, (1,)), *frame(sender, 2, (3, 1)), *frame(sender, 3, (2, 2, 3)))
    assert network.shown == [(1, 1, 1), (3, 3, 3)]
    assert network.tally == (2, 1, 3)


@pytest.mark.parametrize("sender", ["sACN", "Art-Net", "DDP, a count of packets"])
def test_each_packet_twice(sender):
    network = Network()
    for n in (1, 2):
        network.send(*frame(sender, n, (1, 1, 2, 2, 3, 3)))
    assert network.shown == [(1, 1, 1), (2, 2, 2)]


def test_a_sender_that_starts_its_count_again():
    network = Network()
    network.send(*frame("sACN", 10), then_s=3)
    network.send(*frame("sACN", 1))
    assert network.shown == [(10, 10, 10), (1, 1, 1)]


def test_a_count_of_packets_over_nearly_256_universes():
    network, count = Network(241), itertools.count()
    for n in range(1, 30):
        network.send(*(artnet(universe, [n] * 3, next(count)) for universe in range(1, 242)))
    assert network.shown == [(n,) * 241 for n in range(1, 30)]


def test_a_sender_of_only_the_universes_that_change():
    network, rng, states = Network(), random.Random(2), []
    state, counts = [0, 0, 0], [itertools.count() for _ in range(3)]
    for n in range(1, 200):
        changed = sorted(rng.sample(range(3), 3 if n == 1 else rng.randint(1, 2)))
        for at in changed:
            state[at] = n
        network.send(*(sacn(at + 1, [n] * 3, next(counts[at])) for at in changed))
        states.append(tuple(state))
    assert set(network.shown) <= set(states)
    assert network.shown[-180:] == states[-180:]


@pytest.mark.parametrize(
    ("packet", "sync"),
    [(lambda n, part: sacn(part, [n] * 3, n, sync_universe=9), sacn_sync(9)), (SENDERS["Art-Net"], ART_SYNC)],
)
def test_frames_wait_for_a_sync_once_one_has_come(packet, sync):
    network = Network()

    def send(n):
        network.send(*(packet(n, part) for part in (1, 2, 3)))

    send(1)
    network.send(sync)
    send(2)
    network.send(sync, address="127.0.0.2")
    network.send(sacn_sync(8), then_s=1)
    assert network.shown == [(1, 1, 1)]
    network.send(sync, sync)
    send(3)
    send(4)
    network.send(sync)
    assert network.shown == [(1, 1, 1), (2, 2, 2), (4, 4, 4)]
    send(5)
    network.wait(4)
    send(6)
    assert network.shown[3:] == [(5, 5, 5), (6, 6, 6)]


def test_ddp_waits_for_the_push():
    network = Network()
    network.send(ddp(0, [1] * 9, push=False), then_s=1)
    assert network.shown == []
    network.send(ddp(0, b""))
    network.send(ddp(3, [2] * 3, flags=0x10))
    network.send(ddp(0, [3] * 12, push=False), ddp(12, [3] * 12))
    assert network.shown == [(1, 1, 1), (1, 2, 1), (3, 3, 3)]


def test_ddp_from_a_sender_whose_push_never_comes():
    network = Network()
    for n in range(1, 6):
        network.send(ddp(0, [n] * 3, push=False), ddp(3, [n] * 3, push=False))
    assert network.shown == [(n, n, 0) for n in range(2, 6)]


def test_priority_termination_and_silence():
    network = Network(2)
    low, high = itertools.count(), itertools.count()

    def send_low(value):
        network.send(*(sacn(part, [value] * 3, sequence) for sequence in [next(low)] for part in (1, 2)))
        return network.shown[-1]

    def send_high(**fields):
        network.send(sacn(2, [9] * 3, next(high), sender=2, priority=150, **fields), then_s=0.3)

    assert send_low(1) == (1, 1)
    send_high()
    assert send_low(2) == (2, 9)
    network.send(ddp(0, [3] * 6))
    assert network.shown[-1] == (3, 9)
    send_high(streamTerminated=True)
    assert send_low(4) == (4, 4)
    send_high()
    assert send_low(5) == (5, 9)
    network.wait(2.5)
    assert send_low(6) == (6, 6)


def test_senders_of_different_universes_share_the_lights():
    network = Network()
    for n in (1, 2):
        network.send(sacn(1, [n] * 3, n), sacn(2, [10 + n] * 3, n, sender=2), artnet(3, [20 + n] * 3))
    assert network.shown[-1] == (2, 12, 22)


def test_lights_hold_or_go_dark():
    for timeout_s, after in (None, []), (2, [(0, 0, 0)]):
        network = Network(timeout_s=timeout_s)
        network.send(*frame("sACN", 1), then_s=1.9)
        network.send(sacn(4, [1]), b"noise", then_s=0)
        assert network.shown == [(1, 1, 1)]
        network.wait(0.2)
        assert network.shown[1:] == after
        network.wait(100)
        assert network.shown[1:] == after


@pytest.mark.parametrize(
    ("kind", "packet"),
    [
        ("malformed", sacn(1, [1])[:-1]),
        ("malformed", sacn(1, [1])[:108] + b"\xc9" + sacn(1, [1])[109:]),
        ("malformed", artnet(1, [1] * 3)[:-1]),
        ("malformed", artnet(1, [1] * 513)),
        ("malformed", artnet(0x8001, [1] * 3)),
        ("malformed", ddp(0, [1] * 9)[:-1]),
        ("malformed", ddp(0, [1] * 9, flags=0x80)),
        ("malformed", b""),
        ("foreign", sacn(4, [1])),
        ("foreign", sacn(1, [1], previewData=True)),
        ("foreign", sacn(1, [100], dmxStartCode=0xDD)),
        ("foreign", artnet(0, [1] * 3)),
        ("foreign", b"Art-Net\0\x00\x97\0\x0e" + bytes(7)),
        ("foreign", ART_SYNC),
        ("foreign", ddp(9, [1] * 3)),
        ("foreign", ddp(0, b"{}", destination=250)),
        ("foreign", ddp(0, b"", flags=0x02)),
        ("foreign", ddp(0, [1] * 6, data_type=0x0C)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_counted_and_dropped(kind, packet):
    network = Network()
    network.send(packet, then_s=10)
    assert network.shown == []
    assert {kind: count for kind, count in network.receiver.refused.items() if count} == {kind: 1}


def test_hints_name_the_setting_to_change():
    network = Network()
    for packet, hint in (
        (artnet(0, [1]), "--universe"),
        (artnet(1, [1] * 4), "--universe-size"),
        (ddp(99, [1]), "Numbers"),
    ):
        network.send(packet)
        assert network.receiver.hint.endswith(hint)


def test_a_flood_of_senders_and_polls_leaves_the_show_running():
    network = Network()
    for n in range(1, 30):
        network.send(*frame("sACN", n), *[ART_POLL] * 5, then_s=0)
        for address in range(20 * (n > 3)):
            network.send(ddp(0, [255] * 3, push=False), address=f"127.1.{n}.{address}", then_s=0)
    assert network.shown == [(n, n, n) for n in range(1, 30)]
    assert len(network.receiver.sources) == MOST_SOURCES
    assert network.receiver.refused["flooding"] == 26 * 20 - (MOST_SOURCES - 1) + 29 * 5 - 10


@pytest.mark.parametrize(
    ("colours", "size", "sizes"),
    [
        ([3] * 341, None, [510, 510, 3]),
        ([4] * 256, None, [512, 512]),
        ([3] * 169 + [4] * 130, None, [511, 512, 4]),
        ([3] * 341, 512, [512, 511]),
    ],
)
def test_universe_sizes(colours, size, sizes):
    assert [len(span) for span in Patch(colours, 1, size).spans.values()] == sizes


def mutants(rng, count):
    seeds = [(SACN, sacn(2, range(9), sync_universe=9)), (SACN, sacn_sync(9)), (ARTNET, artnet(2, range(6), 5))]
    seeds += [
        (ARTNET, ART_SYNC),
        (ARTNET, ART_POLL + bytes(8)),
        (DDP, ddp(3, range(9), 2)),
        (DDP, ddp(0, b"", flags=16)),
    ]
    for _ in range(count):
        protocol, packet = rng.choice(seeds)
        packet = bytearray(packet)
        for _ in range(rng.randrange(4)):
            packet[rng.randrange(min(len(packet), 126))] = rng.choice((0, 1, 2, 3, 255, rng.randrange(256)))
        if rng.random() < 0.3:
            packet = packet[: rng.randrange(len(packet))] + rng.randbytes(rng.choice((0, 0, 1, 600)))
        yield protocol, bytes(packet)


def test_parsers_refuse_every_cut_packet():
    for protocol, packet in (SACN, sacn(1, [1])), (ARTNET, artnet(1, [1] * 6)), (DDP, ddp(0, [1] * 6, flags=0x10)):
        for size in range(len(packet)):
            with pytest.raises(Refused):
                protocol.parse(packet[:size])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_fuzzed_packets_do_no_harm_and_take_no_memory(seed):
    rng, network, sizes, used = random.Random(seed), Network(timeout_s=0.5), set(), []
    tracemalloc.start()
    try:
        for _ in range(4):
            for protocol, packet in mutants(rng, 2500):
                network.receiver.take(protocol, packet, f"127.0.0.{rng.choice((1, rng.randrange(256)))}", network.now_s)
                network.wait(rng.choice((0, 0, 0, 0.001, 0.01, rng.random() ** 20 * 6)))
                sizes |= set(map(len, network.shown))
                network.shown.clear()
            used.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert sizes == {3}
    assert max(used) < 100_000
    assert min(network.receiver.refused.values()) > 10
    network.wait(10)
    network.send(*frame("sACN", 7), address="127.0.1.1")
    assert network.shown[-1] == (7, 7, 7)
