"""Cells that hold more than a number: a time or a voltage with its unit, or a date with a time of day."""

import re
from datetime import date
from decimal import Decimal
from typing import NamedTuple

_PREFIX_POWERS = {"": 0, "m": -3, "u": -6, "\u00b5": -6, "\u03bc": -6, "\ufffd": -6, "n": -9, "p": -12}
_QUANTITY = re.compile(
    r"([-+\u2212]?(?:\d{1,30}(?:[.,]\d{0,30})?|[.,]\d{1,30})(?:e[-+]?\d{1,3})?)\s*"
    rf"([{''.join(_PREFIX_POWERS)}]?)(s|v)(?:(?<=s)ecs?)?",
    re.IGNORECASE | re.ASCII,
)
_MOMENT = re.compile(
    r"(?:(?P<day>\d{1,4}[-./]\d\d?[-./]\d{1,4})[T_ ]+)?"
    r"(?P<hours>\d\d?):(?P<minutes>\d\d):(?P<seconds>\d\d(?:[.,]\d{1,15})?)"
    r" ?(?:Z|UTC|(?P<sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?"
)


class Moment(NamedTuple):
    seconds: Decimal
    day: str
    """A date that does not start with its year. Its day and month could be either way round, so it is not counted."""


def quantity(cell: str, unit: str) -> Decimal | None:
    """In `s` or `v`, where the cell ends in that unit."""
    match = _QUANTITY.fullmatch(" ".join(cell.split()))
    if not match or match[3].lower() != unit:
        return None
    return Decimal(match[1].replace(",", ".").replace("\u2212", "-")).scaleb(_PREFIX_POWERS[match[2].lower()])


def moment(cell: str) -> Moment | None:
    if not (match := _MOMENT.fullmatch(cell.strip())):
        return None
    day, days = match["day"] or "", 0
    if re.match(r"\d{4}", day):
        try:
            day, days = "", date(*map(int, re.split("[-./]", day))).toordinal()
        except ValueError:
            return None
    zone = 60 * int(match["zone_hours"] or 0) + int(match["zone_minutes"] or 0)
    minutes = 60 * (24 * days + int(match["hours"])) + int(match["minutes"]) + (zone if match["sign"] == "-" else -zone)
    return Moment(60 * minutes + Decimal(match["seconds"].replace(",", ".")), day)


def seconds(cell: str, start: Moment | None) -> Decimal | None:
    """Of a time with its unit, or from `start` to a time of day."""
    if start and (now := moment(cell)) and now.day == start.day:
        return now.seconds - start.seconds
    return quantity(cell, "s")
