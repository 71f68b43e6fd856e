"""Our commands and a Pico that leaves the bus, as a real one does when it gains or loses its data port."""

import os
import time

import pytest

from hosts import data_port_board
from rig import needs_micropython
from ucsled_host import UcsledError, connect
from ucsled_host.device import streamer
from ucsled_host.virtual.pico import DataPort
from usb_sockets import Socket, plugged_into

pytestmark = [needs_micropython, pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")]


@pytest.fixture
def socket(monkeypatch):
    with plugged_into(Socket, monkeypatch) as socket:
        yield socket


@pytest.fixture
def board(tmp_path):
    return data_port_board(tmp_path)


def test_commands_follow_the_pico_and_use_the_data_port_that_it_has(socket, board, ucsled, monkeypatch):
    written, write = bytearray(), DataPort.write
    monkeypatch.setattr(DataPort, "write", lambda self, data: (written.extend(data), write(self, data)))
    ucsled("deploy", "--board", board, "--power-on", "stream")
    while len(socket.listed) < 2:
        time.sleep(0.01)
    with connect(socket.listed[1].device, chip="UCS1904", count=2) as link:
        link.send([(3, 4, 5)] * 2)
    ucsled("off")
    ucsled("pattern")
    assert socket.result.frames == [[(3, 4, 5)] * 2, [(0, 0, 0)] * 2, [(128, 0, 0), (0, 128, 0)]]
    assert (written.count(b"Awa"), socket.replugs) == (2, 5)


def test_run_follows_a_script_that_adds_the_data_port(socket, ucsled, tmp_path):
    (tmp_path / "port.py").write_text(
        "import time, ucsled.stream, ucsled._usb.data_port as usb, ucsled._usb.inbox as inbox\n"
        "usb.PORT.open(2, lambda _: inbox.Inbox(1024))\ntime.sleep(1)\nprint('still here')"
    )
    assert (ucsled("run", tmp_path / "port.py"), socket.replugs) == ("still here\n", 1)


def test_a_board_with_unknown_ids_is_followed_too_once_its_port_is_named(socket, board, caplog):
    socket.ids = socket.listed[0].vid, socket.listed[0].pid = 0x1234, 1
    with connect(socket.listed[0].device, board=board) as link:
        link.send([(3, 4, 5)] * 2)
    assert (socket.result.frames, socket.replugs, caplog.text) == ([[(3, 4, 5)] * 2], 1, "")


def test_frames_go_through_the_first_port_if_the_second_never_appears(socket, board, caplog, monkeypatch):
    monkeypatch.setattr(streamer, "_PLUG_IN_S", 0.5)
    socket.hides_data_port = True
    with connect(board=board) as link:
        link.send([(3, 4, 5)] * 2)
    assert (socket.result.frames, "did not appear" in caplog.text) == ([[(3, 4, 5)] * 2], True)


@pytest.mark.parametrize("data_port", [False, True])
def test_unplugging_in_mid_stream_is_a_plain_error(socket, board, data_port):
    with pytest.raises(UcsledError, match="lost the Pico"), connect(board=board if data_port else None) as link:
        link.send([(3, 4, 5)] * 2)
        socket.plugged = False
        while True:
            link.send([(3, 4, 5)] * 2)
