"""Checks the segments of a Strip or a Bank, and works out where each lies."""

from array import array

from micropython import const

from .._common.chips import colour_order
from .._pixels.buffer import fraction, whole_number

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

# The fields of a run, which is a segment in its place.
_LANE = const(0)
_START = const(1)  # on the wire, behind what it skips
_STOP = const(2)
_FIRST = const(3)  # its first pixel, of all lanes' laid end to end
_COUNT = const(4)
_GROUP = const(5)
_REVERSE = const(6)
_TINT = const(7)  # which of `tints`
_RUN_FIELDS = const(8)

_MOST_PIXELS = const(65536)
_KEYS = ("count", "skip", "group", "reverse", "order", "brightness", "lane", "channel")  # the last is the host's
_AS_THE_STRIP = (None, 1)


class Segments:
    def __init__(self, segments: "Any", counts: "Sequence[int | None]", colours: str) -> None:
        """`counts` has each lane's, where it was given."""
        if not (isinstance(segments, (list, tuple)) and all(isinstance(each, dict) for each in segments)):
            raise TypeError('segments takes a list of dicts, such as [{"count": 50, "skip": 1}]')
        for number, segment in enumerate(segments, 1):
            try:
                _check(segment, len(counts), colours)
            except (TypeError, ValueError) as error:
                raise type(error)(f"segment {number}: {error}")
        self.runs = array("I")
        self.tints: list[tuple[str | None, float]] = []  # each colour order and brightness that occurs
        self.counts: list[int] = []  # of each lane, as programs see them
        self.lengths: list[int] = []  # and on the wire
        for lane, count in enumerate(counts):
            own = [each for each in segments if each.get("lane", 0) == lane]
            place = f" of lane {lane}" * (len(counts) > 1)
            if count is not None:
                whole_number("count", count, 1)
            elif not own:
                raise ValueError(f"there is neither a count nor a segment{place}")
            self._add_lane(own or [{"count": count}], colours)
            if not self.counts[lane]:
                raise ValueError(f"the segments{place} have no pixels")
            if count not in (None, self.counts[lane]):
                raise ValueError(f"count is {count}, but the segments{place} have {self.counts[lane]}; leave it out")

    def change_nothing(self) -> bool:
        reverses = any(self.runs[at] for at in range(_REVERSE, len(self.runs), _RUN_FIELDS))
        return self.counts == self.lengths and self.tints == [_AS_THE_STRIP] and not reverses

    def of_lane(self, lane: int) -> "list[dict[str, Any]]":
        """As they were given, with every key."""
        segments, behind = [], 0
        for at in range(0, len(self.runs), _RUN_FIELDS):
            run = self.runs[at : at + _RUN_FIELDS]
            if run[_LANE] == lane:
                values = (run[_COUNT], run[_START] - behind, run[_GROUP], bool(run[_REVERSE]))
                segments.append(dict(zip(_KEYS, values + self.tints[run[_TINT]])))
                behind = run[_STOP]
        return segments

    def _add_lane(self, segments: "list[dict[str, Any]]", colours: str) -> None:
        lane, before = len(self.counts), sum(self.counts)
        first, stop = before, 0
        for segment in segments:
            count, group, order = segment["count"], segment.get("group", 1), segment.get("order")
            tint = (order and colour_order(order, colours), segment.get("brightness", 1))
            if tint not in self.tints:
                self.tints.append(tint)
            start = stop + segment.get("skip", 0)
            stop = whole_number("a lane's length on the wire", start + count * group, 1, _MOST_PIXELS)
            reverse = bool(segment.get("reverse"))
            self.runs.extend(array("I", (lane, start, stop, first, count, group, reverse, self.tints.index(tint))))
            first += count
        self.counts.append(first - before)
        self.lengths.append(stop)


def _check(segment: "dict[str, Any]", lanes: int, colours: str) -> None:
    for key in segment:
        if key not in _KEYS:
            raise TypeError(f"unknown key {key}; known: {', '.join(_KEYS[:-1])}")
    for key in ("count", "lane") if lanes > 1 else ("count",):
        if key not in segment:
            raise TypeError(f"{key} is missing")
    if lanes == 1 and segment.get("lane"):
        raise ValueError("a Strip has no lanes; use a Bank")
    whole_number("lane", segment.get("lane", 0), 0, lanes - 1)
    skip = whole_number("skip", segment.get("skip", 0), 0)
    whole_number("count", segment["count"], 0 if skip else 1)
    whole_number("group", segment.get("group", 1), 1, _MOST_PIXELS)
    colour_order(segment.get("order"), colours)
    fraction("brightness", segment.get("brightness", 1))
    if segment.get("reverse", False) not in (False, True):
        raise ValueError(f"reverse must be True or False, not {segment['reverse']}")
