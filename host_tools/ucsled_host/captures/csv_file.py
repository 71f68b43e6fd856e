"""CSV from Saleae Logic, sigrok or an oscilloscope: levels or volts, for each change or for each sample."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..chips.edges import Edges, Times
from ..errors import UcsledError, within
from . import csv_rows, volts
from .capture import LONGEST_NS, UNEVEN_RATES_MHZ, TextCapture
from .csv_layout import COUNTED, UNITS_NS, read_layout

_PHASES_NS = (100, 3000)  # the usual high or low of a single-wire signal
_ENOUGH_CHANGES = 400
_ROUNDED = "a spreadsheet has rounded the times; export the capture again and do not save it from a spreadsheet"


class CsvFile(TextCapture):
    def __init__(self, path: Path, threshold_v: float | None = None, *, single_wire: bool = True) -> None:
        """`single_wire` lets a time column without a unit be told by the length of its pulses."""
        super().__init__(path)
        with self._open() as file, within(str(self.path)):
            lines = csv_rows.head(file)
            layout = self._layout = read_layout(lines)
            head = [row for _, row in csv_rows.rows(lines[layout.lines_before :], layout.lines_before + 1, layout)]
        if not head:
            raise UcsledError(f"{path} holds no samples")
        self.sample_ns = layout.sample_ns
        self._notes: list[str] = []
        self._swings: dict[int, volts.Swing] = {}
        self._find_channels(head, threshold_v)

        self._time_column = layout.time_column
        self._unit_ns: float | None = None
        """Of the time column. None where that counts samples."""
        self._step = 1.0
        """What the time column gains with each sample, where it counts them."""
        if self._time_column is not None:
            self._find_unit([row[self._time_column].strip() for row in head], head, single_wire)

    def pieces(self, channels: Sequence[int]) -> Iterator[Edges]:
        unit_ns = self._unit_ns or (self.sample_ns and self.sample_ns / self._step)
        if not unit_ns:
            raise self._damaged("it has no times and states no sample rate; give that with --sample-rate")
        return self._changes(channels, unit_ns)

    def notes(self, channel: int) -> list[str]:
        swing = self._swings.get(self._columns[channel])
        if swing is None:
            return self._notes
        parted = (
            f"It swings from {swing.low_v:z.1f} to {swing.high_v:z.1f} V, and was read at {swing.threshold_v:.2f} V."
        )
        return [*self._notes, parted]

    def high_volts(self, channel: int) -> float | None:
        swing = self._swings.get(self._columns[channel])
        return swing.high_v if swing else None

    def _find_channels(self, head: list[list[str]], threshold_v: float | None) -> None:
        """Levels first, then volts. A column of notes or of running numbers is no channel."""
        layout, digital, analogue, flawed = self._layout, [], [], []
        for column, name in enumerate(layout.names):
            if name and column != layout.time_column:
                values = np.array([csv_rows.value(row[column]) for row in head])
                if column in layout.volts or (values[np.isfinite(values)] % 1).any():
                    analogue.append(column)
                elif values[0] in (0, 1) and not (len(values) > 2 and (np.diff(values) > 0).all()):
                    digital.append(column)
                elif {0, 1} <= set(values) and np.isnan(values[0]):
                    flawed.append(column)
        if not digital and not analogue:
            digital = flawed  # so that the refusal names the line
        if analogue:
            swings = volts.measure(
                lambda: (self._volts(each.values, analogue) for each in self._blocks(analogue)), threshold_v
            )
            self._swings = dict(zip(analogue, swings, strict=True))
        if not digital and all(swing.low_v == swing.high_v for swing in self._swings.values()):
            cause = "changing volts" if threshold_v is None else f"volts that cross {threshold_v:g}"
            raise self._damaged(f"no column has the levels 0 and 1, or {cause}; export digital channels or a trace")
        self._columns = digital + analogue
        self.channels = [layout.names[column] for column in self._columns]

    def _find_unit(self, texts: list[str], head: list[list[str]], single_wire: bool) -> None:
        short = [bool(re.fullmatch(r"-?\d[.,]\d\d[eE][-+]\d+", text)) for text in texts if "e" in text.lower()]
        if len(short) > 20 and all(short):
            raise self._damaged(f"its times have only three digits: {_ROUNDED}")
        times, unit = np.array([csv_rows.value(text) for text in texts]), self._layout.time_unit
        times = np.where(np.abs(times) < 1e3 * LONGEST_NS, times, np.nan)  # refused later, by their line
        levels = [[row[column] for column in self._columns] for row in head]
        each_sample = sum(a == b for a, b in pairwise(levels)) > len(levels) / 3
        if unit == COUNTED:
            if len(times) > 2 and not times.any():  # as sigrok-cli writes them for a source that is no session
                if not each_sample:
                    raise self._damaged("all its times are 0; export it again without `dedup`")
                self._time_column = None
            return

        if unit is None and self.sample_ns and not (times % 1).any():  # sigrok's, the largest that a sample fills
            unit = next((unit for unit, unit_ns in UNITS_NS.items() if unit_ns <= self.sample_ns), None)
        unit_ns = UNITS_NS[unit or self._unit_by_pulses(times, single_wire)]
        if period_ns := _cut_period_ns(times, unit_ns, self.sample_ns):
            self.sample_ns, self._step = period_ns, float(times[0])
            return
        self._unit_ns = unit_ns
        self.rounding_ns = unit_ns / 10 ** max(map(_decimals, texts))
        steps_ns = np.diff(times) * unit_ns
        if (each_sample or self._swings) and len(steps_ns) > 2 and np.ptp(steps_ns) <= steps_ns.mean():
            self.sample_ns = self.sample_ns or float(f"{steps_ns.mean():.5g}") or None

    def _unit_by_pulses(self, times: Times, single_wire: bool) -> str:
        pieces, found = [], 0
        for piece in self._changes(range(min(32, len(self._columns))), 1):
            pieces.append(piece)
            if (found := found + len(piece.times_ns)) > _ENOUGH_CHANGES:
                break
        edges = Edges.joined(pieces)
        phases = [np.diff(edges.toggles(pin, False)[1:]) for pin in range(min(32, len(self._columns)))]
        usual = [float(np.median(each)) for each in sorted(phases, key=len, reverse=True) if len(each)]
        fitting = [
            unit
            for phase in usual * single_wire
            for unit, unit_ns in UNITS_NS.items()
            if _PHASES_NS[0] <= phase * unit_ns <= _PHASES_NS[1]
        ]
        if not fitting and usual and not (usual[0] < 0.1 and (times % 1).any()):
            raise self._damaged(
                f"its times have no unit, and its pulses, about {usual[0]:g} long, do not show one; "
                "name the column `Time [s]`, `Time [ns]` or the like, or `Samples` and give --sample-rate"
            )
        unit = fitting[0] if fitting else "s"
        self._notes.append(f"Its times have no unit, and were taken as {unit}.")
        return unit

    def _changes(self, channels: Sequence[int], unit_ns: float) -> Iterator[Edges]:
        columns = [self._columns[channel] for channel in channels]
        last_ns, last_level, rows_read = -math.inf, -1, 0
        for values, lines in self._blocks(columns if self._time_column is None else [*columns, self._time_column]):
            counted = np.arange(rows_read, rows_read := rows_read + len(lines), dtype=np.float64)
            with np.errstate(over="ignore"):
                times_ns = (counted if self._time_column is None else values[:, -1]) * unit_ns
            self._refuse(
                ~(np.abs(times_ns) < LONGEST_NS),
                lines,
                ": the time is not a number, nor a date such as 2026-01-31T12:00:00.000001; export times in seconds",
            )
            levels = np.zeros(len(lines), np.int64)
            for at, (channel, column) in enumerate(zip(channels, columns, strict=True)):
                if swing := self._swings.get(column):
                    was_high = None if last_level < 0 else bool(last_level >> channel % 32 & 1)
                    high = swing.levels(self._volts(values[:, [at]], [column])[:, 0], was_high)
                else:
                    high = values[:, at] == 1
                    self._refuse(
                        ~high & (values[:, at] != 0), lines, f": the level of {self.channels[channel]} is not 0 or 1"
                    )
                levels |= high.astype(np.int64) << channel % 32
            steps_ns, changed = np.diff(times_ns, prepend=last_ns), np.diff(levels, prepend=last_level) != 0
            self._refuse(steps_ns < 0, lines, " is no later than the line before: the rows are out of order")
            self._refuse((steps_ns == 0) & changed, lines, f" is no later than the line before: {_ROUNDED}")
            last_ns, last_level = float(times_ns[-1]), int(levels[-1])
            yield Edges.of(times_ns[changed], levels[changed], last_ns)

    def _volts(self, values: volts.Values, columns: Sequence[int]) -> volts.Values:
        """Some oscilloscopes write 9.9e37 for a sample that is off the screen."""
        scaled = values * [self._layout.volts.get(column, 1) for column in columns]
        return np.where(np.abs(scaled) < 1e6, scaled, np.nan)

    def _blocks(self, columns: Sequence[int]) -> Iterator[csv_rows.Block]:
        with self._open() as file, within(str(self.path)):
            for block in csv_rows.blocks(file, self._layout, columns):
                self.progress = self._share_read(file)
                yield block

    def _refuse(self, wrong: NDArray[np.bool_], lines: NDArray[np.int64], cause: str) -> None:
        if wrong.any():
            raise self._damaged(f"line {lines[np.argmax(wrong)]}{cause}")


def _cut_period_ns(times: Times, unit_ns: float, stated_ns: float | None) -> float | None:
    """The true time between samples, where sigrok has cut it to a whole number and added that up: 41 ns at 24 MHz."""
    step = float(times[0])
    if not 1 <= step < LONGEST_NS or step % 1 or len(times) < 3 or (times % step).any():
        return None
    # Without a stated rate, a step such as 20 ns is taken as exact.
    periods_ns = [stated_ns] if stated_ns else [1e3 / rate for rate in UNEVEN_RATES_MHZ if 1000 % step]
    return next((period_ns for period_ns in periods_ns if 0 <= period_ns / unit_ns - step < 1), None)


def _decimals(time: str) -> int:
    match = re.fullmatch(r"[^.,eE]*[.,]?(\d{0,30}?)0*(?:[eE]([-+]?\d{1,2}))?", time)
    return len(match[1]) - int(match[2] or 0) if match else 0
