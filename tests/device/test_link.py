import itertools
import json
import re
import signal

import numpy as np
import pytest

from hosts import data_port_board
from protocols import awa
from rig import ROOT
from ucsled_host import FADE_UP, OFF, ON, Result, UcsledError, connect
from ucsled_host.boards.board_file import one_strip
from ucsled_host.device.connection import open_connection
from ucsled_host.device.repl import Repl
from ucsled_host.device.session import Target, session
from ucsled_host.result import recording_of
from ucsled_host.virtual.pico import DataPort
from ucsled_host.virtual.sim.process import Guest


@pytest.mark.parametrize(
    ("strip", "pixels"),
    [
        ({"chip": "UCS1904"}, [(3, 4, 13), (255, 0, 1)]),
        ({"chip": "UCS2904B", "order": "WBGR"}, [(1, 2, 3, 255), (0, 0, 0, 3)]),
        ({"chip": "UCS3903", "depth": 10}, [(1023, 1, 512), (3, 1022, 0)]),
    ],
)
def test_lists_and_arrays_reach_the_chips(port, strip, pixels):
    result = Result()
    with connect(port, count=2, result=result, **strip) as link:
        link.send(pixels)
        link.send(np.array(pixels, np.uint16)[::-1])
        link.send(pixels[:1])
    assert (result.frames, result.violations) == ([pixels, pixels[::-1], pixels[:1] * 2], [])


def test_frames_and_ucs3906_commands_mix(port):
    result = Result()
    with connect(port, board=ROOT / "boards" / "mixed.toml", result=result) as link:
        link.send([(0, 0, 255)] * len(link))
        fader = link.fader()
        fader.set(np.int64(1), ON, FADE_UP, OFF, fast=True)
        fader.show()
        fader.run_fades(200)
        link.sleep(0.4)
        assert result.strips[-1].frames[-1][:2] == [(0, 0, 255), (255, 255, 0)]
        with pytest.raises(UcsledError, match="0 to 200 Hz"):
            fader.run_fades(300)
        link.send([(7, 7, 7)])
    assert (result.strips[0].frames[-1][:2], result.violations) == ([(7, 7, 7), (0, 0, 255)], [])


@pytest.mark.emu
def test_large_bank_streams_within_a_picos_memory():
    result, frame = Result(), np.random.default_rng(0).integers(0, 256, (16 * 1024, 3))
    with connect("emu", chip="UCS1904", lanes=16, count=1024, result=result) as link:
        link.send(frame)
    assert np.array_equal(result.frames, [frame])
    assert result.violations == []


def test_board_with_a_data_port_gets_its_frames_there_and_other_commands_between(port, tmp_path, monkeypatch):
    result, written, write = Result(), [], DataPort.write
    monkeypatch.setattr(DataPort, "write", lambda self, data: (written.append(data[:3]), write(self, data)))
    with connect(port, board=data_port_board(tmp_path), result=result) as link:
        for value in range(4):
            link.send([(value, 3, 4)] * 2)
        link.fill((9, 9, 9))
        link.send(np.array([(200, 3, 4)], np.uint8))
    assert result.frames == [*([(value, 3, 4)] * 2 for value in range(4)), [(9, 9, 9)] * 2, [(200, 3, 4), (9, 9, 9)]]
    assert written.count(b"Awa") == 5


@pytest.mark.parametrize(("lanes", "data_port", "told"), [(1, False, 0), (2, False, 1), (2, True, 0)])
def test_it_says_once_when_the_port_and_not_the_wire_holds_the_frames_back(tmp_path, caplog, lanes, data_port, told):
    strip = 'chip = "UCS1904"\npin = 2\n' + (
        "count = 750\nlanes = 2" if lanes > 1 else 'count = 1500\nmode = "low-speed"'
    )
    (tmp_path / "board.toml").write_text(f"format = 1\ndata_port = {json.dumps(data_port)}\n[[strip]]\n{strip}")
    with connect("sim", board=tmp_path / "board.toml") as link:
        link.send(np.zeros((1500, 3), np.uint8))
        link.send(np.zeros((1500, 3), np.uint8))
    assert caplog.text.count("data_port = true") == told


@pytest.mark.parametrize("at_message", [3, 8, 21])
def test_ctrl_c_in_the_middle_of_a_step_of_sim_leaves_it_running(monkeypatch, at_message):
    """If it took a message of the guest with it, the answer would never come."""
    receive, numbers = Guest.receive, itertools.count()

    def interrupted(self, timeout_s):
        message = receive(self, timeout_s)
        if next(numbers) == at_message:
            signal.raise_signal(signal.SIGINT)
        return message

    ended = []
    monkeypatch.setattr(Repl, "leave", lambda repl: ended.append(repl.value("6 * 7")))
    with pytest.raises(KeyboardInterrupt), open_connection(Target("sim", one_strip("UCS1904", 2))) as link:
        link.send([(1, 1, 1)])
        monkeypatch.setattr(Guest, "receive", interrupted)
        for _ in range(100):
            link.send([(1, 1, 1)])
    assert ended == [42]


def test_bad_frame_is_refused_and_the_link_lives_on():
    result = Result()
    with connect("sim", chip="UCS1904", count=2, result=result) as link:
        for frame, message in [
            ([(0, 0, 0), (256, 0, 0)], "pixel 1 is [256, 0, 0, 0]; values run from 0 to 255"),
            ([(0.5, 0, 0)], "whole numbers"),
            ([(0, 0, 0, 1)], "no white output"),
            ([(0, 0, 0)] * 3, "the frame has 3 pixels, and the board 2"),
            ([(0, 0), (0, 0, 0)], "a frame is a list"),
            ([], "a frame is a list"),
        ]:
            with pytest.raises(UcsledError, match=re.escape(message)):
                link.send(frame)
        link.fill((1, 2, 3))
    assert result.frames == [[(1, 2, 3)] * 2]


@pytest.mark.parametrize(
    ("command", "pixel"),
    [
        (["fill", "Orange"], [255, 165, 0, 0]),
        (["fill", "0, 0, 0, 9"], [0, 0, 0, 9]),
        (["fill", "0x010203"], [1, 2, 3, 0]),
        (["off"], [0, 0, 0, 0]),
        (["effect", "comet", "--colour", "blue", "--frames", 1], [0, 0, 255, 0]),
    ],
)
def test_light_commands(ucsled, command, pixel):
    shown = ucsled(*command, "--port", "sim", "--chip", "ucs2904b", "--count", 1, "--json")
    assert shown == {"frames": [[pixel]], "violations": []}


def test_pattern_spells_the_order_and_the_count(ucsled):
    [frame] = ucsled("pattern", "--port", "sim", "--chip", "UCS1904", "--count", 23, "--order", "BRG", "--json")[
        "frames"
    ]
    assert "".join("RGB"[np.argmax(pixel)] for pixel in frame[:6]) == "BRRGGG"
    assert [n + 1 for n, pixel in enumerate(frame) if min(pixel) > 50] == [10, 20]
    assert all(map(any, frame[9:]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fill", "reed", "--port", "sim"], "not a colour"),
        (["fill", "1024,0,0", "--port", "sim"], "over 255"),
        (["fill", "0,0,0,9", "--port", "sim", "--chip", "UCS1904", "--count", 1], "no chip here has a white"),
        (["off", "--port", "sim"], "--board FILE, or --chip and --count"),
        (["off", "--port", "sim", "--chip", "UCS1904"], "needs both --chip and --count"),
        (["off", "--chip", "UCS1904", "--count", 1, "--pin", 25], "pin 25 is reserved"),
        (["off", "--port", "absent", "--json"], "add --port sim or emu"),
    ],
)
def test_bad_arguments(ucsled, arguments, message):
    assert message in ucsled(*arguments, status=2)


def test_the_first_releases_host_still_streams():
    """Its calls and packets, word for word."""
    result = Result()
    with session(Target("sim", one_strip("UCS1904", 2), recording=recording_of(result))) as repl:
        repl.run("import ucsled.board, ucsled.stream")
        strips = json.dumps(repl.value("ucsled.board._settings()")["strips"])
        repl.run(f"import json\nstrips = ucsled.board._build(json.loads({strips!r}))")
        repl.start("ucsled.stream.serve(strips)")
        repl.port.sleep(0.1)
        repl.write(awa([(3, 4, 5)] * 2) + b"\xc9\xaa\x00\x00\x36" + b"\xc9\xc0\x00\x0bucsled:stop\x36")
        assert repl.finish() == "\ufffd"  # the ping's answer
        repl.port.sleep(0.01)
    assert result.frames == [[(3, 4, 5)] * 2]


@pytest.mark.parametrize(("data_port", "advice"), [(False, "data_port = true"), (True, "among more Picos")])
def test_it_gives_the_data_ports_rates_where_that_is_too_slow_too(tmp_path, caplog, data_port, advice):
    strip = 'chip = "UCS1904"\npin = 2\nlanes = 16\ncount = 500'
    (tmp_path / "board.toml").write_text(f"format = 1\ndata_port = {json.dumps(data_port)}\n[[strip]]\n{strip}")
    with connect("sim", board=tmp_path / "board.toml") as link:
        link.send(np.zeros((8000, 3), np.uint8))
    assert "about 25.0 of these frames a second, or up to 39.6 from MicroPython 1.29 on" in caplog.text
    assert advice in caplog.text
