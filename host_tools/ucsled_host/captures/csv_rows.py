"""Reads a CSV's rows as blocks of numbers: with numpy where they are plain, and else one by one."""

import contextlib
import csv
import warnings
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import UcsledError
from ..files.limits import CSV_LINE
from . import csv_cells
from .csv_layout import UNITS_NS, Layout, is_aside, number
from .volts import Values

_BLOCK_CHARACTERS = 1 << 19
_BLOCK_CELLS = 1 << 20  # short rows are filled up to the header's width
_HEAD_LINES, _HEAD_CHARACTERS = 4000, 1 << 22
_WORDS = {"false": 0.0, "true": 1.0}


class Block(NamedTuple):
    values: Values
    """A row for each line, of the columns asked for. What is no number is NaN."""
    lines: NDArray[np.int64]
    """Each row's line in the file, from 1."""


def head(file: IO[str]) -> list[str]:
    """The first lines, which show the layout."""
    lines: list[str] = []
    room = _HEAD_CHARACTERS
    while room > 0 and len(lines) < _HEAD_LINES and (line := file.readline(CSV_LINE.most + 1)):
        CSV_LINE.check(len(line.removesuffix("\n")), f"line {len(lines) + 1}")
        lines.append(line)
        room -= len(line)
    return lines


def blocks(file: IO[str], layout: Layout, columns: Sequence[int]) -> Iterator[Block]:
    for _ in range(layout.lines_before):
        file.readline()
    line = layout.lines_before + 1
    while text := file.read(_BLOCK_CHARACTERS) + file.readline(_BLOCK_CHARACTERS):
        lines = text.removesuffix("\n").split("\n")
        if len(longest := max(lines, key=len)) > CSV_LINE.most:
            raise CSV_LINE.refusal(f"line {line + lines.index(longest)}")
        if block := _plain(text, lines, line, layout, columns):
            yield block
        else:
            yield from _one_by_one(lines, line, layout, columns)
        line += len(lines)


def rows(lines: Sequence[str], first_line: int, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """The lines that hold values, each with its number, and with a cell for each column."""
    width = len(layout.names)
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True)
    try:
        for row in reader:
            line = first_line + reader.line_num - 1
            if not "".join(row).strip(" \t\x1a") or is_aside(lines[reader.line_num - 1]):
                continue
            if len(row) <= (layout.time_column or 0) or "".join(row[width:]).strip():
                raise UcsledError(f"line {line} does not have the header's columns")
            row = row[:width] + [""] * (width - len(row))
            yield line, _as_numbers(row, layout) if layout.worded else row
    except csv.Error as error:
        raise UcsledError(f"line {first_line + reader.line_num - 1} is not CSV: {error}") from None


def value(text: str) -> float:
    found = number(text)
    return _WORDS.get(text.strip().lower(), np.nan) if found is None else found


def _as_numbers(row: list[str], layout: Layout) -> list[str]:
    """The row with its dates and units worked into plain numbers, each in its column's unit."""
    for column in layout.worded:
        if column == layout.time_column:
            found, unit = csv_cells.seconds(row[column], layout.start), UNITS_NS[layout.time_unit or "s"] / 1e9
        else:
            found, unit = csv_cells.quantity(row[column], "v"), layout.volts[column]
        if found is not None:
            row[column] = f"{found / Decimal(f'{unit:g}'):f}"
    return row


def _plain(text: str, lines: list[str], first_line: int, layout: Layout, columns: Sequence[int]) -> Block | None:
    marks = lines[0].count(layout.delimiter)
    if marks >= len(layout.names) or text.count(layout.delimiter) != marks * len(lines):
        return None
    if layout.delimiter != "," and "," in text:
        lines = [line.replace(",", ".") for line in lines]
    with contextlib.suppress(ValueError), warnings.catch_warnings(action="ignore"):
        values = np.loadtxt(lines, delimiter=layout.delimiter, usecols=columns, comments=None, quotechar='"', ndmin=2)
        if len(values) == len(lines):
            return Block(values, np.arange(first_line, first_line + len(lines)))
    return None


def _one_by_one(lines: list[str], first_line: int, layout: Layout, columns: Sequence[int]) -> Iterator[Block]:
    remaining = rows(lines, first_line, layout)
    while found := list(islice(remaining, _BLOCK_CELLS // len(layout.names))):
        values = np.array([[value(row[column]) for column in columns] for _, row in found], np.float64)
        yield Block(values, np.array([line for line, _ in found], np.int64))
