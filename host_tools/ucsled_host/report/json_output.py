"""Frames and violations as JSON, in constant memory."""

import json
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import IO, Any

from ..chips.chain import Frame
from ..chips.limits import Limit
from ..chips.recording import Listener, Recording, Track, side_by_side
from .coverage import notes
from .verdict import Verdict


class FrameLog(Listener):
    """Keeps every frame in a temporary file."""

    def __init__(self) -> None:
        self._spools: dict[Track, IO[str]] = {}

    def on_track(self, track: Track) -> None:
        self._spools[track] = tempfile.TemporaryFile("w+")  # noqa: SIM115 - closed once written out

    def on_frame(self, track: Track, frame: Frame) -> None:
        self._spools[track].write(f"{frame.time_ns:.0f} {json.dumps(frame.pixels.tolist())[1:-1]}\n")

    def write(self, out: IO[str], recording: Recording, more: Mapping[str, Any] = {}, *, strips: bool = False) -> None:
        """`frames` lays all chains end to end. `strips` adds each by itself, with its times and margins."""
        rows = side_by_side([self._frames(track) for track in self._spools])
        out.write('{"frames": ')
        _write_list(out, (f"[{', '.join(filter(None, row))}]" for row in rows))
        rest = {"violations": [asdict(violation) for violation in recording.violations], **more}
        out.write(f", {json.dumps(rest)[1:-1]}")
        if strips:
            out.write(', "strips": [')
            for number, track in enumerate(self._spools):
                out.write(f'{", " if number else ""}{json.dumps(_describe_strip(track))[:-1]}, "times_ns": ')
                _write_list(out, self._column(track, 0))
                out.write(', "frames": ')
                _write_list(out, (f"[{pixels}]" for pixels in self._frames(track)))
                out.write("}")
            out.write("]")
        out.write("}\n")
        for spool in self._spools.values():
            spool.close()

    def _frames(self, track: Track) -> Iterator[str]:
        for pixels in self._column(track, 1):
            yield ", ".join([pixels, *map(str, track.lacking(pixels.count("[")))])

    def _column(self, track: Track, column: int) -> Iterator[str]:
        self._spools[track].seek(0)
        return (line.rstrip("\n").split(" ", 1)[column] for line in self._spools[track])


def describe(track: Track) -> dict[str, Any]:
    wiring = track.chain.wiring
    margins = [_margin(limit) for limit in track.chain.limits if limit.measured]
    return {"chip": wiring.chip, "mode": wiring.mode, "pin": wiring.pins[0], "count": wiring.count, "margins": margins}


def _describe_strip(track: Track) -> dict[str, Any]:
    return describe(track) | {"assumed": track.assumed}


def describe_coverage(recording: Recording) -> dict[str, Any]:
    return {
        "checked": recording.checked,
        "silent_pins": [track.pin for track in recording.silent],
        "other_pins": recording.other_pins,
        "unjudged_pins": sorted(recording.unjudged),
        "notes": notes(recording),
    }


def describe_verdict(verdict: Verdict) -> dict[str, Any]:
    return {"outcome": verdict.outcome, "text": str(verdict), "room_ns": verdict.room_ns, "remarks": verdict.remarks}


def _margin(limit: Limit) -> dict[str, Any]:
    return {
        "name": limit.name,
        "min_ns": limit.min_ns,
        "max_ns": limit.max_ns,
        "limit_min_ns": limit.low_ns,
        "limit_max_ns": limit.high_ns if limit.high_ns < float("inf") else None,
        "margin_ns": limit.margin_ns,
    }


def _write_list(out: IO[str], items: Iterable[str]) -> None:
    out.write("[")
    for number, item in enumerate(items):
        out.write(f", {item}" if number else item)
    out.write("]")
