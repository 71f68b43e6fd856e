"""What the public API returns of a virtual Pico's run."""

from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from .chips.chain import Frame
from .chips.limits import Violation
from .chips.recording import Listener, Recording, Track, side_by_side
from .report.coverage import notes

Colours = list[tuple[int, ...]]


@dataclass
class Shown:
    """What one chain showed."""

    chip: str
    mode: str
    pin: int
    frames: list[Colours] = field(default_factory=list)
    times_ns: list[float] = field(default_factory=list)
    assumed: bool = False
    """Nothing named the chip."""


class Result:
    """What a virtual Pico's chips latched. Pass one to `connect` to have it filled."""

    def __init__(self) -> None:
        self.strips: list[Shown] = []
        self.output = ""
        self.timed_out = False
        """Whether `run` ended at its time limit, and not with the script or its frames."""
        _recordings[self] = Recording([_Collector(self.strips)])

    @property
    def frames(self) -> list[Colours]:
        """Frame by frame, the pixels of all strips laid end to end."""
        rows = side_by_side([strip.frames for strip in self.strips])
        return [[pixel for pixels in row for pixel in pixels] for row in rows]

    @property
    def violations(self) -> list[Violation]:
        return recording_of(self).violations

    @property
    def checked(self) -> bool:
        """Whether any pin had something to judge. If not, an empty `violations` proves nothing."""
        return recording_of(self).checked

    @property
    def silent_pins(self) -> list[int]:
        """Of the `strips` that got no frame."""
        return [track.pin for track in recording_of(self).silent]

    @property
    def other_pins(self) -> list[int]:
        """Those with pixel data beside the board's. They count in `violations`, and not in `frames`."""
        return recording_of(self).other_pins

    @property
    def unjudged_pins(self) -> list[int]:
        """Those with pulses that are no pixel data."""
        return sorted(recording_of(self).unjudged)

    @property
    def notes(self) -> list[str]:
        """The four above, in sentences."""
        return notes(recording_of(self))


_recordings: WeakKeyDictionary[Result, Recording] = WeakKeyDictionary()


def recording_of(result: Result) -> Recording:
    """The recording that fills it, which is no part of its public interface."""
    return _recordings[result]


class _Collector(Listener):
    def __init__(self, strips: list[Shown]) -> None:
        self._strips = strips
        self._by_track: dict[Track, Shown] = {}

    def on_track(self, track: Track) -> None:
        wiring = track.chain.wiring
        self._by_track[track] = Shown(wiring.chip, wiring.mode, wiring.pins[0])
        self._strips.append(self._by_track[track])

    def on_frame(self, track: Track, frame: Frame) -> None:
        shown = self._by_track[track]
        shown.assumed = track.assumed
        shown.frames.append(list(map(tuple, frame.pixels.tolist())))
        shown.times_ns.append(frame.time_ns)

    def on_end(self, recording: Recording) -> None:
        for track, shown in self._by_track.items():
            for pixels in shown.frames:
                pixels.extend(map(tuple, track.lacking(len(pixels))))
