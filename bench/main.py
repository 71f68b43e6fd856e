"""`make bench`: measures every target, and exits 1 if one is missed."""

import operator
import sys
from concurrent.futures import ProcessPoolExecutor

from rich.console import Console
from rich.table import Table

import firmware_speed
import host_speed
from ucsled_host.errors import UcsledError
from ucsled_host.virtual.image import find_image


def main() -> bool:
    console = Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 120)
    image = find_image()
    with console.status("Measuring. This takes some minutes."):
        # Alone, as they go by the wall clock. Emulated time does not depend on the load.
        host_rows = [row for benchmark in host_speed.BENCHMARKS for row in benchmark()]
        with ProcessPoolExecutor() as pool:
            firmware_rows = [row for rows in pool.map(operator.call, firmware_speed.BENCHMARKS) for row in rows]
    for title, rows in (
        (f"Emulated, at 125 MHz, on {image.name}; 1024 UCS1904 pixels unless stated", firmware_rows),
        ("On this computer", host_rows),
    ):
        table = Table("Work", "Measured", "Target", "", title=title)
        for row in rows:
            table.add_row(*row[:3], "met" if row.met else "MISSED", style=None if row.met else "bold red")
        console.print(table)
    return all(row.met for row in firmware_rows + host_rows)


if __name__ == "__main__":
    try:
        sys.exit(not main())
    except UcsledError as error:
        sys.exit(str(error))
