"""Feeds test pixels to someone else's PIO program, and lets a chip model read its pin."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..chips.edges import Edges
from ..chips.recording import Recording
from ..chips.wiring import FACTS, Wiring
from ..errors import UcsledError
from ..pio.assembler import Program, assemble
from ..pio.machine import Config, Machine, Unsupported
from ..text import read_text
from .driver import Checked
from .expectation import Expectation, trial_pixels

_PIXELS = 8
_MOST_CYCLES = 200_000


@dataclass(frozen=True)
class Settings:
    """None leaves a choice to the program's `.out` directive, or else to the usual habit."""

    clock_hz: int
    divider: float = 1
    name: str | None = None
    defines: Mapping[str, int] = field(default_factory=dict)
    shift_right: bool | None = None
    threshold: int | None = None
    autopull: bool | None = None


def check_program(path: Path, wiring: Wiring, settings: Settings, recording: Recording) -> Checked:
    """One frame, on one pin for `out`, `set` and side-set alike. The reset is left to the CPU, so not judged."""
    if wiring.fades:
        raise UcsledError(f"--pio checks single-wire programs, and the {wiring.chip} has four lines")
    if not 1 <= settings.divider <= 65536:
        raise UcsledError(f"the divider must be from 1 to 65536, not {settings.divider:g}; check --clock and --freq")
    source = read_text(path, ascii_syntax=True)
    try:
        program = assemble(source, settings.name, settings.defines)
        machine = Machine(_config(program, wiring, settings))
    except Unsupported as error:
        place = "" if error.address is None else "line {}, `{}`: ".format(*program.lines[error.address])
        raise UcsledError(f"{path}: {place}{error}") from None
    except UcsledError as error:
        raise UcsledError(f"{path}: {error}") from None

    threshold, depth = machine.config.pull_threshold, wiring.facts.depth
    count = next(n for n in range(_PIXELS, _PIXELS + 33) if n * wiring.pixel_bits % threshold == 0)
    pixels = trial_pixels(wiring, count)
    bits = "".join(f"{value:0{depth}b}" for pixel in pixels for value in pixel)
    for word in (bits[at : at + threshold] for at in range(0, len(bits), threshold)):
        machine.fifo.append(int(word[::-1] if machine.config.shift_right else word.ljust(32, "0"), 2))

    expectation = Expectation()
    recording.listeners.insert(0, expectation)
    track = recording.attach(replace(wiring, pins=(0,), count=count), program.name)
    expectation.frames[track] = [pixels]
    cycles, levels = machine.run(_MOST_CYCLES)
    clocks = np.array([*cycles, machine.cycle]) * int(settings.divider * 256) >> 8
    times_ns = FACTS.RESET_NS + clocks * (1e9 / settings.clock_hz)
    rest_ns = 2 * FACTS.RESET_NS * machine.stalled
    recording.feed(Edges.of(times_ns[:-1], np.array(levels, np.int64) & 1, times_ns[-1] + rest_ns))
    return Checked(program.name, [track], program.words, int(settings.divider * 256) / 256)


def _config(program: Program, wiring: Wiring, settings: Settings) -> Config:
    stated = program.settings
    pulls = any(word & 0xE080 == 0x8080 for word in program.words)
    autopull = stated.get("auto_pull", not pulls) if settings.autopull is None else settings.autopull
    return Config(
        program.words,
        stated.get("wrap_target", 0),
        stated.get("wrap", len(program.words) - 1),
        autopull,
        settings.threshold or stated.get("pull_threshold") or wiring.pixel_bits,
        bool(stated.get("out_shift_right")) if settings.shift_right is None else settings.shift_right,
        out_pins=(0, 1),
        set_pins=(0, 1),
        side_pins=(0, stated.get("sideset_pin_count", 0)),
        side_optional=bool(stated["sideset_enable"]),
        side_pindirs=bool(stated.get("sideset_pindirs")),
    )
