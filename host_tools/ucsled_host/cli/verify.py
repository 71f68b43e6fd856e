"""`ucsled verify`"""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from ..boards.board_file import read_board
from ..checks.driver import Checked, check_board, check_driver
from ..checks.program import Settings, check_program
from ..chips.limits import Severity, Violation
from ..chips.recording import Recording, Track
from ..chips.wiring import CHIP_MODES, FACTS, Wiring, chip_and_mode
from ..errors import UcsledError
from ..report.json_output import describe, describe_verdict
from ..report.terminal import print_faults, print_margins, print_verdict
from ..report.verdict import verdict
from .arguments import note_repeated
from .options import FILE, HERTZ, POSITIVE, chip_option, mode_option
from .outputs import SOURCES, Outputs, output_options
from .timing_options import timing_options

SLOW_CLOCK_NOTE = "Under 100 MHz that is allowed: all stays inside the chips' reading limits, where known."
_EXACT_FROM_HZ = 100e6
_CLOCKS_HZ = (1e6, 500e6)
_CHAIN_KEYS = ("chip", "mode", "reset_us", "timing_ns")


@click.command()
@chip_option(help="Only this chip.")
@mode_option
@timing_options
@click.option("--board", type=FILE, help="The strips of this board file, in place of a short one of each chip.")
@click.option("--clock", type=HERTZ, default="125M", show_default=True, help="The system clock.")
@output_options
@click.option("--pio", type=FILE, help="Check this .pio or @rp2.asm_pio program in place of the firmware. With it:")
@click.option("--program", help="Which one, where the file has several.")
@click.option("--freq", type=HERTZ, help="The state machine's clock; else the file's, or the system clock.")
@click.option("--divider", type=POSITIVE, help="The same, as a divider.")
@click.option("--shift", type=click.Choice(["left", "right"], case_sensitive=False), help="Of the OSR; else left.")
@click.option("--threshold", type=click.IntRange(1, 32), help="Bits used of each word; else a pixel's.")
@click.option("--autopull/--no-autopull", default=None, help="Else on, unless the program has a pull.")
@click.option("--define", "-D", multiple=True, metavar="NAME=N", help="Another value for a .define or a constant.")
def verify(clock: float, outputs: Outputs, pio: Path | None, board: Path | None, **options: Any) -> None:
    """Check every pulse of the firmware against the datasheets. Needs no board."""
    if not _CLOCKS_HZ[0] <= clock <= _CLOCKS_HZ[1]:
        raise UcsledError(f"--clock takes 1 to 500 MHz, not {clock:.0f} Hz")
    if board and (pio or any(options[key] is not None for key in _CHAIN_KEYS)):
        raise click.UsageError("--board names the chips, so it goes without --chip, --mode, their times and --pio")
    if pio and not options["chip"]:
        raise click.UsageError("--pio needs --chip")
    chains = _chains(*(options.pop(key) for key in _CHAIN_KEYS))
    recording = Recording()
    outputs.listen(recording, frames=False)
    if pio:
        checked = [check_program(pio, chains[0], _settings(round(clock), **options), recording)]
    elif given := [key for key, value in options.items() if value not in (None, ())]:
        raise click.UsageError(f"--{given[0]} goes with --pio")
    elif board:
        checked = check_board(read_board(board), round(clock), recording)
    else:
        checked = check_driver(chains, round(clock), recording)
    recording.finish()

    violations = recording.violations if pio else broken_promises(recording, clock)
    title, judged = f"{pio.name if pio else 'ucsled'} at {clock / 1e6:g} MHz", verdict(recording.tracks)
    covered = f"the strips of {board.name}" if board else "each table covers a Strip and a Bank"
    how = _how_it_ran(checked[0], clock) if pio else covered
    outputs.write_files(recording, title, f"Simulated: {how}." if pio else SOURCES["sim"])
    if outputs.as_json:
        results = [describe_checked(each, each.tracks[0]) for each in checked]
        result = {"clock_hz": round(clock), "results": results, "violations": list(map(asdict, violations))}
        click.echo(json.dumps(result | {"verdict": describe_verdict(judged)} if pio else result))
    else:
        if pio:
            print_verdict(outputs.console, judged)
        outputs.console.print(f"{title}, emulated: {how}\n")
        print_margins(outputs.console, recording.tracks)
        print_faults(outputs.console, recording.tracks)
        if recording.violations and not violations:
            outputs.console.print(SLOW_CLOCK_NOTE)
    sys.exit(bool(violations))


def broken_promises(recording: Recording, clock_hz: float) -> list[Violation]:
    """Of our firmware. On a slow clock it promises what the chips can read, and still the whole minimum period."""
    exact = clock_hz >= _EXACT_FROM_HZ
    return [
        each for each in recording.violations if exact or each.severity != Severity.OFF or each.kind == "short-period"
    ]


def describe_checked(checked: Checked, track: Track) -> dict[str, Any]:
    loaded = {"driver": checked.driver, "words": checked.words, "divider": checked.divider}
    return describe(track) | loaded | {"lanes": len(checked.tracks)}


def _chains(
    chip: str | None, mode: str | None, reset_us: float | None, timing_ns: tuple[int, ...] | None
) -> list[Wiring]:
    if not chip and (reset_us, timing_ns) != (None, None):
        raise click.UsageError("--reset-us and --timing-ns need --chip")
    name = chip and chip_and_mode(chip, mode)[0]
    found = [
        Wiring.of(known, [0], mode=offered, reset_us=reset_us, timing_ns=timing_ns)
        for known, offered in CHIP_MODES
        if name in (None, known) and FACTS.fold(mode or offered) == FACTS.fold(offered)
    ]
    if not found:
        raise UcsledError(f"unknown mode {mode}; known: {', '.join(sorted({mode for _, mode in CHIP_MODES}))}")
    return found[:1] if timing_ns else found


def _settings(
    clock_hz: int,
    program: str | None,
    freq: float | None,
    divider: float | None,
    shift: str | None,
    threshold: int | None,
    autopull: bool | None,
    define: tuple[str, ...],
) -> Settings:
    if freq and divider:
        raise click.UsageError("give either --freq or --divider")
    try:
        defines = {name: int(value, 0) for name, value in (each.split("=") for each in define)}
    except ValueError:
        raise click.UsageError("--define takes NAME=NUMBER") from None
    for name in defines:
        if (times := sum(each.startswith(f"{name}=") for each in define)) > 1:
            note_repeated(f"--define {name}", times)
    shift_right = None if shift is None else shift == "right"
    return Settings(clock_hz, clock_hz / freq if freq else divider, program, defines, shift_right, threshold, autopull)


def _how_it_ran(checked: Checked, clock_hz: float) -> str:
    lanes = f" on {len(checked.tracks)} lanes" * (len(checked.tracks) > 1)
    rate_mhz = clock_hz / (checked.divider or 1) / 1e6
    return f"{checked.driver}{lanes}, clocked at {rate_mhz:.4g} MHz, on {checked.emulator}"
