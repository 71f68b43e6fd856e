"""`ucsled plan`"""

import json
import math
from dataclasses import asdict
from typing import Any

import click
from rich.console import Console
from rich.table import Table

from ..boards.board import Board, Output
from ..device.deployed import deployed_board
from ..plan import capacity, electrics
from .console import SafeConsole
from .options import POSITIVE, board_options, json_option, port_option

_BLUE = 2  # of a circuit's LEDs


@click.command()
@board_options
@port_option(help="Where a deployed Pico is: auto, or a serial port.")
@click.option("--fps", type=POSITIVE, default=30, show_default=True, help="The frame rate that you want.")
@click.option("--volts", "--supply", type=click.Choice([5, 12, 24]), default=5, show_default=True, help="The supply.")
@click.option("--series", type=click.IntRange(1), help="LEDs in each string; else 1, 3 or 6, by the supply.")
@click.option("--parallel", type=click.IntRange(1), default=1, help="Strings on each output.")
@click.option("--ma", type=POSITIVE, help="The current of each output; else 17 for each string.")
@click.option("--red-volts", type=POSITIVE, default=electrics.RED_VOLTS, show_default=True, help="Of a red LED.")
@click.option("--other-volts", type=POSITIVE, default=electrics.OTHER_VOLTS, show_default=True, help="Of the others.")
@json_option
def plan(board: Board | None, port: str, as_json: bool, **wishes: Any) -> None:
    """Work out frame rate, lanes, memory, current and resistors from the datasheets.

    Without a board or a strip, it plans for what is deployed on the Pico.
    """
    board = board or deployed_board(port, "give --board FILE, or --chip and --count")
    strips = [_plan_strip(output, **wishes) for output in board.outputs]
    memory, free = sum(strip["memory_bytes"] for strip in strips), capacity.free_bytes(board.pico)
    needed = capacity.needed_bytes(board)
    warnings = [shortage] if (shortage := capacity.shortage(board)) else []
    total_ma = sum(strip["full_white_ma"] for strip in strips)
    wire_fps = min(strip["highest_fps"] for strip in strips)
    repl_fps, data_fps, later_fps = (round(fps, 2) for fps in capacity.port_fps(board))
    if as_json:
        totals = {"memory_bytes": memory, "full_white_ma": total_ma, "warnings": warnings}
        rates = {"wire_fps": wire_fps, "repl_port_fps": repl_fps, "data_port_fps": data_fps}
        rates["data_port_fps_from_1_29"] = later_fps
        click.echo(json.dumps({"strips": strips} | totals | rates))
        return
    console = SafeConsole(highlight=False, markup=False)
    for strip in strips:
        _print_strip(console, strip, wishes["fps"])
    room = f"{needed:,} of about {free:,} free bytes on a {board.pico.title}"
    power_on_ma = sum(strip["power_on_ma"] for strip in strips)
    blue = f" and {power_on_ma / 1000:.2f} A before the first frame" * (power_on_ma > total_ma)
    console.print(f"In all: {total_ma / 1000:.2f} A at full white{blue}; {room}.")
    console.print(
        f"From a computer: the REPL's port allows {repl_fps:.1f} fps and the data port {data_fps:.1f}, or up to "
        f"{later_fps:.1f} from MicroPython 1.29 on (all emulated); the wire allows {wire_fps:.1f}."
    )
    if wishes["fps"] > data_fps:
        console.print(f"Streaming at {wishes['fps']:g} fps takes {math.ceil(wishes['fps'] / data_fps)} Picos.")
    elif wishes["fps"] > repl_fps and not board.data_port:
        console.print(f"Streaming at {wishes['fps']:g} fps takes `data_port = true` in the board file.")
    for warning in warnings:
        console.print(f"Warning: {warning}.", style="yellow")


def _plan_strip(
    output: Output,
    fps: float,
    volts: int,
    series: int | None,
    parallel: int,
    ma: float | None,
    red_volts: float,
    other_volts: float,
) -> dict[str, Any]:
    wiring, pixels = output.wirings[0], output.pixels
    channel_ma = ma or output.options.get("channel_ma")
    circuit = electrics.circuit(wiring, volts, series, parallel, channel_ma, (red_volts, other_volts))
    lane_chips = [each.count or 0 for each in output.wirings]
    segments = [segment for each in output.wirings for segment in each.parts]
    full_pixels = sum(segment.count * segment.group * segment.brightness for segment in segments)
    return {
        "chip": wiring.chip,
        "mode": wiring.mode,
        "pixels": pixels,
        "lanes": len(output.wirings),
        "lane_pixels": list(output.counts),
        "wire_pixels": sum(lane_chips),
        "lane_wire_pixels": lane_chips,
        "highest_fps": round(wiring.highest_fps(output.count, output.options.get("clock_hz")), 2),
        "lanes_needed": capacity.lanes_needed(wiring, sum(lane_chips), fps),
        "longest_chain": capacity.longest_fade_chain(wiring, fps) if wiring.fades else None,
        "memory_bytes": capacity.memory_bytes(output),
        "full_white_ma": round(full_pixels * sum(circuit.led_ma), 3),
        "power_on_ma": 0 if wiring.fades else sum(lane_chips) * circuit.led_ma[_BLUE],
        "max_ma": output.options.get("max_ma"),
        **asdict(circuit),
    }


def _print_strip(console: Console, strip: dict[str, Any], fps: float) -> None:
    table = Table.grid(padding=(0, 3))
    limit = f", limited to {strip['max_ma'] / 1000:.2f} A" if strip["max_ma"] else ""
    table.add_row("Highest frame rate", f"{strip['highest_fps']:.1f} fps")
    if strip["longest_chain"] is None:
        table.add_row(f"Lanes for {fps:g} fps", str(strip["lanes_needed"] or "no number of lanes is that fast"))
    else:
        table.add_row(f"Longest chain for {fps:g} fps", f"{strip['longest_chain']} pixels")
    table.add_row("Memory on the Pico", f"{strip['memory_bytes']:,} bytes")
    currents = f"{strip['channel_ma']:g} mA an output"
    if len(set(strip["led_ma"])) > 1:
        currents = ", ".join(f"{colour} {ma:g}" for colour, ma in zip("RGBW", strip["led_ma"], strict=False)) + " mA"
    table.add_row("Full white", f"{strip['full_white_ma'] / 1000:.2f} A at {currents}{limit}")
    if strip["power_on_ma"] > min(strip["full_white_ma"], strip["max_ma"] or math.inf):
        table.add_row("Before the first frame", f"{strip['power_on_ma'] / 1000:.2f} A, as every chip shows full blue")
    if strip["chip"] in electrics.SHEETS:
        _add_circuit(table, strip)
    lanes = f" on {strip['lanes']} lanes" if strip["lanes"] > 1 else ""
    if len(set(strip["lane_wire_pixels"])) > 1:
        lanes += f", of which the longest has {max(strip['lane_wire_pixels'])}"
    wire = f" from {strip['wire_pixels']} on the wire," * (strip["wire_pixels"] != strip["pixels"])
    console.print(f"{strip['chip']} {strip['mode']}, {strip['pixels']} pixels{wire}{lanes}".rstrip(","), style="bold")
    console.print(table)
    for warning in strip["warnings"]:
        console.print(f"Warning: {warning}.", style="yellow")
    console.print()


def _add_circuit(table: Table, strip: dict[str, Any]) -> None:
    def ohms(value: float | None, otherwise: str = "none") -> str:
        return otherwise if value is None else f"{value:.0f} ohm"

    table.add_row("Supply", f"{strip['volts']} V, {strip['series']} in series, {strip['parallel']} in parallel")
    if strip["most_volts"]:
        table.add_row("Highest supply", f"{strip['most_volts']:g} V: measure it before you connect the strip")
    table.add_row("VDD resistor", ohms(strip["vdd_ohms"]))
    table.add_row("DIN and DOUT resistors", ohms(strip["protection_ohms"]))
    if electrics.SHEETS[strip["chip"]].set_ohms:
        table.add_row("Current-setting resistor", ohms(strip["set_ohms"], "none: leave the pin open"))
    for dropper in strip["droppers"]:
        stock = f" (E24: {dropper['stock_ohms']:g}), {dropper['resistor_mw']} mW" if dropper["ohms"] else ""
        table.add_row(f"{dropper['colour'].capitalize()} resistor", ohms(dropper["ohms"]) + stock)
    if strip["vdd_capacitor_nf"]:
        table.add_row("VDD capacitor", f"{strip['vdd_capacitor_nf']} nF to ground, right at each chip")
    if strip["board_capacitor_nf"]:
        table.add_row("Supply capacitor", f"{strip['board_capacitor_nf']} nF, 50 V, to ground on each pixel's board")
    table.add_row("Chip dissipation", f"{strip['chip_mw']:.0f} mW of {electrics.MOST_MW} mW")
