"""The command, fed on 127.0.0.1 by other people's senders, with virtual Picos behind it."""

import contextlib
import socket
import threading

import pytest
from sacn import sACNsender
from sacn.sending.sender_socket_base import SenderSocketBase
from stupidArtnet import StupidArtnet

from rig import needs_micropython
from senders import artnet, ddp
from ucsled_host.network.artnet import ARTNET
from ucsled_host.network.ddp import DDP
from ucsled_host.network.sacn import SACN

pytestmark = [needs_micropython, pytest.mark.usefixtures("free_ports")]
HOME = "127.0.0.1"
SIM = ["--port", "sim", "--seconds", 200]


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    """A busy computer may hold a sender up in mid-frame."""
    monkeypatch.setattr("ucsled_host.network.sources.PATIENCE_S", 60)


def post(protocol, *packets):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for packet in packets:
            sender.sendto(packet, (HOME, protocol.port))


@contextlib.contextmanager
def sending(send_frame):
    """Calls it with 1, 2, ... 250 and round again, 25 times a second, until the block ends."""
    done = threading.Event()

    def run():
        for count in range(5000):
            if done.wait(0.04):
                return
            send_frame(count % 250 + 1)

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class HomeOnly(SenderSocketBase):
    """The package would multicast its sync packets, so it gets no socket of its own."""

    def __init__(self, with_sync):
        super().__init__(None)
        self.with_sync = with_sync

    def send_unicast(self, data, destination):
        post(SACN, bytes(data.getBytes()))

    def send_multicast(self, data, destination, ttl):
        if self.with_sync:
            self.send_unicast(data, HOME)

    def stop(self):
        pass


def channels(n, count):
    """Each channel differs from its neighbours, and tells its frame."""
    return bytes((n + at) % 251 for at in range(count))


def assert_whole(frames, count):
    for frame in frames:
        values = bytes(value for pixel in frame for value in pixel)
        assert values == channels(values[0], count)


def by_sacn(count, with_sync):
    sender = sACNsender(source_name="desk\x1b[2J", universeDiscovery=False, socket=HomeOnly(with_sync))
    for universe in (5, 6):
        sender.activate_output(universe)

    def send(n):
        sender[5].dmx_data, sender[6].dmx_data = tuple(channels(n, 510)), tuple(channels(n, count)[510:])
        sender.flush()

    return send


def by_artnet(count, with_sync):
    sender = StupidArtnet(HOME, packet_size=510, broadcast=False, source_address=(HOME, 0), port=ARTNET.port)

    def send(n):
        for universe, data in (5, channels(n, 510)), (6, channels(n, count)[510:]):
            sender.set_universe(universe)
            sender.set(data.ljust(510, b"\0"))
            sender.show()
        if with_sync:
            sender.send_artsync()

    return send


@pytest.mark.parametrize("with_sync", [False, True])
@pytest.mark.parametrize(("library", "name"), [(by_sacn, "sACN 127.0.0.1 desk[2J"), (by_artnet, "Art-Net 127.0.0.1")])
def test_independent_libraries(ucsled, library, name, with_sync):
    with sending(library(600, with_sync)):
        result = ucsled("bridge", *SIM, "--chip", "UCS1904", "--count", 200, "--universe", 5, "--frames", 3, "--json")
    assert len({tuple(frame[0]) for frame in result["frames"]}) == len(result["frames"]) == 3
    assert_whole(result["frames"], 600)
    assert [source["name"] for source in result["sources"]] == [name]
    assert result["violations"] == []


@pytest.fixture
def boards(tmp_path):
    """Both use pin 2, and one has a data port."""
    tops = ["data_port = true", ""]
    strips = ['chip = "UCS1904"\ncount = 171\norder = "GRB"', 'chip = "UCS2904B"\nlanes = 2\ncount = [2, 1]']
    for number, (top, strip) in enumerate(zip(tops, strips, strict=True)):
        (tmp_path / f"{number}.toml").write_text(f"format = 1\n{top}\n[[strip]]\npin = 2\n{strip}\n")
    return ["--board", tmp_path / "0.toml", "--board", tmp_path / "1.toml"]


def test_several_boards_lie_end_to_end(ucsled, port, boards):
    with sending(lambda _: post(DDP, ddp(0, channels(7, 400), push=False), ddp(400, channels(7, 525)[400:]))):
        result = ucsled("bridge", "--port", port, *boards, "--seconds", 200, "--frames", 2, "--json")
    assert [len(pixel) for pixel in result["frames"][-1]] == [3] * 171 + [4] * 3
    assert_whole(result["frames"], 525)
    assert max(pico["frames"] for pico in result["picos"]) == 2


@pytest.mark.parametrize("in_file", [False, True])
def test_three_channels_for_a_white_pixel_and_darkness_after_the_timeout(ucsled, monkeypatch, tmp_path, in_file):
    """The one frame goes out when the settings have been printed."""
    monkeypatch.setattr("ucsled_host.cli.bridge.print_settings", lambda *_: post(ARTNET, artnet(1, range(1, 7))))
    (board := tmp_path / "board.toml").write_text('format = 1\nrgb = true\n[[strip]]\nchip="UCS2904B"\npin=2\ncount=2')
    strip = ["--board", board] if in_file else ["--chip", "UCS2904B", "--count", 2, "--rgb"]
    result = ucsled("bridge", *SIM, *strip, "--timeout", 1, "--frames", 2, "--json")
    assert result["frames"] == [[[1, 2, 3, 0], [4, 5, 6, 0]], [[0, 0, 0, 0]] * 2]


def test_it_prints_the_settings_and_the_counts(ucsled, boards):
    with sending(lambda n: post(ARTNET, b"noise", artnet(0, b"ab"), artnet(1, [9] * 510), artnet(2, [9] * 16))):
        printed = ucsled("bridge", *SIM, *boards, "--frames", 1)
    for line in (
        "IP Address 127.0.0.1",
        "Protocol DDP, Channels 525, Keep Channel Numbers off",
        "Protocol E131, Start Universe 1, Universe Count 2, Channels per Universe 510",
        "Pico 1 (sim): 171 pixels, channels 1 to 513, from universe 1 channel 1",
        "Pico 2 (sim): 3 pixels, channels 514 to 525, from universe 2 channel 4",
        "Pico 1 (sim)       1 frames,",
        " malformed, ",
        "Hint: Art-Net universe 0 is not among 1 to 2; see --universe.",
        "pin 3, frame 1: 9,9,9,9",
    ):
        assert line in printed


def test_universes_of_different_sizes_and_universe_0(ucsled, tmp_path):
    strips = '[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 340\n[[strip]]\nchip = "UCS2904B"\npin = 3\ncount = 130'
    (tmp_path / "board.toml").write_text(f"format = 1\n{strips}\n")
    options = ["bridge", "--port", "sim", "--board", tmp_path / "board.toml", "--seconds", 0.01, "--universe"]
    printed = ucsled(*options, 0, "--protocol", "artnet", "--protocol", "sACN")
    assert "ArtNet, Start Universe 0, Universe Count 4, Individual Sizes: 510 in 0 to 1, 512 in 2, 8 in 3" in printed
    assert "not E131, whose universes run from 1" in printed
    assert "DDP" not in printed
    assert "need 4 universes" in ucsled(*options, 63998, status=2)
