"""The firmware on `emu`, in emulated time at 125 MHz."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from harness import Row, emulated
from ucsled_host.chips.wiring import FACTS, ROWS, Wiring
from ucsled_host.device.deploy import install
from ucsled_host.device.session import Target, session

PIXELS = 1024
GAMMA = "gamma=2.2, brightness=0.5"
_FIRST_LIGHT_MS = 570
EVERY_STEP = f"{GAMMA}, balance=(1, 0.9, 0.8), dither=True, max_ma=500"


def beside_neopixel() -> list[Row]:
    with emulated() as (repl, *_):
        repl.run(f"import machine, neopixel\nnp = neopixel.NeoPixel(machine.Pin(3), {PIXELS})")
        theirs = repl.value("basics(np)")
        repl.run(f"np = neopixel.NeoPixel(machine.Pin(3), {PIXELS}, bpp=4)")
        theirs_rgbw = repl.value("cost(np.write)")
        ours, every, white = (
            repl.value(f"basics(Strip({chip!r}, 2, {PIXELS}, {settings}))")
            for chip, settings in (
                ("UCS1904", GAMMA),
                ("UCS1904", EVERY_STEP),
                ("UCS2904B", f"{EVERY_STEP}, extract_white=True"),
            )
        )

    def row(work: str, own: tuple[int, int], other: tuple[int, int], target: float, each: int = 1) -> Row:
        ratio = other[0] / own[0]
        return Row(
            work,
            f"{own[0] / each:.4g} us, neopixel {other[0] / each:.0f} us: {ratio:.1f} x",
            f"{target} x",
            ratio >= target,
        )

    heap = sum(taken for _, taken in ours + every + white)
    return [
        row("strip[i] = (r, g, b), with its loop", ours[0], theirs[0], 3, PIXELS),
        row("fill", ours[1], theirs[1], 50),
        row("show(), gamma and brightness", ours[2], theirs[2], 64.8),
        row("show(), every step on", every[2], theirs[2], 20.7),
        row("show(), every step on, UCS2904B with white", white[2], theirs_rgbw, 8),
        Row("Heap taken by all of these", f"{heap} bytes", "0", heap == 0),
    ]


def _four_segments(wire_pixels: int, *, grouped: bool) -> list[dict[str, object]]:
    """Each with a colour order or a brightness of its own."""
    quarter = wire_pixels // 4
    return [
        {"count": quarter - 2, "skip": 2},
        {"count": quarter, "reverse": True, "order": "GRB"},
        {"count": quarter // 2, "group": 2, "order": "BRG"} if grouped else {"count": quarter, "order": "BRG"},
        {"count": quarter, "reverse": True, "brightness": 0.5},
    ]


def segments() -> list[Row]:
    """Beside a plain strip or bank with as many pixels on the wire."""
    ungrouped, grouped = (_four_segments(PIXELS, grouped=each) for each in (False, True))
    in_lanes = f"[dict(each, lane=lane) for lane in range(16) for each in {ungrouped}]"
    rows = []
    for work, make, parts, settings, most in (
        ("show() with four segments", "Strip('UCS1904', 2", ungrouped, GAMMA, 2.5),
        ("The same, one of them in groups", "Strip('UCS1904', 2", grouped, GAMMA, 2.5),
        ("The same, every step on", "Strip('UCS1904', 2", ungrouped, EVERY_STEP, 2.5),
        ("Bank of 16 x 1024, four segments a lane", "Bank('UCS1904', 2, 16", in_lanes, GAMMA, math.inf),
    ):
        with emulated(watched=False) as (repl, *_):
            (plain_us, _), (own_us, heap) = (
                repl.value(f"show_cost({make}, {pixels}, {settings}))") for pixels in (PIXELS, f"segments={parts}")
            )
        measured = f"{own_us} us, plain {plain_us} us: {own_us / plain_us:.2f} x; {heap} bytes"
        target = f"{most} x, " * (most < math.inf) + "no heap"
        rows.append(Row(work, measured, target, own_us <= most * plain_us and not heap))
    return rows


def scaling() -> list[Row]:
    with emulated(watched=False) as (repl, *_):
        make = [f"Strip('UCS1904', 2, {count}, {GAMMA})" for count in (PIXELS, 10 * PIXELS)]
        repl.value(f"held(lambda: {make[0]})")  # the first strip also makes the gamma curve that all share
        # The least of three, as the interpreter's own tables move each count by up to 200 bytes.
        small, large = (min(repl.value(f"held(lambda: {each})") for _ in range(3)) for each in make)
        few, many = (np.array(repl.value(f"basics({each})"))[:, 0] for each in make)
    each = (large - small) / (9 * PIXELS)
    growth = max(*(many / few), large / small)
    times = ", ".join(f"{name} {ratio:.1f}" for name, ratio in zip(("set", "fill", "show"), many / few, strict=True))
    return [
        Row(
            "Heap held by a strip",
            f"{each:.2f} bytes a pixel + {small - each * PIXELS:.0f}",
            "12",
            round(each, 2) <= 12,
        ),
        Row("At 10 times the pixels", f"{times}, memory {large / small:.1f} x", "10.5 x", growth <= 10.5),
    ]


def frame_rate(
    work: str, outputs: str, target_fps: float, limit_fps: float | None = None, most_ms: float = math.inf
) -> list[Row]:
    with emulated() as bench:
        bench.repl.run(f"outputs = {outputs}\nfor each in outputs: each.fill(0xC86432)")
        cpu_us, _ = bench.repl.value("cost(lambda: [each.show() for each in outputs])")
        bench.repl.run("show_all(outputs, 3)")
        for strip in bench.result.strips:  # the frame that was timed stands apart
            del strip.times_ns[0]
        fps = bench.fps()
    if limit_fps:
        measured = f"{fps:.2f} fps, {fps / limit_fps:.2%} of the wire's limit"
        return [Row(work, measured, f"{target_fps / limit_fps:.1%}", fps >= target_fps)]
    target = f"{target_fps} fps" + f", {most_ms} ms" * (most_ms < math.inf)
    met = fps >= target_fps and cpu_us <= 1000 * most_ms
    return [Row(work, f"{fps:.2f} fps, {cpu_us / 1000:.1f} ms in show()", target, met)]


def start_up() -> list[Row]:
    """After a real deploy, as the time is mostly that of finding the files where it has left them."""
    with session(Target("emu"), blank=True) as repl:
        install(repl, None)
        repl.enter()
        repl.run((Path(__file__).parent / "pico" / "start.py").read_text())
        elapsed_us, heap = repl.value("first_light()")
    return [
        Row(
            "From the import to the first show() of 60 pixels",
            f"{elapsed_us / 1000:.0f} ms",
            f"{_FIRST_LIGHT_MS} ms",
            elapsed_us <= 1000 * _FIRST_LIGHT_MS,
        ),
        Row("Heap that this leaves in use after deinit()", f"{heap / 1000:.1f} kB", "52 kB", heap <= 52_000),
    ]


def bank_buffer() -> list[Row]:
    with emulated() as (repl, *_):
        repl.run("from ucsled._device import resources_of")
        eight, sixteen = (
            repl.value(f"len(resources_of(Bank('UCS1904', 2, {lanes}, {PIXELS})).wire.buffer) - 4") for lanes in (8, 16)
        )
    measured = f"{eight} bytes behind the header, and {sixteen} for 16"
    return [Row("Wire buffer of a bank of 8 lanes", measured, "half", 2 * eight <= sixteen)]


def kernels() -> list[Row]:
    """A Thumb loop has to pay for its second copy."""
    with emulated(watched=False) as (repl, *_):
        repl.run((Path(__file__).parent / "pico" / "twins.py").read_text())
        costs_us = repl.value(f"twins({PIXELS})")
    return [
        Row(f"Kernel {name}", f"Thumb {thumb} us, viper {viper} us", "faster", thumb < viper)
        for name, viper, thumb in costs_us
    ]


def fade_clock() -> list[Row]:
    shares = {}
    for chips in (20, 21, 25, 50, 100):
        with emulated() as bench:
            bench.repl.run(f"f = FadeStrip({2 * chips}, data=10, clock=11, latch=12, speed=13)\nf.fill(0xFF00FF)")
            rises = bench.rises(11, "f.show()")
        shares[chips] = FACTS.PERIOD_PER_CHIP_NS * chips / np.diff(rises).mean()
    measured = ", ".join(f"{share:.0%} at {chips}" for chips, share in shares.items())
    return [Row("UCS3906 clock, of the allowed rate, by chips", measured, "80%", min(shares.values()) >= 0.8)]


def _one_strip(chip: str, mode: str) -> list[Row]:
    limit_fps = Wiring.of(chip, [2], mode=mode).highest_fps(PIXELS)
    share = 0.985 if chip == "UCS3903" else 0.99  # its words are the shortest, so the FIFO bridges the least time
    return frame_rate(f"{chip} {mode}", f"[Strip({chip!r}, 2, {PIXELS}, mode={mode!r})]", share * limit_fps, limit_fps)


EMULATED: list[Callable[[], list[Row]]] = [
    beside_neopixel,
    segments,
    scaling,
    start_up,
    bank_buffer,
    kernels,
    *(partial(_one_strip, row.name, row.mode) for row in ROWS),
    partial(frame_rate, "8 strips, gamma", f"[Strip('UCS1904', 2 + n, {PIXELS}, {GAMMA}) for n in range(8)]", 31.5),
    partial(frame_rate, "Bank of 16 x 1024, gamma", f"[Bank('UCS1904', 2, 16, {PIXELS}, {GAMMA})]", 30, most_ms=11.3),
    partial(frame_rate, "2048 UCS3903 on 2 lanes", f"[Bank('UCS3903', 2, 2, 1024, {GAMMA})]", 30),
    partial(
        frame_rate, "512 low-speed UCS2904B on 2 lanes", f"[Bank('UCS2904B', 2, 2, 256, mode='low-speed', {GAMMA})]", 30
    ),
    fade_clock,
]
