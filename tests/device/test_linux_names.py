"""On Linux a Pico comes back under the same ttyACM numbers, and its names by id serve throughout."""

import os

import numpy as np
import pytest
import serial

from hosts import data_port_board
from rig import needs_micropython
from ucsled_host import UcsledError, connect
from ucsled_host.boards.board_file import read_board
from ucsled_host.device import feeder, ports
from ucsled_host.device.installation import open_installation
from ucsled_host.device.session import Target
from usb_sockets import LinuxSocket, plugged_into, until

pytestmark = [needs_micropython, pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")]
ONE, BOTH = ["ttyACM0"], ["ttyACM0", "ttyACM1"]


@pytest.fixture
def linux(monkeypatch, tmp_path):
    with plugged_into(LinuxSocket, monkeypatch, tmp_path.resolve() / "dev") as socket:
        monkeypatch.setattr(serial, "serial_for_url", socket.open)
        monkeypatch.setattr(ports, "_BY_ID", socket.by_id)
        yield socket


@pytest.fixture
def board(tmp_path):
    return data_port_board(tmp_path)


def test_deploy_keeps_the_numbers_and_names_the_ports(linux, board, ucsled):
    printed = ucsled("deploy", "--board", board, "--power-on", "stream")
    until(lambda: len(linux.listed) == 2)
    assert linux.history == [ONE, BOTH]
    assert printed.endswith(f"Port: {linux.links[0]}\nData port: {linux.links[1]}\n")
    # This connects twice, and the data port is gone the second time.
    ucsled("fill", "red", "--count", 1, "--port", linux.listed[1].device)
    assert (linux.history, linux.result.frames[-1][0]) == ([ONE, BOTH, ONE], (255, 0, 0))


def test_both_ports_are_let_go_while_the_program_does_something_else(linux, board):
    with pytest.raises(UcsledError, match="lost the Pico"), connect(linux.links[0], board=board) as link:
        link.send([(3, 4, 5)] * 2)
        assert linux.held() == set(BOTH)
        linux.glitch = True
        until(lambda: not linux.glitch)
        assert linux.history == [ONE, BOTH, BOTH]
        link.send([(3, 4, 5)] * 2)


def test_the_bridge_follows_a_name_by_id_to_other_numbers(linux, board, monkeypatch):
    monkeypatch.setattr(feeder, "_RETRY_S", 0.05)
    with open_installation([Target(linux.links[1], read_board(board))]) as lights:  # which is not there yet
        linux.taken, linux.glitch = set(BOTH), True
        until(lambda: not linux.glitch)
        lights.send(np.full((2, 3), 7))
        until(lambda: linux.result.frames == [[(7, 7, 7)] * 2])
    assert linux.history[-1] == ["ttyACM2", "ttyACM3"]
