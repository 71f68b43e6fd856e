"""The report: one HTML page that needs no other file."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from ..chips.recording import Recording, Track
from . import waveform
from .coverage import notes
from .reel import Reel
from .summary import by_mode, faults, limits_note, margins, undecided_line
from .verdict import Outcome, verdict


@dataclass(frozen=True)
class Section:
    title: str
    recording: Recording
    reel: Reel


def write_page(path: Path, title: str, source: str, sections: Sequence[Section]) -> None:
    """`source` says where the edges came from."""
    tracks = [track for section in sections for track in section.recording.judged]
    modes = []
    for name, group in by_mode(tracks).items():
        # Best a chain that has sent both a 0 and a 1.
        drawn = max(
            group, key=lambda track: (track.chain.scope is not None, *(limit.measured for limit in track.chain.limits))
        )
        modes.append(
            {
                "name": name,
                "wave": waveform.waveform(drawn.chain),
                "margins": margins(group),
                "note": limits_note(group),
            }
        )
    found, worst = faults(tracks), verdict(tracks)
    complete = all(section.recording.checked and not section.recording.silent for section in sections)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    page = environment.get_template("page.html").render(
        title=title,
        source=source,
        frames=sum(track.frame_count for track in tracks),
        verdict=worst if (len(modes) == 1 and complete) or worst.outcome == Outcome.FAILS else None,
        complete=complete,
        notes=[note for section in sections for note in notes(section.recording)],
        faults=[fault for fault in found if fault.sure],
        undecided=undecided_line(found),
        closeups=_closeups(tracks),
        modes=[mode for mode in modes if mode["margins"]],
        shows=[_animation(section) for section in sections],
        wave_width=waveform.WIDTH,
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _closeups(tracks: Sequence[Track]) -> list[dict[str, Any]]:
    """Of the first fault of each corrupting kind."""
    found = [(*each, track.chain.wiring) for track in tracks for each in track.closeups.found.values()]
    firsts: dict[str, dict[str, Any]] = {}
    for fault, edges, wiring in sorted(found, key=lambda each: each[0].time_ns):
        if fault.kind not in firsts:
            firsts[fault.kind] = {"fault": fault, "wave": waveform.closeup(wiring, fault, edges)}
    return list(firsts.values())


def _animation(section: Section) -> dict[str, Any]:
    scenes = list(section.reel.scenes())
    return {
        "title": section.title,
        "durations": [ms for _, ms in scenes],
        "panels": [
            {
                "caption": caption,
                "rows": grid.shape[0],
                "columns": grid.shape[1],
                "pixels": base64.b64encode(b"".join(panels[at][1].tobytes() for panels, _ in scenes)).decode(),
            }
            for at, (caption, grid) in enumerate(scenes[0][0])
        ],
    }
