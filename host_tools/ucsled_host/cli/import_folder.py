"""`ucsled import`"""

import os
import re
import shlex
from pathlib import Path

import click

from ..boards.board_file import DEFAULT_PIN
from ..boards.picos import PICOS, find_pico
from ..chips.wiring import Wiring
from ..errors import UcsledError, one_line
from ..xlights.controllers import described
from ..xlights.importer import Imported, import_folder
from ..xlights.live import address_advice
from .options import chip_option, mode_option
from .outputs import NEW_FILE


@click.command("import")
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
@chip_option(required=True)
@mode_option
@click.option("--controller", metavar="NAME", help="The one that the Pico stands in for; else the only one.")
@click.option("--output", type=NEW_FILE, required=True, help="The board file to write. It must not exist.")
@click.option("--pico", metavar="TYPE", default="pico", show_default=True, help=f"One of {', '.join(PICOS)}.")
@click.option("--pin", type=int, help=f"The first port's GPIO, else {DEFAULT_PIN}.")
@click.option("--rgb", is_flag=True, help="The show has three channels for an RGBW pixel too.")
def import_(
    folder: Path,
    chip: str,
    mode: str | None,
    controller: str | None,
    output: Path,
    pico: str,
    pin: int | None,
    rgb: bool,
) -> None:
    """Write a board file for one controller of an xLights show folder."""
    imported = import_folder(folder, controller, Wiring.of(chip, [], mode=mode), find_pico(pico), pin, rgb=rgb)
    _write_new(output, imported.text)
    click.echo(one_line(f"Wrote {output} for {described(imported.controller)}."))
    for line in (*_port_lines(imported), *(f"Note: {note}" for note in imported.notes)):
        click.echo(one_line(line))
    if imported.bridge_options:
        click.echo("For live frames from xLights:")
        click.echo(one_line(f"  ucsled bridge --board {_quoted(str(output))} {' '.join(imported.bridge_options)}"))
        click.echo(one_line(address_advice(imported.controller)))


def _quoted(name: str) -> str:
    """For this system's shell. A name on Windows holds no double quote."""
    if os.name != "nt":
        return shlex.quote(name)
    return name if re.fullmatch(r"[\w.:\\/-]+", name) else f'"{name}"'


def _write_new(path: Path, text: str) -> None:
    """The system itself refuses a name that is taken, also by a link that leads nowhere."""
    try:
        file = path.open("x", encoding="utf-8", newline="\n")
    except FileExistsError:
        raise UcsledError(f"{path} exists, and import overwrites nothing; give --output another name") from None
    try:
        with file:
            file.write(text)
    except BaseException:  # half a board file could pass for a whole one
        path.unlink()
        raise


def _port_lines(imported: Imported) -> list[str]:
    lines = {}
    for strip in imported.strips:
        for lane, chain in enumerate(strip.chains):
            pixels = sum(part.segment.count for part in chain.parts)
            names = ", ".join(dict.fromkeys(part.name for part in chain.lit))
            place = f"pin {strip.pin + lane}" + f" (lane {lane} of a bank)" * (len(strip.chains) > 1)
            lines[chain.port] = f"Port {chain.port} -> {place}: {pixels} pixel{'s' * (pixels > 1)}, {names}"
    return [lines[port] for port in sorted(lines)]
