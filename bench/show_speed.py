"""Shows from flash."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from harness import Row, emulated
from ucsled_host.boards.board_file import one_strip
from ucsled_host.media.stored import SHOW_FILE, pack
from ucsled_host.virtual.pico import ANNOUNCE

_LANE_PIXELS = 1024
_FRAMES = 6
_Frames = NDArray[np.uint8]


def _noise(count: int) -> _Frames:
    """Seven random bits a value is the worst case: each byte has a code of its own, and none can be stored plain."""
    return np.random.default_rng(1).integers(0, 128, (_FRAMES, count, 3), np.uint8)


def _plasma(count: int) -> _Frames:
    """Every pixel changes in every frame."""
    frame, y, x, colour = np.ogrid[:_FRAMES, : count // 32, :32, :3]
    waves = np.sin(x / 5 + frame / 20) + np.sin(y / 7 - frame / 31)
    return np.array(127.5 + 127.5 * np.sin(2 * waves + 2.1 * colour), np.uint8).reshape(_FRAMES, count, 3)


def _play(draw: Callable[[int], _Frames], lanes: int, fps: int) -> list[Row]:
    """The file's own pace is the target. Two rounds are played, so that the turn counts, and each frame is compared."""
    frames, board = draw(lanes * _LANE_PIXELS), one_strip("UCS1904", _LANE_PIXELS, lanes=lanes)
    output = f"Bank('UCS1904', 2, {lanes}, {_LANE_PIXELS}" if lanes > 1 else f"Strip('UCS1904', 2, {_LANE_PIXELS}"
    with emulated() as bench:
        bench.pico.write_files({SHOW_FILE: pack(((frame, 1 / fps) for frame in frames), board).data})
        bench.repl.enter()  # for the Pico to see the file
        bench.repl.run(ANNOUNCE + "from ucsled import *")
        bench.repl.run(f"import time, ucsled.show\nucsled.show.play({output}), frames={2 * _FRAMES})")
        bench.pico.sleep(0.01)
        measured, times_ns = bench.fps(), np.array(bench.result.strips[0].times_ns[1:])
        off_ms = np.ptp(times_ns / 1e6 - np.arange(len(times_ns)) * 1000 / fps)
        right = np.array_equal(bench.result.frames, np.concatenate((frames, frames)))
        slowest_us = bench.repl.run(_UNPACK.format(SHOW_FILE, _FRAMES))
    figure = f"{measured:.2f} fps, within {off_ms:.2f} ms; unpacked in {int(slowest_us) / 1000:.1f} ms"
    work = f"Show from flash, {lanes * _LANE_PIXELS} pixels of {draw.__name__[1:]}"
    return [Row(work, figure if right else "wrong frames", f"{fps} fps", right and measured > 0.998 * fps)]


_UNPACK = """\
from ucsled._show.reader import Header, Reader
file, slowest = open({!r}, 'rb'), 0
header = Header(file)
reader = Reader(header.pixels * header.colours, header.window_bits)
reader.open(file, header)
for _ in range({}):
    start = time.ticks_us()
    reader.next()
    slowest = max(slowest, time.ticks_diff(time.ticks_us(), start))
print(slowest)
"""

EMULATED = [partial(_play, draw, lanes, fps) for lanes, fps in ((1, 30), (4, 20)) for draw in (_plasma, _noise)]
