"""Saleae Logic's CSV export of digital channels: a time in seconds and each channel's level, for each change."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from ..chips.edges import Edges
from .capture import TextCapture

_PIECE_ROWS = 1 << 16
_TIME = re.compile(r"time\s*([\[(]\s*(\S+?)\s*[\])])?", re.IGNORECASE)
_HEADER_WITHIN_LINES = 30
_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "\u00b5s": 1e3, "ns": 1}
_LEVELS = {"0": 0, "1": 1, "false": 0, "true": 1}
_ROUNDED = "a spreadsheet has rounded the times; export the capture again and do not save it from a spreadsheet"


class SaleaeCsv(TextCapture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self._open() as file:
            lines = [file.readline(1 << 16) for _ in range(_HEADER_WITHIN_LINES)]
        names = self._read_header(lines)
        # A column of notes, or an analogue channel, is no channel.
        _, first_row = next(self._rows(), (0, ["0"] * len(names)))
        self._columns = [
            at for at, text in enumerate(first_row) if at != self._time_column and _plain_level(text) in _LEVELS
        ]
        self.channels = [names[at] for at in self._columns]
        if not self.channels:
            raise self._damaged("no column has the levels 0 and 1; export digital channels")

        times = [row[self._time_column].strip() for _, row in islice(self._rows(), 4000)]
        short = [bool(re.fullmatch(r"-?\d[.,]\d\d[eE][-+]\d+", time)) for time in times if "e" in time.lower()]
        if len(short) > 20 and all(short):
            raise self._damaged(f"its times have only three digits: {_ROUNDED}")
        self.rounding_ns = self._unit_ns / 10 ** max(map(_decimals, times), default=9)

    def pieces(self, channels: Sequence[int]) -> Iterator[Edges]:
        columns = [(self._columns[channel], 1 << channel % 32) for channel in channels]
        rows, last_ns, last_level = self._rows(), -float("inf"), -1
        while piece := list(islice(rows, _PIECE_ROWS)):
            times, levels = [], []
            for line, row in piece:
                time_ns = self._time_ns(line, row[self._time_column])
                level = 0
                for column, bit in columns:
                    text = row[column] if column < len(row) else ""
                    level |= bit * (_LEVELS[text] if text in _LEVELS else self._level(line, text))
                if time_ns < last_ns or (time_ns == last_ns and level != last_level):
                    cause = _ROUNDED if time_ns == last_ns else "the rows are out of order"
                    raise self._damaged(f"line {line} is no later than the line before: {cause}")
                times.append(last_ns := time_ns)
                levels.append(last_level := level)
            yield Edges.of(times, levels, last_ns)

    def _read_header(self, lines: list[str]) -> list[str]:
        for number, line in enumerate(lines, 1):
            for delimiter in ",;\t|":
                cells = next(csv.reader([line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True), [])
                names = [cell.strip() for cell in cells]
                found = [(at, match) for at, name in enumerate(names) if (match := _TIME.fullmatch(name))]
                if found and len(names) > 1:
                    self._header_line, self._delimiter = number, delimiter
                    (self._time_column, match), self._width = found[0], len(names)
                    unit = (match[2] or "s").lower()
                    if unit not in _UNITS_NS:
                        raise self._damaged(f"its times are in {unit}; export them in seconds")
                    self._unit_ns = _UNITS_NS[unit]
                    return names
        raise self._damaged("this is no sigrok .sr, no VCD, and no CSV with a header like `Time [s],Channel 0`")

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        with self._open() as file:
            for _ in range(self._header_line):
                file.readline()
            rows = csv.reader(file, delimiter=self._delimiter, skipinitialspace=True)
            try:
                for row in rows:
                    line = rows.line_num + self._header_line
                    if not line % _PIECE_ROWS:
                        self.progress = self._share_read(file)
                    if not "".join(row).strip(" \t\x1a"):
                        continue
                    if len(row) <= self._time_column or "".join(row[self._width :]).strip():
                        raise self._damaged(f"line {line} does not have the header's columns")
                    yield line, row[: self._width]
            except csv.Error as error:
                raise self._damaged(f"line {rows.line_num + self._header_line} is not CSV: {error}") from None

    def _time_ns(self, line: int, text: str) -> float:
        try:
            time_ns = float(text.replace(",", ".").replace("\u2212", "-")) * self._unit_ns
        except ValueError:
            time_ns = float("nan")
        if not abs(time_ns) < 1e15:
            raise self._damaged(
                f"line {line}: the time {text!r} is not a number; export times in seconds, not as dates"
            )
        return time_ns

    def _level(self, line: int, text: str) -> int:
        if (plain := _plain_level(text)) not in _LEVELS:
            raise self._damaged(f"line {line}: the level {text!r} is not 0 or 1")
        return _LEVELS[plain]


def _plain_level(text: str) -> str:
    return re.sub(r"[.,]0*$", "", text.strip().lower())


def _decimals(time: str) -> int:
    match = re.fullmatch(r"[^.,eE]*[.,]?(\d*?)0*(?:[eE]([-+]?\d{1,2}))?", time)
    return len(match[1]) - int(match[2] or 0) if match else 0
