"""The host tools, by the clock on the wall."""

import random
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections import deque
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pioemu

import ucsled_host
from harness import Row
from ucsled_host.pio.assembler import assemble
from ucsled_host.sources import PIO

_PIXELS = 1024
_SAMPLE_HZ = 24_000_000
_CAPTURE_FRAMES = 20  # sigrok-cli takes seconds for each


def sim_speed() -> list[Row]:
    """All of a fresh `sim` run (start-up, firmware, PIO, chip model) against the bare stepping of its frame."""
    data = random.Random(0).randbytes(3 * _PIXELS)
    source = f"from ucsled import Strip\nstrip = Strip('UCS1904', 2, {_PIXELS})\nstrip.load({data!r})\nstrip.show()"
    start_s = time.perf_counter()
    [frame] = ucsled_host.run(source=source).frames
    sim_s = time.perf_counter() - start_s
    if bytes(value for pixel in frame for value in pixel) != data:
        raise AssertionError("sim showed the wrong frame")

    words = assemble((PIO / "fine.pio").read_text(), defines={"ZERO": 24, "ONE": 27, "LOW": 25}).words
    pixels = (int.from_bytes(data[at : at + 3]) << 8 for at in range(0, len(data), 3))
    start_s = time.perf_counter()
    steps = pioemu.emulate(
        list(words),
        initial_state=pioemu.State(transmit_fifo=deque([24 * _PIXELS - 1, *pixels])),
        stop_when=lambda _, state: state.program_counter == len(words) - 1,
        auto_pull=True,
        pull_threshold=24,
        shift_osr_right=False,
        out_count=1,
    )
    deque(steps, maxlen=0)
    plain_s = time.perf_counter() - start_s
    measured = f"{sim_s:.2f} s, plain stepping {plain_s:.2f} s: {plain_s / sim_s:.1f} x"
    return [Row("sim checks a frame", measured, "10 x", plain_s >= 10 * sim_s, by_wall_clock=True)]


def decode_speed() -> list[Row]:
    work = "decode"
    if not shutil.which("sigrok-cli"):
        return [Row(work, "not measured: sigrok-cli is not installed", "faster", False, by_wall_clock=True)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "capture.sr")
        samples = _write_capture(path)
        ours_s = _seconds(sys.executable, "-m", "ucsled_host", "decode", path, "--chip", "UCS1904", "--json")
        theirs_s = _seconds("sigrok-cli", "-i", path, "-P", "rgb_led_ws281x:din=D0", "-A", "rgb_led_ws281x=rgb")
    measured = f"{ours_s:.1f} s, sigrok-cli {theirs_s:.1f} s: {theirs_s / ours_s:.1f} x"
    work += f", {samples / 1e6:.0f} million samples"
    return [Row(work, measured, "faster", ours_s < theirs_s, by_wall_clock=True)]


def _write_capture(path: Path) -> int:
    """Random frames at 10 fps."""
    rng, frame_samples = np.random.default_rng(0), _SAMPLE_HZ // 10
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        device = f"capturefile=logic-1\ntotal probes=8\nsamplerate={_SAMPLE_HZ}\nprobe1=D0\nunitsize=1\n"
        archive.writestr("metadata", f"[global]\nsigrok version=0.5.2\n\n[device 1]\n{device}")
        for number in range(1, _CAPTURE_FRAMES + 1):
            highs = np.where(rng.integers(0, 2, (24 * _PIXELS, 1)), 20, 10)
            pulses = (np.arange(31) < highs).astype(np.uint8).tobytes()
            archive.writestr(f"logic-1-{number}", pulses.center(frame_samples, b"\0"))
    return _CAPTURE_FRAMES * frame_samples


def _seconds(*command: str | Path) -> float:
    start_s = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start_s


ON_HOST: list[Callable[[], list[Row]]] = [sim_speed, decode_speed]
