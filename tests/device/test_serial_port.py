"""The commands and stock mpremote, through a serial port with a virtual Pico behind it."""

import ast
import contextlib
import errno
import os
import struct
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest
import serial

from hosts import data_port_board
from protocols import adalight
from rig import ROOT, needs_micropython, only_sim
from shows import fseq
from ucsled_host import Result
from ucsled_host.boards.board_file import one_strip
from ucsled_host.device import bootsel, ports
from ucsled_host.device.packets import PING, PONG
from ucsled_host.device.session import Target, virtual_pico
from ucsled_host.result import recording_of
from ucsled_host.virtual import terminal
from ucsled_host.virtual.terminal import Terminal
from usb_ports import usb_port

pytestmark = [needs_micropython, pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")]
STRIP = ["--chip", "UCS1904", "--count", 2, "--order", "GRB"]


@pytest.fixture
def plugged(port):
    """A blank Pico with a strip on it."""
    result, done = Result(), threading.Event()
    target = Target(port, one_strip("UCS1904", 2, order="GRB"), recording=recording_of(result))
    with virtual_pico(target, blank=True) as pico, contextlib.closing(Terminal(pico)) as terminal:

        def serve():
            while not done.is_set():
                terminal.serve_a_moment()

        def sleep(seconds):
            end_ns = pico.now_ns + seconds * 1e9
            while pico.now_ns < end_ns:
                time.sleep(0.01)

        thread = threading.Thread(target=serve)
        thread.start()
        yield SimpleNamespace(path=terminal.path, result=result, sleep=sleep)
        done.set()
        thread.join()


def python(*arguments):
    done = subprocess.run([sys.executable, "-m", *map(str, arguments)], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_deploy_stream_fill_play_and_run(plugged, tmp_path):
    def ucsled(*arguments):
        return python("ucsled_host", *arguments, "--port", plugged.path)

    assert "as .mpy" in ucsled("deploy", *STRIP, "--power-on", "stream")
    plugged.sleep(1)
    with serial.Serial(plugged.path) as host:
        host.write(adalight([(3, 4, 5), (6, 7, 8)]) + adalight([(9, 9, 9)] * 2)[:8])
    plugged.sleep(0.55)
    assert python("mpremote", "connect", plugged.path, "eval", "6 * 7").strip() == "42"

    (tmp_path / "show.fseq").write_bytes(fseq([bytes(range(n, n + 6)) for n in (1, 2)], compression=1, step_ms=250))
    (tmp_path / "own.py").write_text("import ucsled.board\nucsled.board.strips()[0].show()\nprint('ran')")
    ucsled("fill", "#ff8000")
    ucsled("play", tmp_path / "show.fseq")
    assert ucsled("run", tmp_path / "own.py") == "ran\n"
    assert plugged.result.frames == [
        [(3, 4, 5), (6, 7, 8)],
        [(255, 128, 0)] * 2,
        [(1, 2, 3), (4, 5, 6)],
        [(2, 3, 4), (5, 6, 7)],
        [(0, 0, 0)] * 2,
    ]
    assert plugged.result.violations == []


@only_sim
@pytest.mark.slow
def test_mip_installs_from_package_json(plugged, ucsled):
    assert "run `ucsled deploy`" in ucsled("fill", "red", "--port", plugged.path, *STRIP, status=2)
    python("mpremote", "connect", plugged.path, "mip", "install", "./package.json")
    assert "say what is on the Pico" in ucsled("off", "--port", plugged.path, status=2)
    ucsled("fill", "green", "--port", plugged.path, *STRIP)
    assert plugged.result.frames == [[(0, 255, 0)] * 2]


@only_sim
def test_ctrl_c_reaches_a_loop_that_never_touches_the_hardware(plugged, ucsled, tmp_path):
    (tmp_path / "spin.py").write_text("while True: pass")
    ucsled("run", tmp_path / "spin.py", "--port", plugged.path, "--seconds", 0.1)
    assert python("mpremote", "connect", plugged.path, "eval", "1").strip() == "1"


@only_sim
def test_blank_board_gets_the_image_and_then_the_firmware(plugged, ucsled, tmp_path, monkeypatch):
    drive, image = tmp_path / "RPI-RP2", tmp_path / "pico.uf2"
    drive.mkdir()
    (drive / "INFO_UF2.TXT").write_text("UF2 Bootloader v3.0\nBoard-ID: RPI-RP2\n")
    monkeypatch.setattr(bootsel, "_MOUNTS", [f"{tmp_path}/*"])
    found = usb_port(plugged.path)
    monkeypatch.setattr(ports, "comports", lambda: [found] * (drive / image.name).exists())

    def write_image(family):
        image.write_bytes((b"UF2\nWQ]\x9e" + struct.pack("<6I", 0x2000, 0, 256, 0, 1, family)).ljust(512, b"\0"))

    assert "give it with --image" in ucsled("deploy", status=2)
    write_image(0xE48BFF59)
    assert "is for the RP2350" in ucsled("deploy", "--image", image, status=2)
    write_image(0xE48BFF56)
    assert "Firmware installed" in ucsled("deploy", "--image", image)
    assert (drive / image.name).read_bytes() == image.read_bytes()


@only_sim
def test_each_port_problem_says_what_to_do(plugged, ucsled, monkeypatch, tmp_path):
    def refusal(*port):
        return ucsled("off", *STRIP, *port, status=2)

    assert "plug the Pico in" in refusal("--port", tmp_path / "absent")
    with serial.Serial(plugged.path, exclusive=True):
        assert "is busy: close the program" in refusal("--port", plugged.path)
    monkeypatch.setattr(ports, "comports", list)
    assert "no Pico with MicroPython found" in refusal()
    monkeypatch.setattr(ports, "comports", lambda: [usb_port(n) for n in "ab"])
    assert "choose one with --port: a, b" in refusal()

    def denied(_):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", denied)
    assert "dialout" in refusal("--port", plugged.path)


@contextlib.contextmanager
def virtual_command(*arguments):
    """Gives its next line of output, and ends with `printed` as the rest."""
    command = [sys.executable, "-m", "ucsled_host", "virtual", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        running = SimpleNamespace(line=lambda: server.stdout.readline().strip())
        try:
            yield running
        finally:
            server.terminate()
        running.printed = server.stdout.read()


def test_virtual_command_serves_other_programs():
    with virtual_command() as server:
        python("ucsled_host", "fill", "1,2,3", "--port", server.line(), *STRIP)
    assert "frame 1: 1,2,3 1,2,3" in server.printed


def test_blank_virtual_pico_shows_a_strip_deployed_later_and_offers_its_data_port(ucsled, tmp_path):
    with virtual_command("--blank") as server:
        path = server.line()
        ucsled("deploy", "--port", path, "--board", data_port_board(tmp_path), "--power-on", "stream")
        with serial.Serial(server.line()) as host:
            assert host.readline() == b"Ada\n"
            host.write(adalight([(3, 4, 5)] * 2) + PING)
            host.read_until(PONG)
        assert "did not appear" not in ucsled("pattern", "--port", path)
    assert "frame 2: 128,0,0 0,128,0" in server.printed


@pytest.mark.emu
def test_mpremote_gets_in_after_a_stream_on_either_port():
    with virtual_command("--port", "emu", *STRIP) as server:
        path = server.line()
        for data_port in (False, True):
            serve = f"import ucsled.stream as s, ucsled; s.serve(ucsled.Strip('UCS1904', 2, 2), data_port={data_port})"
            python("mpremote", "connect", path, "exec", "--no-follow", serve)
            with serial.Serial(server.line() if data_port else path) as host:
                assert host.readline() == b"Ada\n"
                host.write(adalight([(3, 3, 3)] * 2) + PING + adalight([(9, 9, 9)] * 2)[:9])
                host.read_until(PONG)
            time.sleep(1)
            assert python("mpremote", "connect", path, "eval", "6 * 7").strip() == "42"
    assert "frame 2: 3,3,3 3,3,3" in server.printed


def test_a_slow_virtual_pico_gets_its_hosts_pauses(monkeypatch):
    """Or nobody would get in after a stream on emu, where half a second of silence takes ten."""
    now_s = [0.0]
    monkeypatch.setattr(terminal, "time", SimpleNamespace(perf_counter=lambda: now_s[0]))
    with virtual_pico(Target("sim"), blank=True) as pico, contextlib.closing(Terminal(pico)) as ptys:
        pico.input += b"import sys, time\r" + b"print([time.ticks_ms() for _ in 'ab' if sys.stdin.read(1)])\r"
        pico.sleep(0.1)
        pico.output.clear()
        with serial.Serial(ptys.path, timeout=0) as host:
            heard = b""
            for key in (b"a", b"b"):
                host.write(key)
                time.sleep(0.05)
                ptys.serve_a_moment()
                now_s[0] += 0.6
                ptys.serve_a_moment()
            while b"]" not in heard:
                now_s[0] += 1e-9
                ptys.serve_a_moment()
                heard += host.read(100)
    first_ms, second_ms = ast.literal_eval(heard.decode().splitlines()[0])
    assert 590 <= second_ms - first_ms <= 620
