"""Feeds test pixels to someone else's PIO program, and lets a chip model read each of its pins."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..chips.edges import Edges
from ..chips.recording import Recording
from ..chips.wiring import Wiring
from ..errors import UcsledError
from ..files.text import read_text
from ..pio.asm_pio import is_python, read_asm_pio
from ..pio.assembler import Program, assemble
from ..pio.machine import Config, Machine, Unsupported
from ..pio.stepper import Stepper
from .driver import Checked
from .expectation import Colours, Expectation, trial_pixels
from .feed import MOST_CYCLES, Intake, Slots

_PIXELS = 8
_GPIOS, _SET_PINS = 30, 5


@dataclass(frozen=True)
class Settings:
    """None leaves a choice to what the file states, or else to the usual habit."""

    clock_hz: int
    divider: float | None = None
    name: str | None = None
    defines: Mapping[str, int] = field(default_factory=dict)
    shift_right: bool | None = None
    threshold: int | None = None
    autopull: bool | None = None


def check_program(path: Path, wiring: Wiring, settings: Settings, recording: Recording) -> Checked:
    """One frame on each lane. `out`, `set` and side-set share their pins. The reset is the CPU's to time."""
    if wiring.fades:
        raise UcsledError(f"--pio checks single-wire programs, and the {wiring.chip} has four lines")
    source = read_text(path, ascii_syntax=True)
    read = read_asm_pio if path.suffix.lower() == ".py" or is_python(source) else assemble
    try:
        program = read(source, settings.name, settings.defines)
        return _check(program, wiring, settings, recording)
    except Unsupported as error:
        place = "" if error.address is None else "line {}, `{}`: ".format(*program.lines[error.address])
        raise UcsledError(f"{path}: {place}{error}") from None
    except UcsledError as error:
        raise UcsledError(f"{path}: {error}") from None


def _check(program: Program, wiring: Wiring, settings: Settings, recording: Recording) -> Checked:
    stated_divider = _divider(program, settings)
    steps = int((stated_divider or 1) * 256)  # of 1/256 of a system clock
    intake = Intake.of(program.words)
    config = _config(program, intake, wiring, settings)
    # Whole words only: the bits left over in the last would go out too.
    per_word = max(1, config.pull_threshold // intake.bits) if intake.parallel else config.pull_threshold
    count = next(n for n in range(_PIXELS, _PIXELS + 33) if n * wiring.pixel_bits % per_word == 0)
    lanes = [replace(wiring, pins=(pin,), count=count) for pin in range(config.out_pins[1])]
    pixels = [trial_pixels(lane, count) for lane in lanes]
    values = _values(pixels, wiring.facts.depth, intake)

    machine = _machine(config)
    machine.fifo.extend(
        Slots.of(config, intake, len(values)).words(values, intake.bits, shift_right=config.shift_right)
    )
    cycles, levels = machine.run(MOST_CYCLES)
    reset_ns = wiring.facts.reset_ns
    times_ns = reset_ns + (np.array([*cycles, machine.cycle]) * steps >> 8) * (1e9 / settings.clock_hz)

    expectation = Expectation()
    recording.listeners.insert(0, expectation)
    tracks = [recording.attach(lane, program.name) for lane in lanes]
    expectation.frames = {track: [sent] for track, sent in zip(tracks, pixels, strict=True)}
    edges = Edges.of(
        times_ns[:-1], np.array(levels, np.int64) & (1 << len(lanes)) - 1, times_ns[-1] + 2 * reset_ns * machine.stalled
    )
    recording.feed(edges)
    if not config.autopull and not _pulls(config.words):
        tracks[0].remarks.append("It has neither autopull nor a `pull`, so it takes no data; try --autopull.")
    if stated_divider is None:
        tracks[0].remarks += _about_clock(edges, wiring, settings.clock_hz)
    emulator = "rp2040-pio-emulator" if isinstance(machine, Machine) else "rp2040py's PIO"
    return Checked(program.name, tracks, program.words, steps / 256, emulator)


def _machine(config: Config) -> Machine | Stepper:
    """The fast one, for the plain autopull programs that it is sure to run right."""
    if config.autopull and not _pulls(config.words):
        with contextlib.suppress(Unsupported):
            return Machine(config)
    return Stepper(config)


def _pulls(words: Sequence[int]) -> bool:
    return any(word & 0xE080 == 0x8080 for word in words)


def _divider(program: Program, settings: Settings) -> float | None:
    divider, rate_hz = settings.divider, program.settings.get("frequency")
    if divider is None and isinstance(rate_hz, int | float) and rate_hz > 0:
        divider = settings.clock_hz / rate_hz
    if divider is not None and not 1 <= divider <= 65536:
        raise UcsledError(f"the divider must be from 1 to 65536, not {divider:g}; check --clock and --freq")
    return divider


def _about_clock(edges: Edges, wiring: Wiring, clock_hz: int) -> list[str]:
    """For a program that was given no clock of its own, and plainly needs one."""
    periods_ns = np.diff(edges.toggles(0, False)[::2])
    share = float(np.median(periods_ns)) / wiring.facts.period_ns if len(periods_ns) else 1
    needs = f"--freq {math.floor(clock_hz * share / 1e4 + 1e-6) / 100:g}M"
    return [f"It ran at the system clock. With {needs}, its bits are as long as the chip's."] * (share < 0.7)


def _values(pixels: list[Colours], depth: int, intake: Intake) -> list[int]:
    """What the program is to take each time: the next bit of every lane, or the next bits of the only one."""
    lanes = ["".join(f"{value:0{depth}b}" for pixel in lane for value in pixel) for lane in pixels]
    if intake.parallel:
        return [int("".join(reversed(bits)), 2) for bits in zip(*lanes, strict=True)]
    return [int(lanes[0][at : at + intake.bits], 2) for at in range(0, len(lanes[0]), intake.bits)]


def _config(program: Program, intake: Intake, wiring: Wiring, settings: Settings) -> Config:
    stated = program.settings
    autopull = stated.get("auto_pull", not _pulls(program.words)) if settings.autopull is None else settings.autopull
    lanes = min(intake.bits, stated.get("out_pin_count") or _GPIOS, _GPIOS) if intake.parallel else 1
    usual_threshold = 32 - 32 % intake.bits if intake.parallel else min(32, wiring.pixel_bits)
    return Config(
        program.words,
        stated.get("wrap_target", 0),
        stated.get("wrap", len(program.words) - 1),
        autopull,
        settings.threshold or stated.get("pull_threshold") or usual_threshold,
        bool(stated.get("out_shift_right")) if settings.shift_right is None else settings.shift_right,
        out_pins=(0, lanes),
        set_pins=(0, min(lanes, _SET_PINS)),
        side_pins=(0, stated.get("sideset_pin_count", 0)),
        side_optional=bool(stated["sideset_enable"]),
        side_pindirs=bool(stated.get("sideset_pindirs")),
    )
