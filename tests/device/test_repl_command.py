"""`ucsled repl`, typed into on a terminal."""

import contextlib
import json
import os
import select
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
UCSLED = [sys.executable, "-c", "from ucsled_host.cli.main import main; main()"]


@contextlib.contextmanager
def repl(*options):
    """Gives a function that types and awaits an answer, and the process."""
    near, far = os.openpty()
    with subprocess.Popen([*UCSLED, "repl", *options], stdin=far, stdout=subprocess.PIPE, stderr=far) as process:

        def ask(keys, answer):
            os.write(near, keys)
            heard, end_s = b"", time.perf_counter() + 120
            while answer not in heard:
                assert time.perf_counter() < end_s, heard
                for ready in select.select([near, process.stdout.fileno()], [], [], 1)[0]:
                    heard += os.read(ready, 4096)
            return heard

        try:
            ask(b"", b">>> ")
            yield ask, process
        finally:
            os.write(near, b"\x18")
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(20)
            process.kill()
    os.close(near)
    os.close(far)


@contextlib.contextmanager
def virtual(*options):
    with subprocess.Popen([*UCSLED, "virtual", *options], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield lambda: process.stdout.readline().strip()
        finally:
            process.kill()


def test_virtual_pico_shows_what_was_typed(port):
    with repl("--port", port, "--json") as (ask, process):
        ask(b"6 * 7\x1b[C\r", b"42\r\n>>> ")
        ask(b"\x05import ucsled\rs = ucsled.Strip('UCS1904', pin=2, count=1)\rs.fill((1, 2, 3))\r\x04", b"\n>>> ")
        ask(b"s.show(); s.wait(); print(7 * 8)\r", b"56\r\n>>> ")
        printed = ask(b"\x18", b"}\n")
    assert json.loads(printed[printed.index(b"{") : printed.rindex(b"}") + 1])["frames"][-1] == [[1, 2, 3]]
    assert process.returncode == 0


def test_pico_that_streams_gives_its_prompt(ucsled, tmp_path):
    board = tmp_path / "board.toml"
    board.write_text(
        'format = 1\npower_on = "stream"\ndata_port = true\n[[strip]]\nchip = "UCS1904"\npin = 2\ncount = 4'
    )
    with virtual("--board", board) as next_path:
        path = next_path()
        ucsled("deploy", "--board", board, "--port", path)
        with repl("--port", path) as (ask, process):
            ask(b"6 * 7\r", b"42\r\n>>> ")
    assert process.returncode == 0


def test_it_needs_a_terminal(ucsled):
    assert "needs a terminal" in ucsled("repl", "--port", "sim", status=2)


def test_sim_behind_a_port_is_not_sampled(ucsled):
    with virtual() as next_path:
        path = next_path()
        for command in ("selftest", "capture"):
            assert f"has no {command}" in ucsled(command, "--pin", 2, "--port", path, status=2)
