"""Several Picos at once: mock ones that can be held up, and virtual ones that can be unplugged."""

import contextlib
import dataclasses
import os
import queue
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from rig import needs_micropython
from shows import fseq
from ucsled_host import Result
from ucsled_host.boards.board_file import one_strip, read_board
from ucsled_host.device import feeder, ports
from ucsled_host.device.installation import open_installation
from ucsled_host.device.session import Target, virtual_pico
from ucsled_host.errors import UcsledError
from ucsled_host.result import recording_of
from ucsled_host.virtual.terminal import Terminal
from usb_ports import usb_port
from usb_sockets import until

BOARD = one_strip("UCS1904", 2)
needs_pty = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def pixels(n):
    """For two boards."""
    return np.array([[n, at, 3] for at in range(4)], np.uint8)


class MockLink:
    def __init__(self):
        self.board, self.sent, self.answers = BOARD, queue.Queue(), threading.Event()
        self.answers.set()

    def send(self, frame, depth):
        self.sent.put(int(frame[0, 0]))

    def settle(self):
        assert self.answers.wait(120)


def test_a_slow_pico_gets_the_newest_frame_and_holds_up_no_other(monkeypatch):
    links = {"slow": MockLink(), "fast": MockLink()}
    monkeypatch.setattr(feeder, "open_connection", lambda target: contextlib.nullcontext(links[target.port]))
    with open_installation([Target(port, BOARD) for port in links]) as lights:
        links["slow"].answers.clear()
        lights.send(pixels(1))
        assert links["fast"].sent.get(timeout=120) == 1
        until(lambda: links["slow"].sent.qsize())
        for n in range(2, 50):
            lights.send(pixels(n))
            assert links["fast"].sent.get(timeout=120) == n
        time.sleep(0.02)
        links["slow"].answers.set()
    assert list(links["slow"].sent.queue) == [1, 49]
    slow, fast = (each.tally for each in lights.feeders)
    assert (slow.frames, slow.dropped, fast.frames, fast.dropped) == (2, 47, 49, 0)
    assert slow.late >= 1


def test_a_free_pico_shows_both_of_two_frames_that_come_together(monkeypatch):
    link = MockLink()
    monkeypatch.setattr(feeder, "open_connection", lambda _: contextlib.nullcontext(link))
    with open_installation([Target("a", BOARD)]) as lights:
        lights.send(pixels(1))
        lights.send(pixels(2))
    assert list(link.sent.queue) == [1, 2]


def test_a_fault_in_a_thread_reaches_the_caller(monkeypatch):
    link = MockLink()
    link.send = lambda frame, depth: 1 / 0
    monkeypatch.setattr(feeder, "open_connection", lambda _: contextlib.nullcontext(link))
    with pytest.raises(ZeroDivisionError), open_installation([Target("a", BOARD)]) as lights:
        lights.send(pixels(1))


@pytest.fixture
def usb(monkeypatch):
    """`plug(serial)` gives a virtual Pico a serial port that `auto` finds, until its `unplug()`."""
    listed = []
    monkeypatch.setattr(ports, "comports", lambda: list(listed))
    monkeypatch.setattr(feeder, "_RETRY_S", 0.05)
    monkeypatch.setattr(feeder, "_CHECK_S", 0.05)
    with contextlib.ExitStack() as everything:

        def plug(serial):
            result, done, stack = Result(), threading.Event(), everything.enter_context(contextlib.ExitStack())
            pico = stack.enter_context(virtual_pico(Target("sim", BOARD, recording=recording_of(result))))
            terminal = stack.enter_context(contextlib.closing(Terminal(pico)))

            def serve():
                while not done.is_set():
                    terminal.serve_a_moment()

            thread, port = threading.Thread(target=serve), usb_port(terminal.path, serial)
            thread.start()
            stack.callback(thread.join)
            stack.callback(done.set)
            listed.append(port)
            stack.callback(listed.remove, port)
            return SimpleNamespace(result=result, path=terminal.path, unplug=stack.close)

        yield plug


@needs_micropython
@needs_pty
def test_an_unplugged_pico_stalls_no_other_and_rejoins(usb):
    def shows(pico, n, first):
        until(lambda: pico.result.frames[-1:] == [[(n, first, 3), (n, first + 1, 3)]])

    targets = [Target("auto", dataclasses.replace(BOARD, serial=serial)) for serial in ("aa", "bb")]
    with pytest.raises(UcsledError, match=r"Pico 1 \(aa\): no Pico.*\nPico 2 \(bb\)"), open_installation(targets):
        pass
    second = usb("bb")
    with open_installation(targets) as lights:
        assert "no Pico has the serial number aa" in lights.feeders[0].problem
        lights.send(pixels(1))
        shows(second, 1, 2)
        first = usb("AA")
        shows(first, 1, 0)
        second.unplug()
        until(lambda: lights.feeders[1].problem)
        lights.send(pixels(2))
        shows(first, 2, 0)
        shows(usb("bb"), 2, 2)
        assert [each.problem for each in lights.feeders] == ["", ""]


@pytest.fixture
def boards(tmp_path):
    def write(*tops, rest=""):
        paths = [tmp_path / f"{number}.toml" for number in range(len(tops))]
        for path, top in zip(paths, tops, strict=True):
            path.write_text(f'format = 1\n{top}\n[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 2\n{rest}\n')
            assert read_board(path).outputs == BOARD.outputs
        return [argument for path in paths for argument in ("--board", path)]

    return write


@pytest.fixture
def show(tmp_path):
    (tmp_path / "show.fseq").write_bytes(fseq([pixels(n).tobytes() for n in (1, 2, 3)]))
    return tmp_path / "show.fseq"


@needs_micropython
def test_play_lays_virtual_boards_end_to_end(ucsled, boards, show, tmp_path):
    result = ucsled("play", show, "--port", "sim", *boards("", ""), "--json", "--report", tmp_path / "report.html")
    assert result["frames"] == [pixels(n).tolist() for n in (1, 2, 3)]

    Image.frombytes("RGB", (2, 2), pixels(5).tobytes()).save(tmp_path / "picture.png")
    matrices = boards("", "", rest='[matrix]\nwidth = 2\nheight = 1\nstart = "top-right"')
    result = ucsled("play", tmp_path / "picture.png", "--port", "sim", *matrices, "--json", "--gif", tmp_path / "a.gif")
    assert result["frames"] == [pixels(5)[[1, 0, 3, 2]].tolist()]


@needs_micropython
@needs_pty
def test_play_picks_picos_by_serial_number_or_by_port(ucsled, usb, boards, show):
    second, first = usb("bb"), usb("aa")
    ucsled("play", show, *boards('serial = "aa"', 'serial = "bb"'))
    until(lambda: first.result.frames[-1:] == [[(3, 0, 3), (3, 1, 3)]])
    until(lambda: second.result.frames[-1:] == [[(3, 2, 3), (3, 3, 3)]])
    printed = ucsled("play", show, *boards("", ""), "--port", "absent", "--port", first.path, status=2)
    assert "Going on without Pico 1 (absent)" in printed
    until(lambda: first.result.frames[-1:] == [[(3, 2, 3), (3, 3, 3)]])


@needs_micropython
@needs_pty
def test_plan_takes_what_is_deployed(ucsled, usb):
    usb("aa")
    [strip] = ucsled("plan", "--fps", 20_000, "--json")["strips"]
    assert (strip["chip"], strip["pixels"], strip["lanes_needed"]) == ("UCS1904", 2, None)


@pytest.mark.parametrize(
    ("tops", "options", "cause"),
    [
        (['serial = "aa"', ""], [], "1.toml has no `serial`"),
        (['serial = "aa"', 'serial = "AA"'], [], "both have the serial number aa"),
        (["", ""], ["--port", "absent"], "both have the port absent"),
        (["", "", ""], ["--port", "a", "--port", "b"], "3 boards need one --port for all or one for each"),
        (["", ""], ["--port", "sim", "--port", "a"], "give one --port"),
        (["", ""], ["--port", "sim", "--vcd", "unwritten.vcd"], "the pins of one Pico"),
        (["", ""], ["--count", 3], "not both"),
    ],
)
def test_boards_that_cannot_be_told_apart(ucsled, boards, show, tops, options, cause):
    assert cause in ucsled("play", show, *boards(*tops), *options, status=2)
