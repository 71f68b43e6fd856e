"""Works out what the columns of a CSV hold, from the first lines that analysers and oscilloscopes write."""

import csv
import re
from dataclasses import dataclass, field

from ..errors import UcsledError
from ..files.limits import CSV_COLUMNS
from . import csv_cells
from .capture import parse_hz

UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3}
COUNTED = "samples"
_UNIT_WORDS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|milliseconds?",
    "us": "[u\u00b5\u03bc\ufffd]s|microseconds?",
    "ns": "ns|nanoseconds?",
    "ps": "ps|picoseconds?",
    COUNTED: "samples?|sequence|index|nr",
}
_TIME = re.compile(
    r"(?:time(?:stamp)?|t|x|x-axis)(?:[\s_]*[\[(]\s*(\S+?)\s*[\])]|[\s_/]+([^\s_/]{1,2}))?", re.IGNORECASE
)
_VOLTS = re.compile(r"(?:^|[\s\d\[(_])(m?)v(?:olts?|oltage)?(?: dc)?[\])]?$", re.IGNORECASE)
_COMMENT = re.compile(r"\s*\"?(?:[;#]\s*[^\W\d]|META )")
_RATE = re.compile(r"sampl(?:e|ing) ?(?:rate|frequency)\W*(\d[\d.e+]*\s*[kmg]?)", re.IGNORECASE)
_TRIED_ROWS = 8  # a first time of 0 may lack its unit
_DELIMITERS = ";\t|,"  # a comma last, as it may be the decimal mark


@dataclass
class Layout:
    delimiter: str
    lines_before: int
    """Those before the first row of values."""
    names: list[str]
    """Of every column. An empty name is no channel."""
    time_column: int | None = None
    time_unit: str | None = None
    """A key of `UNITS_NS`, `COUNTED`, or None where the file does not say."""
    sample_ns: float | None = None
    volts: dict[int, float] = field(default_factory=dict)
    """For each column that is marked as volts or millivolts, its unit."""
    worded: list[int] = field(default_factory=list)
    """The columns whose cells hold a unit or a date."""
    start: csv_cells.Moment | None = None
    """The first row's time, where that is a time of day."""


def number(text: str) -> float | None:
    try:
        return float(text.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return None


def is_aside(line: str) -> bool:
    """Whether a line is a comment, or a reading that sigrok-cli prints among the rows."""
    return bool(_COMMENT.match(line) or re.match(r"FRAME-|\w+: \S+ \w?V\b", line))


def read_layout(lines: list[str]) -> Layout:
    lines = [line.replace("\0", "") for line in lines]
    table = [
        (at, line) for at, line in enumerate(lines) if line.strip(' \t\r\n\x1a"' + _DELIMITERS) and not is_aside(line)
    ]
    delimiter = next((mark for mark in _DELIMITERS if table and mark in table[-1][1]), ",")
    rows = [(at, _cells(line, delimiter)) for at, line in table]
    CSV_COLUMNS.check(max((len(cells) for _, cells in rows), default=0))
    layout = _labelled(rows, delimiter) or _unlabelled(rows, delimiter)
    _find_words(layout, [cells for at, cells in rows if at >= layout.lines_before][:_TRIED_ROWS])

    preamble = "".join(lines[: layout.lines_before])
    if (stated := _RATE.search(preamble)) and (rate_hz := parse_hz(stated[1])):
        layout.sample_ns = layout.sample_ns or 1e9 / rate_hz
    channels = [at for at in range(len(layout.names)) if at != layout.time_column and layout.names[at]]
    if listed := re.search(r"Channels \(\d+/\d+\): ([^\r\n]*)", preamble):  # sigrok, which may add a trigger column
        names = [name.strip() for name in re.split("[,;\t|]", listed[1].replace('"', "")) if name.strip()]
        for at, name in zip(channels, names + [""] * len(channels), strict=False):
            layout.names[at] = name
    return layout


def _find_words(layout: Layout, rows: list[list[str]]) -> None:
    for column in range(len(layout.names)):
        cells = [row[column] for row in rows if column < len(row)]
        if column != layout.time_column:
            if any(csv_cells.quantity(cell, "v") is not None for cell in cells):
                layout.volts.setdefault(column, 1)
                layout.worded.append(column)
        elif cells and layout.time_unit != COUNTED:
            layout.start = csv_cells.moment(cells[0])
            if any(csv_cells.seconds(cell, layout.start) is not None for cell in cells):
                layout.time_unit = layout.time_unit or "s"
                layout.worded.append(column)


def _amount(cell: str, start: csv_cells.Moment | None) -> float | None:
    """A cell's number, with or without a unit or a date."""
    if (plain := number(cell)) is not None:
        return plain
    found = (csv_cells.seconds(cell, start), csv_cells.quantity(cell, "v"))
    return next((float(each) for each in found if each is not None), None)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return []


def _unit(word: str) -> str | None:
    return next((unit for unit, words in _UNIT_WORDS.items() if re.fullmatch(words, word.strip("[]()"), re.I)), None)


def _time_column(cells: list[str]) -> int | None:
    """Of a header. A time goes before a sample's number."""
    found = [at for at, cell in enumerate(cells) if _TIME.fullmatch(cell) or (len(cell) > 1 and _unit(cell))]
    return min(found, key=lambda at: _unit(cells[at]) == COUNTED, default=None)


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 1 and _time_column(cells) is not None


def _labelled(rows: list[tuple[int, list[str]]], delimiter: str) -> Layout | None:
    """A header that names a time column, in one line or with the units in a second."""
    headers = [at for at, (_, cells) in enumerate(rows) if _is_header(cells)]
    if not headers or _has_settings_beside(rows):
        return None
    last = headers[-1]
    if last + 1 < len(rows) and "s" in rows[last + 1][1]:  # too short a word to mark a header by itself
        headers.append(last := last + 1)
    line, units = rows[last]
    column = units.index("s") if "s" in units else _time_column(units) or 0
    before = rows[last - 1][1] if last else []
    has_names = len(before) > column and (last - 1 in headers or before[column].lower() == "source")
    names = (before if has_names else units).copy()
    layout = Layout(delimiter, line + 1, names, column)

    stated = _TIME.fullmatch(units[column])
    word = (stated[1] or stated[2]) if stated else units[column]
    if word and not _unit(word):
        raise UcsledError(f"its times are in {word}; export them in seconds")
    layout.time_unit = word and _unit(word)
    for at, (name, unit) in enumerate(zip(names, units, strict=False)):
        if name.lower() == "increment" and (step_s := number(unit)) and 1e-15 < step_s < 1e3:  # Rigol
            layout.sample_ns = step_s * 1e9
        if name.lower() in ("start", "increment", "trigger") or _unit(name) == COUNTED:
            names[at] = ""
        elif volts := _VOLTS.search(unit):
            layout.volts[at] = 1e-3 if volts[1] else 1
    return layout


def _has_settings_beside(rows: list[tuple[int, list[str]]]) -> bool:
    """Tektronix's TDS series writes its settings in three columns to the left of the samples."""
    first = rows[0][1] if rows else []
    return len(first) > 4 and first[0] == "Record Length" and number(first[3]) is not None


def _unlabelled(rows: list[tuple[int, list[str]]], delimiter: str) -> Layout:
    """Rows of numbers, with or without the channels' names above. A first column that always grows is the time."""
    if _has_settings_beside(rows):
        return Layout(delimiter, rows[0][0], ["", "", "", "Time", "CH"], 3, "s", volts={4: 1})
    last = csv_cells.moment(rows[-1][1][0]) if rows and rows[-1][1] else None
    numeric = [[_amount(cell, last) is not None for cell in cells] for _, cells in rows]
    first = len(rows)
    while first and any(numeric[first - 1]) and sum(numeric[first - 1]) >= sum(numeric[-1]):
        first -= 1
    if len(rows) - first < 2:
        raise UcsledError("this is no sigrok .sr, no VCD, and no CSV with a header like `Time [s],Channel 0`")
    line, cells = rows[first]
    above = rows[first - 1][1] if first else []
    times = [_amount(row[0], last) or 0 for _, row in rows[first:]]
    timed = len(cells) > 1 and times == sorted(times) and len(set(times)) > 2
    names = above if len(above) == len(cells) else ["Time"] * timed + [f"D{n}" for n in range(len(cells) - timed)]
    volts = {at: 1e-3 if unit[1] else 1 for at, name in enumerate(names) if (unit := _VOLTS.search(name))}
    names = ["" if name.lower() == "trigger" else name for name in names]
    return Layout(delimiter, line, names, 0 if timed else None, volts=volts)
