"""The player, and a Pico that stands alone."""

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from harness import Bench, Row, emulated, fseq_of
from ucsled_host import Result
from ucsled_host.boards.board_file import read_board
from ucsled_host.device.deploy import install
from ucsled_host.device.packets import REPL_BYTES_PER_S
from ucsled_host.device.ports import VirtualPort
from ucsled_host.device.session import Target, session
from ucsled_host.result import recording_of
from ucsled_host.virtual.emu.pico import Emu
from ucsled_host.virtual.inputs import Input
from usb_speed import noise, rate, with_ping

_CALLS = (Path(__file__).parent / "pico" / "player_calls.py").read_text()
_PIXELS, _WIRE_MS = 1024, 30.9
_FRAME_MS = 1000 / 30
_CLOCK_HZ = 125e6
_BUTTON = 15
_CONTROLS = f'[[button]]\npin = {_BUTTON}\npress = "next"\n[knob]\npin = 26\n'
_STILL = '[[look]]\ncolour = "orange"\n'
_CHANGING = """
[[look]]
seconds = 1.1
layer = [{effect = "fire", zone = "left"}, {effect = "comet", zone = "middle"}, {colour = "red", zone = "right"}]
[[look]]
seconds = 0.9
show = "show.fseq"
[[look]]
seconds = 1
layer = [{effect = "rainbow"}, {effect = "sparkle", zone = "middle", brightness = 0.5}]
"""


def _strip(count: int = _PIXELS, lanes: int = 1) -> str:
    return f'[[strip]]\nchip = "UCS1904"\npin = 2\ncount = {count}\ngamma = 2.2\n' + f"lanes = {lanes}\n" * (lanes > 1)


@contextlib.contextmanager
def _deployed(text: str, port: str = "emu") -> Iterator[Bench]:
    """Its looks can name show.fseq, which is red noise."""
    result, frames = Result(), noise(_PIXELS, 20)
    frames[..., 1:] = 0
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "show.fseq").write_bytes(fseq_of(frames))
        Path(folder, "board.toml").write_text(f"format = 1\n{text}")
        board = read_board(Path(folder, "board.toml"))
        with session(Target(port, board, recording=recording_of(result))) as repl:
            assert isinstance(repl.port, VirtualPort)
            install(repl, board)
            repl.port.pico.drive([Input(26, 1)])
            yield Bench(repl, repl.port.pico, result, (0, 0))


def _power_on(bench: Bench) -> float:
    """Returns the seconds to the first frame."""
    bench.pico.power_cycle()
    started_ns = bench.pico.now_ns
    while not bench.result.frames:
        if bench.pico.now_ns > started_ns + 10e9:
            raise AssertionError(bench.pico.output.decode(errors="replace"))
        bench.pico.advance()
    return (bench.pico.now_ns - started_ns) / 1e9


def cross_fade() -> list[Row]:
    rows = []
    with emulated(watched=False) as (repl, *_):
        repl.run(f"{_CALLS}\nstrip = Strip('UCS2904B', 2, {_PIXELS}, gamma=2.2, brightness=0.5)")
        for old, new, most_ms in (
            (("fire", "comet", "plasma"), ("waves", "twinkle", "rainbow"), 18),
            (("fire", "plasma", "waves"), ("waves", "fire", "plasma"), None),
        ):
            frame_ms = repl.value(f"slowest_fade_frame(strip, {old}, {new})") / 1000
            work = f"A frame of a fade on 1024 RGBW pixels, from {', '.join(old)} to {', '.join(new)}"
            rows.append(Row(work, f"{frame_ms:.1f} ms", *(f"{most_ms} ms", frame_ms <= most_ms) if most_ms else ()))
        slice_us = repl.value("slice_cost(strip, 300)")
    return [*rows, Row("A canvas of 300 pixels into a slice", f"{slice_us} us")]


def large_effect() -> list[Row]:
    with _deployed(f'{_strip(512, 8)}{_CONTROLS}[[look]]\neffect = "waves"') as bench:
        start_s = _power_on(bench)
        bench.pico.sleep(0.5)
        for strip in bench.result.strips:  # the server starts between the first two
            del strip.times_ns[0]
        fps = bench.fps()
    return [
        Row("A look of waves on 4,096 pixels", f"{fps:.2f} fps", "30 fps", fps >= 29.95),
        Row("From power-on to its first frame", f"{start_s:.1f} s"),
    ]


def button(work: str, look: str) -> list[Row]:
    """Each press leaves a look without blue for one with it. The times end as the first frame with blue starts."""
    looks = f'[[look]]\n{look}\nfade = 0\n[[look]]\neffect = "waves"\nfade = 0.2\nseconds = 0.1\n'
    delays_ms = []
    with _deployed(_strip() + _CONTROLS + looks) as bench:
        _power_on(bench)
        [strip] = bench.result.strips
        for phase_s in np.linspace(0, 1 / 30, 8, endpoint=False):
            bench.pico.sleep(0.1 + phase_s)
            pressed_ns, before = bench.pico.now_ns, len(strip.frames)
            bench.pico.drive([Input(_BUTTON, 0), Input(_BUTTON, 1, 0.08)])
            bench.pico.sleep(0.2)
            has_blue = [bool(np.array(frame)[:, 2].any()) for frame in strip.frames[before:]]
            delays_ms.append((strip.times_ns[before + has_blue.index(True)] - pressed_ns) / 1e6 - _WIRE_MS)
    measured = f"{min(delays_ms):.0f} to {max(delays_ms):.0f} ms, and {_WIRE_MS:.0f} on the wire"
    return [Row(f"From a button to the first changed frame, during {work}", measured, "60 ms", max(delays_ms) <= 60)]


def still(top: str) -> list[Row]:
    with _deployed(top + _strip() + _CONTROLS + _STILL) as bench:
        pico = bench.pico
        assert isinstance(pico, Emu)
        _power_on(bench)
        pico.sleep(1)
        before = pico.busy_cycles
        pico.sleep(2)
        idle = 1 - (pico.busy_cycles - before) / _CLOCK_HZ / 2
    work = "CPU idle in a still look, with a button and a knob" + ", and the data port" * bool(top)
    return [Row(work, f"{idle:.1%}", "95%", idle >= 0.95)]


def live(work: str, top: str, looks: str) -> list[Row]:
    frames = noise(_PIXELS)
    with _deployed(f"idle_seconds = 5\n{top}{_strip()}{looks}") as bench:
        bench.pico.power_cycle()
        bench.pico.sleep(3.6)
        bench.result.strips[0].frames.clear()
        bench.result.strips[0].times_ns.clear()
        bench.repl.write(b"".join(map(with_ping, frames)))
        bench.pico.sleep(0.3)
        row = rate(f"REPL's port, as ucsled sends, {work}", bench, frames, REPL_BYTES_PER_S)
    return [Row(row.work, row.measured) if looks else row]


def long_run(port: str, count: int, seconds: int) -> list[Row]:
    """The heap is counted at the same point of the first round of looks and of the last."""
    zones = "[zones]\n" + "".join(
        f"{name} = [{at * count // 3}, {(at + 1) * count // 3}]\n"
        for at, name in enumerate(("left", "middle", "right"))
    )
    with _deployed(_strip(count) + zones + _CONTROLS + _CHANGING, port) as bench:
        bench.repl.run(_CALLS)
        bench.repl.start(f"print(heap_growth({seconds}))")
        grown = int(bench.repl.finish(2 * seconds))
        times_ms = np.array(bench.result.strips[0].times_ns) / 1e6
    gaps_ms = np.diff(times_ms[times_ms > times_ms[0] + 4000])[:-1]
    lost = int((gaps_ms >= 2 * _FRAME_MS).sum())
    measured = f"heap {grown:+} bytes; {lost} of {len(gaps_ms)} frames lost, longest gap {gaps_ms.max():.0f} ms"
    return [
        Row(f"{seconds} s of changing looks on {count} pixels, on {port}", measured, "none", grown <= 0 and not lost)
    ]


EMULATED: list[Callable[[], list[Row]]] = [
    partial(long_run, "sim", 30, 600),
    partial(long_run, "emu", 300, 30),
    cross_fade,
    large_effect,
    partial(button, "a still look", 'colour = "red"'),
    partial(button, "an effect", 'effect = "plasma"\ncolour = "red"'),
    partial(button, "a stored show", 'show = "show.fseq"'),
    partial(still, ""),
    partial(still, "data_port = true\n"),
    partial(live, "with idle_seconds", 'power_on = "stream"\n', ""),
    partial(live, "over a look", "", _CONTROLS + _STILL),
]
