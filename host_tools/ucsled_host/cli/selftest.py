"""`ucsled selftest`"""

import functools
import json
import logging
import sys
from dataclasses import asdict
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..boards.board_file import DEFAULT_PIN
from ..checks.driver import Checked
from ..chips.limits import Violation
from ..chips.recording import Recording
from ..device.deployed import stored_board
from ..device.session import Target
from ..errors import UcsledError
from ..report.terminal import print_faults, print_margins
from ..selftest.probe import Identity, open_probe
from ..selftest.suite import TRIAL_PIXELS, Findings, Suite, every_chip
from .options import HERTZ, Command, target_options
from .outputs import Outputs, output_options, progress_bar
from .verify import SLOW_CLOCK_NOTE, broken_promises, describe_checked

_CLOCKS_HZ = (48e6, 250e6)
_USB_SAFE_FROM_HZ = 53e6
_SOURCES = {  # by `Identity.emulated`
    True: "Emulated. Not measured on silicon.",
    False: "Measured by a Pico on USB, at its own pins. It shows no sign of emulation.",
    None: "The port is no USB device, so an emulator may lie behind it. Not known to be measured on silicon.",
}
_CANNOT_SEE = "It cannot see the level shifter, the cable or the strip."
_ONE_PIN = "A Bank and a UCS3906 need more pins than the one given: name theirs with --board FILE."


def _short_forms(command: Command) -> Command:
    """Gives the command `lone_pin`, for a --pin with no strip. A --chip needs no --count."""

    @functools.wraps(command)
    def wrapper(**options: Any) -> Any:
        if options["chip"] and not (options["count"] or options["matrix"]):
            options["count"] = TRIAL_PIXELS
        alone = not any(options[key] for key in ("board_file", "chip", "count", "matrix", "mode", "order"))
        return command(**options | {"lone_pin": options["pin"], "pin": None} if alone else options)

    return wrapper


@click.command()
@_short_forms
@target_options
@click.option("--clock", type=HERTZ, help="The system clock for the test; else the one that the Pico has.")
@output_options
def selftest(target: Target, clock: float | None, outputs: Outputs, lone_pin: int | None = None) -> None:
    """Have a Pico measure its own pulses, colour loops and speed. Needs no strip, wire or analyser.

    It tests the strips given, else those deployed. With only --pin, or nothing deployed, every chip on one pin.
    """
    if clock and not _CLOCKS_HZ[0] <= clock <= _CLOCKS_HZ[1]:
        raise UcsledError(f"--clock takes 53 to 250 MHz, not {clock / 1e6:g}: beyond that a Pico may lose its USB")
    if clock and clock < _USB_SAFE_FROM_HZ:
        logging.getLogger("ucsled").warning(
            f"At {clock / 1e6:g} MHz a real Pico can lose its USB, which needs a system clock 10% above its own 48 MHz "
            "(errata RP2040-E16 and RP2350-E12). If it stops answering, plug it in again and take 53 MHz or more."
        )
    recording = Recording()
    outputs.listen(recording, frames=False)
    with open_probe(target, "selftest") as probe, progress_bar() as bar:
        board = target.board or (stored_board(probe.repl) if lone_pin is None else None)
        tested = board.outputs if board else every_chip(DEFAULT_PIN if lone_pin is None else lone_pin)
        task = bar.add_task("Sampling", total=sum(len(output.wirings) for output in tested))
        probe.set_clock(round(clock or probe.identity.clock_hz))
        identity, findings = probe.identity, Suite(probe, recording, lambda: bar.advance(task)).run(tested)
    recording.finish()

    violations = broken_promises(recording, identity.clock_hz)
    outputs.write_files(recording, f"ucsled on a {identity}", f"{_SOURCES[identity.emulated]} {_CANNOT_SEE}")
    if outputs.as_json:
        results = [describe_checked(each, track) for each in findings.checked for track in each.tracks]
        more = {"colours": findings.colours, "cpu_us": findings.cpu_us, "note": _CANNOT_SEE}
        click.echo(
            json.dumps(asdict(identity) | {"results": results, "violations": list(map(asdict, violations))} | more)
        )
    else:
        _print(outputs.console, identity, findings, recording)
        if not board:
            outputs.console.print(_ONE_PIN)
    sys.exit(bool(violations))


def _print(console: Console, identity: Identity, findings: Findings, recording: Recording) -> None:
    violations = broken_promises(recording, identity.clock_hz)
    console.print(f"{identity}\n{_SOURCES[identity.emulated]}\n")
    print_margins(console, recording.tracks)
    _print_table(console, ("Under load", "pins", "pixels", ""), [_row(each, violations) for each in findings.checked])
    _print_table(console, ("Colour loop", ""), [(name, _verdict(ok)) for name, ok in findings.colours.items()])
    _print_table(
        console,
        ("CPU time, on 1024 pixels unless stated", "µs"),
        [(name, f"{us:,}") for name, us in findings.cpu_us.items()],
    )
    print_faults(console, recording.tracks)
    if recording.violations and not violations:
        console.print(SLOW_CLOCK_NOTE)
    console.print(f"This covers the Pico up to its pins. {_CANNOT_SEE}")


def _row(checked: Checked, violations: list[Violation]) -> tuple[str | Text, ...]:
    wirings = [track.chain.wiring for track in checked.tracks]
    pins = [pin for wiring in wirings for pin in wiring.pins]
    broken = any(found in violations for track in checked.tracks for found in track.chain.judge.violations)
    return (
        f"{checked.driver}, {wirings[0].chip} {wirings[0].mode}",
        f"{pins[0]} to {pins[-1]}" if len(wirings) > 1 else ", ".join(map(str, pins)),
        f"{sum(wiring.count or 0 for wiring in wirings):,}",
        _verdict(not broken) if broken or checked.tracks[0].frame_count else "not tested",
    )


def _verdict(ok: bool) -> Text:
    return Text("ok", "green") if ok else Text("broken", "bold red")


def _print_table(console: Console, headings: tuple[str, ...], rows: list[tuple[str | Text, ...]]) -> None:
    table = Table(headings[0], box=box.SIMPLE_HEAD, show_edge=False)
    for heading in headings[1:]:
        table.add_column(heading, justify="right")
    for row in rows:
        table.add_row(*row)
    if rows:
        console.print(table, "")
