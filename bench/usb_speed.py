"""Streaming over USB. AWA costs the most, for its checksums."""

import contextlib
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from firmware_speed import GAMMA, PIXELS
from harness import Bench, Row, emulated
from ucsled_host.boards.board_file import one_strip
from ucsled_host.device.connection import open_connection
from ucsled_host.device.lines import SerialLine
from ucsled_host.device.packets import (
    DATA_BYTES_PER_S,
    DATA_BYTES_PER_S_FROM_1_29,
    PING,
    REPL_BYTES_PER_S,
    STOP,
    frame_packet,
)
from ucsled_host.device.session import Target
from ucsled_host.virtual.emu.pico import Emu

_FRAMES = 7
_LONG_RUN_FRAMES = 60  # a bank of 16 lanes leaves so little heap that these include collections
_FULL_HEAP_BYTES_PER_S = 566_000  # such a bank also leaves no room to receive a whole frame
_LEAST_IDLE = 0.728
_MOST_HEAP_BYTES = 64
_CLOCK_HZ = 125e6
_HEADER_BYTES, _CHECK_BYTES = 6, 3
# Where a sender cuts a frame of so many bytes.
_CUTS: dict[str, Callable[[int], Sequence[int]]] = {
    "whole": lambda size: (),
    "header first": lambda size: (_HEADER_BYTES,),
    "as header, pixels and sums": lambda size: (_HEADER_BYTES, size - _CHECK_BYTES),
    "in pieces of 1000 bytes": lambda size: range(1000, size, 1000),
}
_COUNT_HEAP = "gc.collect()\nat = gc.mem_alloc()\nserve(target, data_port=True)\nprint(gc.mem_alloc() - at)"


def noise(pixels: int, frames: int = _FRAMES) -> NDArray[np.uint8]:
    return np.random.default_rng(0).integers(0, 256, (frames, pixels, 3), np.uint8)


def _packet(frame: NDArray[np.uint8]) -> bytes:
    return frame_packet(frame, np.full(len(frame), 8))


def _target(lanes: int) -> str:
    if lanes == 1:
        return f"Strip('UCS1904', 2, {PIXELS}, {GAMMA})"
    return f"Bank('UCS1904', 2, {lanes}, {PIXELS}, {GAMMA})"


@contextlib.contextmanager
def _serving(lanes: int) -> Iterator[Bench]:
    """With the server on the data port. It is imported first, as `ucsled deploy`'s main.py does."""
    with emulated() as bench:
        bench.repl.run("import gc\nfrom ucsled.stream import serve")
        bench.repl.run(f"target = {_target(lanes)}")
        bench.repl.start("serve(target, data_port=True)")
        while not bench.pico.data_port.present:
            if failure := bench.repl.follow(print):
                raise AssertionError(failure)
        bench.pico.sleep(0.02)
        yield bench


def rate(work: str, bench: Bench, frames: NDArray[np.uint8], least_bytes_per_s: float) -> Row:
    """A frame counts only if its pixels arrive in the order of brightness that was sent, as gamma keeps that."""
    shown = np.array(bench.result.frames)
    for sent, got in zip(frames, shown, strict=False):
        if (np.diff(got.ravel()[sent.ravel().argsort(kind="stable")]) < 0).any():
            raise AssertionError(f"fast but wrong does not count: {work}")
    # The last frame is encoded sooner, as no USB traffic competes with it, which must not raise the rate.
    times_ns = bench.result.strips[0].times_ns[1:-1]
    fps, dropped = min(bench.fps(), 1e9 * (len(times_ns) - 1) / (times_ns[-1] - times_ns[0])), len(frames) - len(shown)
    bytes_per_s = fps * len(_packet(frames[0]))
    measured = f"{fps:.2f} fps, {bytes_per_s / 1000:.0f} kB/s, {dropped} dropped"
    return Row(work, measured, f"{least_bytes_per_s / 1000:.0f} kB/s", bytes_per_s >= least_bytes_per_s and not dropped)


def _adalight(frame: NDArray[np.uint8]) -> bytes:
    return b"Ada" + _packet(frame)[3:-_CHECK_BYTES]


def with_ping(frame: NDArray[np.uint8]) -> bytes:
    return _packet(frame) + PING


def repl_port(name: str, encode: Callable[[NDArray[np.uint8]], bytes], lanes: int = 1) -> list[Row]:
    """The host sends as fast as USB lets it."""
    frames = noise(lanes * PIXELS)
    with emulated() as bench:
        bench.repl.run(f"from ucsled.stream import serve\ntarget = {_target(lanes)}")
        bench.repl.start("serve(target)")
        bench.pico.sleep(0.3)
        bench.repl.write(b"".join(map(encode, frames)))
        bench.pico.sleep(0.3 * lanes)
        return [rate(f"REPL's port, {lanes} x {PIXELS}, {name}", bench, frames, REPL_BYTES_PER_S)]


def data_port(lanes: int, count: int, how: str = "whole") -> list[Row]:
    """A sender that cuts its frames is read packet by packet, which must still beat the REPL's port."""
    frames = noise(lanes * PIXELS, count)
    with _serving(lanes) as bench:
        port = bench.pico.data_port
        for packet in map(_packet, frames):
            for start, stop in pairwise([0, *_CUTS[how](len(packet)), len(packet)]):
                port.write(packet[start:stop])
        end_ns = bench.pico.now_ns + count * 2e8
        while port.backlog_bytes and bench.pico.now_ns < end_ns:
            bench.pico.advance()
        bench.pico.sleep(0.12)
        least_bytes_per_s = DATA_BYTES_PER_S_FROM_1_29 if bench.release >= (1, 29) else DATA_BYTES_PER_S
        if lanes == 16:
            least_bytes_per_s = _FULL_HEAP_BYTES_PER_S
        if how == "in pieces of 1000 bytes":
            least_bytes_per_s = REPL_BYTES_PER_S
            frames = frames[-max(count - 2, len(bench.result.frames)) :]  # 1.29 may lose the first two
        return [rate(f"Data port, a bank of {lanes} x {PIXELS}, written {how}", bench, frames, least_bytes_per_s)]


def idle_and_heap() -> list[Row]:
    """One strip at 30 fps. The heap is what a longer run of the server takes beyond a shorter one."""
    frames = noise(PIXELS, 12)
    with _serving(1) as bench:
        pico = bench.pico
        assert isinstance(pico, Emu)

        def play(some: NDArray[np.uint8]) -> None:
            for frame in some:
                pico.data_port.write(_packet(frame))
                pico.sleep(1 / 30)

        play(frames[:1])
        before = pico.busy_cycles
        play(frames[1:])
        idle = 1 - (pico.busy_cycles - before) / _CLOCK_HZ / (len(frames[1:]) / 30)
        pico.data_port.write(STOP)
        bench.repl.finish()
        pico.sleep(0.04)
        dropped = len(frames) - len(bench.result.frames)
        taken = []
        for count in (2, 2, 10):
            bench.repl.start(_COUNT_HEAP)
            play(frames[:count])
            pico.data_port.write(STOP)
            taken.append(int(bench.repl.finish()))
    heap, idling = (taken[2] - taken[1]) / 8, f"{idle:.1%}, {dropped} dropped"
    return [
        Row("CPU idle, one strip at 30 fps", idling, f"{_LEAST_IDLE:.1%}", idle >= _LEAST_IDLE and not dropped),
        Row("Heap allocated for a frame", f"{heap:g} bytes", f"{_MOST_HEAP_BYTES} bytes", heap <= _MOST_HEAP_BYTES),
    ]


def host_frame() -> list[Row]:
    """From an array of bytes to the end of pyserial's write, into a pseudo-terminal that `cat` empties."""
    near, far = os.openpty()
    times_ms = []
    with (
        open_connection(Target("sim", one_strip("UCS1904", PIXELS, lanes=10))) as link,
        contextlib.closing(SerialLine(os.ttyname(far))) as line,
        subprocess.Popen(["cat"], stdin=near, stdout=subprocess.DEVNULL) as reader,
    ):
        for frame in noise(10 * PIXELS, 200):
            started_s = time.perf_counter()
            line.write(link.packet(frame, depth=8))
            times_ms.append(1000 * (time.perf_counter() - started_s))
        reader.terminate()
    os.close(near)
    os.close(far)
    median_ms, most_ms = statistics.median(times_ms), 1000 / 30 / 10
    work = f"Make and write a frame of {10 * PIXELS} pixels"
    return [Row(work, f"{median_ms:.2f} ms", f"{most_ms:.2f} ms", median_ms <= most_ms, by_wall_clock=True)]


EMULATED: list[Callable[[], list[Row]]] = [
    partial(repl_port, "Adalight", _adalight),
    partial(repl_port, "AWA", _packet),
    partial(repl_port, "AWA and a ping, as ucsled sends", with_ping),
    partial(repl_port, "AWA", _packet, lanes=2),
    partial(data_port, 10, _LONG_RUN_FRAMES // 3),
    partial(data_port, 10, _LONG_RUN_FRAMES // 3, "header first"),
    partial(data_port, 10, _LONG_RUN_FRAMES // 3, "as header, pixels and sums"),
    partial(data_port, 16, _LONG_RUN_FRAMES),
    partial(data_port, 4, _FRAMES, "in pieces of 1000 bytes"),
    idle_and_heap,
]
ON_HOST = [host_frame]
