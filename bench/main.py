"""`make bench`: measures every target, and exits 1 if one is missed that does not depend on the computer's load."""

import importlib
import logging
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from rich.console import Console
from rich.table import Table

from harness import Row, has_silicon_timing
from ucsled_host.errors import UcsledError
from ucsled_host.virtual.image import find_image

_MISSED = "MISSED", "bold red"


def benchmarks(kind: str, only: list[str]) -> list[Callable[[], list[Row]]]:
    """Each `*_speed.py` lists its benchmarks in EMULATED, in ON_HOST, or in both."""
    return [
        benchmark
        for path in sorted(Path(__file__).parent.glob("*_speed.py"))
        for benchmark in getattr(importlib.import_module(path.stem), kind, ())
        if not only or any(word in f"{path.stem} {benchmark}" for word in only)
    ]


def _rows(benchmark: Callable[[], list[Row]]) -> list[Row]:
    """One that fails is missed, and costs no other its result."""
    try:
        return benchmark()
    except (UcsledError, AssertionError) as error:
        return [Row(getattr(benchmark, "__name__", str(benchmark)), str(error), "", False)]


def main(only: list[str]) -> bool:
    console = Console(markup=False, highlight=False, width=None if sys.stdout.isatty() else 120)
    image = find_image()
    if not has_silicon_timing():
        raise UcsledError("these figures need a real Pico's timing; run `make bench`")
    logging.getLogger("ucsled").setLevel(logging.ERROR)
    with console.status("Measuring. This takes some minutes."):
        # Alone, as they go by the wall clock. Emulated time does not depend on the load.
        host_rows = [row for benchmark in benchmarks("ON_HOST", only) for row in _rows(benchmark)]
        with ProcessPoolExecutor() as pool:
            firmware_rows = [row for rows in pool.map(_rows, benchmarks("EMULATED", only)) for row in rows]
    for title, rows in (
        (
            f"Emulated, at 125 MHz with the flash cache, on {image.name}; 1024 UCS1904 pixels unless stated",
            firmware_rows,
        ),
        ("On this computer", host_rows),
    ):
        table = Table("Work", "Measured", "Target", "", title=title)
        for row in rows:
            verdict, style = ("met", None) if row.met else ("over", "yellow") if row.by_wall_clock else _MISSED
            table.add_row(*row[:3], verdict, style=style)
        console.print(table)
    return all(row.met or row.by_wall_clock for row in firmware_rows + host_rows)


if __name__ == "__main__":
    try:
        sys.exit(not main(sys.argv[1:]))
    except UcsledError as error:
        sys.exit(str(error))
