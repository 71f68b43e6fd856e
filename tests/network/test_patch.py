"""Pixels whose channels lie anywhere in what a sender sends."""

import random

import numpy as np
import pytest

from rig import needs_micropython
from senders import artnet, ddp
from ucsled_host.network.artnet import ARTNET
from ucsled_host.network.ddp import DDP
from ucsled_host.network.patch import Patch
from ucsled_host.network.receiver import Receiver


def lights(runs, size=None):
    """A receiver, and the values of its pixels in each frame."""
    shown, patch = [], Patch([3] * (sum(map(len, runs)) // 3), 1, size, runs)
    return Receiver(patch, lambda frame: shown.append(np.frombuffer(frame, np.uint8)[patch.order].tobytes())), shown


@pytest.mark.parametrize("protocol", [DDP, ARTNET], ids=["DDP", "Art-Net"])
@pytest.mark.parametrize("seed", range(20))
def test_seeded_runs_get_their_values_from_the_first_frame_on(seed, protocol):
    rng = random.Random(seed)
    runs = [range(start := rng.randrange(1, 200), start + 3 * rng.randint(1, 9)) for _ in range(rng.randint(1, 4))]
    size, stop = rng.randint(2, 30), max(run.stop for run in runs)
    receiver, shown = lights(runs, size)
    sent = [rng.randbytes(stop) for _ in range(3)]
    for number, values in enumerate(sent):
        for at in range(0, stop, step := size if protocol is ARTNET else rng.randint(1, 50)):
            piece = values[at : at + step]
            packet = artnet(1 + at // size, piece) if protocol is ARTNET else ddp(at, piece, push=at + step >= stop)
            receiver.take(protocol, packet, "127.0.0.1", number / 40)
    assert shown == [b"".join(values[run.start : run.stop] for run in runs) for values in sent]
    assert receiver.hint == ""


def test_universes_that_no_pixel_uses_are_not_held():
    patch = Patch([3, 3], 1, None, [range(10_200_000, 10_200_003), range(509, 512)])
    assert (patch.universes, patch.channels) == ([1, 2, 20_001], 510 + 510 + 3)


def test_a_hint_stands_while_only_unused_universes_come():
    receiver, shown = lights([range(510, 513)])
    receiver.take(ARTNET, artnet(1, b"abc"), "127.0.0.1", 0)
    assert "see --first-channel" in receiver.hint
    receiver.take(ARTNET, artnet(2, b"def"), "127.0.0.1", 0)
    assert (shown, receiver.hint) == ([b"def"], "")


def test_ddp_with_and_without_its_channel_numbers():
    receiver, shown = lights([range(120, 126)])
    receiver.take(DDP, ddp(0, b"abcdef"), "127.0.0.1", 0)
    assert "see Keep Channel Numbers and --first-channel" in receiver.hint
    receiver.take(DDP, ddp(120, b"ghijkl"), "127.0.0.1", 0.1)
    assert shown == [b"ghijkl"]


@pytest.fixture
def board(tmp_path):
    strips = (
        f'[[strip]]\nchip = "UCS1904"\npin = {pin}\ncount = 1\nchannel = {at}\n' for pin, at in ((2, 37), (3, 13))
    )
    (tmp_path / "board.toml").write_text("format = 1\n" + "".join(strips))
    return ["bridge", "--board", tmp_path / "board.toml"]


@needs_micropython
@pytest.mark.usefixtures("free_ports")
@pytest.mark.parametrize(
    ("options", "protocol", "packets", "settings"),
    [
        ([], DDP, [ddp(12, range(13, 40))], "DDP, Channels 27, Keep Channel Numbers on, starting at channel 13"),
        (
            ["--first-channel", 13],
            DDP,
            [ddp(0, range(13, 40))],
            "DDP, Channels 27, Keep Channel Numbers off, starting at channel 13",
        ),
        (
            ["--first-channel", 4, "--universe", 7, "--universe-size", 9],
            ARTNET,
            [artnet(8, range(13, 22)), artnet(10, range(31, 40))],
            "Start Universe 7, Universe Count 4, Channels per Universe 9, starting at channel 4\n"
            "Pico 1 (sim): 2 pixels, channels 13 to 15, 37 to 39, from universe 8 channel 1",
        ),
    ],
)
def test_the_command(ucsled, board, monkeypatch, options, protocol, packets, settings):
    def serve(_server, receiver, _most_s):
        while packets:
            receiver.take(protocol, packets.pop(0), "127.0.0.1", 0)

    monkeypatch.setattr("ucsled_host.network.server.Server.serve_a_moment", serve)
    printed = ucsled(*board, "--port", "sim", "--frames", 1, "--seconds", 30, *options)
    for line in (settings, "pin 2, frame 1: 37,38,39", "pin 3, frame 1: 13,14,15"):
        assert line in printed


def test_a_channel_below_the_first_is_refused_before_the_port_is_opened(ucsled, board):
    printed = ucsled(*board, "--port", "absent", "--first-channel", 14, status=2)
    assert "strip 2 (pin 3) takes channel 13, which is below --first-channel 14" in printed
