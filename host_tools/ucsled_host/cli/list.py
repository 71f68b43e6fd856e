"""`ucsled list`"""

import json
from dataclasses import asdict

import click
from rich.console import Console
from rich.table import Table

from ..device.bootsel import find_drives
from ..device.ports import list_picos
from .options import json_option


@click.command("list")
@json_option
def list_command(as_json: bool) -> None:
    """List the Picos that are plugged in, with the serial numbers that board files pick them by.

    Opens no port, so it disturbs nothing that runs.
    """
    picos, drives = list_picos(), find_drives()
    if as_json:
        click.echo(json.dumps({"picos": [asdict(pico) for pico in picos], "bootsel": list(map(str, drives))}))
        return
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    table = Table(box=None, pad_edge=False)
    for heading in ("Serial", "Port", "Data port", "USB id"):
        table.add_column(heading, overflow="fold")
    for pico in picos:
        table.add_row(pico.serial or "unknown", pico.port, pico.data_port or "none", f"{pico.vid:04x}:{pico.pid:04x}")
    console.print(table if picos else "No Pico with MicroPython found: plug it in with a cable that carries data.")
    if any(pico.port_by_id for pico in picos):
        console.print("\nThese names stay the same when a Pico comes back, so give them to --port and other programs:")
    for pico in picos:  # outside the table, which would fold them
        for kind, name in (("Port:     ", pico.port_by_id), ("Data port:", pico.data_port_by_id)):
            if name:
                console.print(kind, name)
    serials = [pico.serial for pico in picos if pico.serial]
    if len(set(serials)) < len(serials):
        console.print("Some share a serial number: pick those with a --port for each --board.")
    for drive in drives:
        console.print(f"A Pico in BOOTSEL mode is at {drive}: run `ucsled deploy --image FILE.uf2`.")
