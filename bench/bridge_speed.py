"""`ucsled bridge` in a process of its own, fed on 127.0.0.1, with four stand-ins for Picos."""

import contextlib
import functools
import io
import logging
import multiprocessing
import select
import socket
import struct
import tempfile
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from unittest import mock

import numpy as np
from numpy.typing import NDArray
from serial.tools.list_ports_common import ListPortInfo

from harness import Row
from stand_in import StandIn
from ucsled_host.cli.main import main
from ucsled_host.network.server import PROTOCOLS

_PICOS, _PIXELS, _FPS = 4, 10_240, 30
_PICO_BYTES = 3 * _PIXELS
_UNIVERSE_BYTES, _DDP_BYTES = 510, 1440
_MOST_DELAY_S, _MOST_CORES = 0.01, 0.5
_PROMPT_SHARE = 0.99  # of the frames; the operating system may hold up any one
_BOARD = 'format = 1\nserial = "{}"\ndata_port = true\n[[strip]]\nchip = "UCS1904"\npin = 2\nlanes = 10\ncount = 1024\n'
_NOISE = np.random.default_rng(0).integers(0, 256, _PICOS * _PICO_BYTES, np.uint8)
_STAMP = struct.Struct(">H")  # a frame's number opens each Pico's part of it

_Shown = dict[tuple[int, int], tuple[float, float]]
"""For a Pico's and a frame's number, when its first and last byte came."""


def bridge_speed(name: str, seconds: int) -> list[Row]:
    with contextlib.ExitStack() as stack:
        picos = [stack.enter_context(contextlib.closing(StandIn())) for _ in range(_PICOS)]
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_run_bridge, args=([pico.paths for pico in picos], seconds, theirs))
        process.start()
        stack.callback(process.kill)
        _serve(picos, lambda: ours.poll() or not process.is_alive())
        theirs.close()
        ours.recv()
        sent_s, shown, torn = _feed(name, seconds * _FPS, picos)
        _serve(picos, lambda: ours.poll() or not process.is_alive())
        cores = ours.recv() / seconds
    first, last = (np.array([times[at] - sent_s[number] for (_, number), times in shown.items()]) for at in (0, 1))
    dropped = _PICOS * len(sent_s) - len(shown)
    prompt = bool(np.mean(first <= _MOST_DELAY_S) >= _PROMPT_SHARE)
    work = f"bridge, {PROTOCOLS[name].title}, {_PICOS} x {_PIXELS:,} pixels at {_FPS} fps for {seconds} s"
    return [
        Row(work, f"{torn} torn of {_PICOS * len(sent_s):,}", "none", not torn),
        Row("  dropped", str(dropped), "none", not dropped, by_wall_clock=True),
        Row("  last packet to a write's first byte", _spread(first), "10 ms for 99%", prompt, by_wall_clock=True),
        Row("  to its last byte", _spread(last)),
        Row("  CPU", f"{cores:.2f} of a core", f"{_MOST_CORES}", cores <= _MOST_CORES, by_wall_clock=True),
    ]


def _spread(delays_s: NDArray[np.float64]) -> str:
    median, most, worst = 1000 * np.percentile(delays_s, (50, 99, 100))
    return f"median {median:.1f} ms, 99% {most:.1f}, worst {worst:.1f}"


def _run_bridge(paths: list[list[str]], seconds: int, pipe: Connection) -> None:
    """Says when it listens, and at the end how much CPU time it has taken since."""
    listed, arguments = [], ["bridge", "--seconds", str(seconds + 1)]
    started_s = []
    logging.disable(logging.WARNING)  # the stand-ins are faster than the data port that it warns of

    def listening(*_: object) -> None:
        started_s.append(time.process_time())
        pipe.send(None)

    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        for number, pair in enumerate(paths):
            for interface, path in enumerate(pair):
                port = ListPortInfo(path, skip_link_detection=True)
                port.vid, port.pid, port.serial_number = 0x2E8A, 5, f"{number:016}"
                port.location = f"1-{number}:1.{2 * interface}"
                listed.append(port)
            board = Path(folder, f"{number}.toml")
            board.write_text(_BOARD.format(f"{number:016}"))
            arguments += ["--board", str(board)]
        with (
            mock.patch("ucsled_host.device.ports.comports", lambda: listed),
            mock.patch("ucsled_host.cli.bridge.print_settings", listening),
        ):
            main(arguments, standalone_mode=False)
    pipe.send(time.process_time() - started_s[0])


def _serve(picos: list[StandIn], done: Callable[[], bool], wait_s: Callable[[], float] = lambda: 0.01) -> None:
    owners = {port: pico for pico in picos for port in (pico.repl, pico.data)}
    while not done():
        for port in select.select(list(owners), [], [], max(0, wait_s()))[0]:
            owners[port].read(port)


def _feed(name: str, frames: int, picos: list[StandIn]) -> tuple[list[float], _Shown, int]:
    """When each frame's last packet left, what came whole, and how many writes were torn."""
    sent_s, shown, torn, start_s = list[float](), _Shown(), 0, time.perf_counter()

    def left_s() -> float:
        return start_s + len(sent_s) / _FPS - time.perf_counter()

    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        sender.connect(("127.0.0.1", PROTOCOLS[name].port))
        for number in range(frames):
            *packets, last = _packets(name, number)
            for packet in packets:
                sender.send(packet)
            sent_s.append(time.perf_counter())
            sender.send(last)
            if number == frames - 1:
                start_s += 0.5  # time for the last frame to come
            _serve(picos, lambda: left_s() <= 0, left_s)
            for at, pico in enumerate(picos):
                for first_s, last_s, pixels in pico.arrivals:
                    [stamp] = _STAMP.unpack_from(pixels)
                    if pixels == _frame(stamp)[at * _PICO_BYTES :][:_PICO_BYTES]:
                        shown[at, stamp] = first_s, last_s
                    else:
                        torn += 1
                pico.arrivals.clear()
    return sent_s, shown, torn


@functools.lru_cache(maxsize=4)
def _frame(number: int) -> bytes:
    """Every channel changes from one frame to the next."""
    channels = bytearray(_NOISE + np.uint8(number % 256))
    for start in range(0, len(channels), _PICO_BYTES):
        _STAMP.pack_into(channels, start, number)
    return bytes(channels)


def _packets(name: str, number: int) -> list[bytes]:
    channels, packets = _frame(number), []
    size = _DDP_BYTES if name == "ddp" else _UNIVERSE_BYTES
    for universe, start in enumerate(range(0, len(channels), size), 1):
        data = channels[start : start + size]
        if name == "ddp":
            header = struct.pack(
                ">4BIH", 0x40 | (start + size >= len(channels)), number % 15 + 1, 0x0B, 1, start, len(data)
            )
        elif name == "artnet":
            header = b"Art-Net\0\0\x50\0\x0e" + struct.pack("<BxH", number % 255 + 1, universe) + len(data).to_bytes(2)
        else:
            header = (
                struct.pack(">H2x12sHI16s", 16, b"ASC-E1.17", 0x7000 + 110 + len(data), 4, b"bench")
                + struct.pack(">HI64sBHBBH", 0x7000 + 88 + len(data), 2, b"bench", 100, 0, number % 256, 0, universe)
                + struct.pack(">HBBHHHx", 0x7000 + 11 + len(data), 2, 0xA1, 0, 1, 1 + len(data))
            )
        packets.append(header + data)
    return packets


ON_HOST: list[Callable[[], list[Row]]] = [
    functools.partial(bridge_speed, name, seconds) for name, seconds in (("sacn", 60), ("artnet", 15), ("ddp", 15))
]
