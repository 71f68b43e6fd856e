"""Streaming over USB. AWA costs the most, for its checksums."""

import contextlib
import os
import statistics
import subprocess
import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from firmware_speed import GAMMA, PIXELS
from harness import Bench, Row, emulated
from ucsled_host.boards.board_file import one_strip
from ucsled_host.device.connection import open_connection
from ucsled_host.device.lines import SerialLine
from ucsled_host.device.packets import REPL_BYTES_PER_S, STOP, frame_packet
from ucsled_host.device.session import Target
from ucsled_host.virtual.emu.pico import Emu

_FRAMES = 7
_LONG_RUN_FRAMES = 60  # a bank of 16 lanes leaves so little heap that these include collections
_MOST_HEAP_BYTES = 64
_CLOCK_HZ = 125e6
_COUNT_HEAP = "gc.collect()\nat = gc.mem_alloc()\nserve(target, data_port=True)\nprint(gc.mem_alloc() - at)"


def _noise(pixels: int, frames: int = _FRAMES) -> NDArray[np.uint8]:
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


def _rate(work: str, bench: Bench, frames: NDArray[np.uint8], target_fps: float) -> Row:
    """A frame counts only if its pixels arrive in the order of brightness that was sent, as gamma keeps that."""
    shown = np.array(bench.result.frames)
    for sent, got in zip(frames, shown, strict=False):
        if (np.diff(got.ravel()[sent.ravel().argsort(kind="stable")]) < 0).any():
            raise AssertionError(f"fast but wrong does not count: {work}")
    # The last frame is encoded sooner, as no USB traffic competes with it, which must not raise the rate.
    times_ns = bench.result.strips[0].times_ns[1:-1]
    fps, dropped = min(bench.fps(), 1e9 * (len(times_ns) - 1) / (times_ns[-1] - times_ns[0])), len(frames) - len(shown)
    measured = f"{fps:.2f} fps, {fps * len(_packet(frames[0])) / 1000:.0f} kB/s, {dropped} dropped"
    return Row(work, measured, f"{target_fps} fps", fps >= target_fps and not dropped)


def _repl_port(lanes: int, target_fps: float) -> list[Row]:
    """The host sends as fast as USB lets it."""
    frames = _noise(lanes * PIXELS, _FRAMES)
    with emulated() as bench:
        bench.repl.run(f"from ucsled.stream import serve\ntarget = {_target(lanes)}")
        bench.repl.start("serve(target)")
        bench.pico.sleep(0.1)
        bench.repl.write(b"".join(map(_packet, frames)))
        bench.pico.sleep(0.3 * lanes)
        return [_rate(f"REPL's port, {lanes} x {PIXELS}", bench, frames, target_fps)]


def stream() -> list[Row]:
    return _repl_port(1, 30)


def repl_limit() -> list[Row]:
    """Two lanes take more than the port carries. `ucsled plan` reckons with that rate, which must hold to 2%."""
    return _repl_port(2, round(0.98 * REPL_BYTES_PER_S / (2 * 3 * PIXELS), 1))


def _bank(lanes: int, count: int, target_fps: float, piece_bytes: int = 1 << 16) -> list[Row]:
    frames = _noise(lanes * PIXELS, count)
    with _serving(lanes) as bench:
        port = bench.pico.data_port
        for packet in map(_packet, frames):
            for at in range(0, len(packet), piece_bytes):
                port.write(packet[at : at + piece_bytes])
        end_ns = bench.pico.now_ns + count * 2e8
        while port.backlog_bytes and bench.pico.now_ns < end_ns:
            bench.pico.advance()
        bench.pico.sleep(0.12)
        work = f"Data port, a bank of {lanes} x {PIXELS}"
        if piece_bytes < len(packet):
            work += f", written {piece_bytes} bytes at a time"
            frames = frames[-max(count - 2, len(bench.result.frames)) :]  # 1.29 may lose the first two
        return [_rate(work, bench, frames, target_fps)]


def ten_lanes() -> list[Row]:
    return _bank(10, _LONG_RUN_FRAMES // 3, 30)


def sixteen_lanes() -> list[Row]:
    return _bank(16, _LONG_RUN_FRAMES, 19)


def cut_frames() -> list[Row]:
    """Packet by packet, which must still beat the REPL's port."""
    return _bank(4, _FRAMES, round(REPL_BYTES_PER_S / (4 * 3 * PIXELS), 1), 1000)


def idle_and_heap() -> list[Row]:
    """One strip at 30 fps. The heap is what a longer run of the server takes beyond a shorter one."""
    frames = _noise(PIXELS, 12)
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
    heap = (taken[2] - taken[1]) / 8
    return [
        Row("CPU idle, one strip at 30 fps", f"{idle:.1%}, {dropped} dropped", "80%", idle >= 0.8 and not dropped),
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
        for frame in _noise(10 * PIXELS, 200):
            started_s = time.perf_counter()
            line.write(link.packet(frame, depth=8))
            times_ms.append(1000 * (time.perf_counter() - started_s))
        reader.terminate()
    os.close(near)
    os.close(far)
    median_ms, most_ms = statistics.median(times_ms), 1000 / 30 / 10
    work = f"Make and write a frame of {10 * PIXELS} pixels"
    return [Row(work, f"{median_ms:.2f} ms", f"{most_ms:.2f} ms", median_ms <= most_ms)]


EMULATED = [stream, repl_limit, ten_lanes, sixteen_lanes, cut_frames, idle_and_heap]
ON_HOST = [host_frame]
