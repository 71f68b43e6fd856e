"""The whole self-test: pins, signals, colours and CPU times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..boards.board import Output
from ..checks.driver import Checked, driver_of
from ..checks.expectation import Colours, Expectation, latched, plain
from ..chips.edges import Edges
from ..chips.limits import Severity
from ..chips.recording import Recording, Track
from ..chips.wiring import ROWS, Wiring
from .colours import check_colours
from .probe import Probe
from .signals import SENT, FourLine, SingleWire, dim_frames

TRIAL_PIXELS = 20
"""On a strip whose length was not given. Their frame lasts long enough for the next to be ready."""
_TRIAL_BITS = 24 * TRIAL_PIXELS
_APART_NS = 100_000


@dataclass
class Findings:
    checked: list[Checked] = field(default_factory=list)
    colours: dict[str, bool] = field(default_factory=dict)
    """Whether each colour loop gave the host's result."""
    cpu_us: dict[str, float] = field(default_factory=dict)


def every_chip(pin: int) -> list[Output]:
    """A short strip of each single-wire chip and mode.

    A UCS3903 reads the other chips' zeros as ones, so it comes last, and its dark frame is as long as any.
    """
    outputs = []
    for row in sorted(ROWS, key=lambda row: row.period_ns == min(each.period_ns for each in ROWS)):
        count = _TRIAL_BITS // (row.depth * len(row.order))
        outputs.append(Output((Wiring.of(row.name, [pin], count, row.mode),), count, {}))
    return outputs


class Suite:
    """One output exists at a time, so a board that needs every state machine leaves enough for the samples."""

    def __init__(self, probe: Probe, recording: Recording, on_chain: Callable[[], object] = lambda: None) -> None:
        self._probe, self._recording, self._on_chain = probe, recording, on_chain
        self._expectation, self._findings = Expectation(), Findings()
        self._faults: list[tuple[int, bool, int]] = []
        self._bad_pins: set[int] = set()
        self._inverted: list[int] = []
        recording.listeners.insert(0, self._expectation)

    def run(self, outputs: Sequence[Output]) -> Findings:
        probe, pins = self._probe, _pins(outputs)
        for pin in pins:
            probe.check_pin(pin)
        self._inverted = _pins([output for output in outputs if output.wirings[0].invert])
        if probe.call_inverted("held_high", pins, invert=self._inverted):
            self._find_bad_pins(pins)
        self._rest()
        for output in outputs:
            own = _pins([output])
            if self._bad_pins.isdisjoint(own):
                probe.call_inverted("watch", [pin for pin in pins if pin not in own], invert=self._inverted)
                checked = self._sample(output)
                if probe.call("watch", []) or not all(map(_arrived, checked.tracks)):
                    self._find_bad_pins(pins)
            else:  # it sends nothing, as that would go on driving a short
                checked = Checked(driver_of(output), [self._attach(wiring, 0, []) for wiring in output.wirings])
            self._findings.checked.append(checked)
        self._blame_bad_pins()
        if sound := [track for track in self._recording.tracks if track.chain.wiring.pins[0] not in self._bad_pins]:
            self._check_cpu(sound[0])
        return self._findings

    def _find_bad_pins(self, pins: list[int]) -> None:
        """Only once something is wrong, as it sends each strip a stray bit."""
        self._faults = self._faults or self._probe.call_inverted("stuck_pins", pins, invert=self._inverted)
        self._bad_pins = {each for pin, _, other in self._faults for each in (pin, other)}

    def _blame_bad_pins(self) -> None:
        for pin, high, other in self._faults:
            track = next(track for track in self._recording.tracks if pin in track.chain.wiring.pins)
            self._expectation.frames[track] = []
            cause = f"joined to pin {other}" if other >= 0 else f"held {'high' if high else 'low'}"
            message = f"pin {pin} is {cause}: look for a short, or for another output on it"
            track.chain.judge.add("held-pin", Severity.CORRUPTS, 0, None, int(high), int(not high), "level", message)

    def _sample(self, output: Output) -> Checked:
        probe, frames, output = self._probe, dim_frames(output), plain(output)
        first = output.wirings[0]
        source = FourLine(probe, output) if first.fades else SingleWire(probe, output)
        probe.begin_trial(output.settings(), [list(map(_lit, frame)) for frame in frames], source.buffer_sizes)
        tracks: list[Track] = []
        for lane, wiring in enumerate(output.wirings):
            if tracks and not tracks[-1].frame_count:  # a silent lane may be a short, so stop driving it
                tracks.append(self._attach(wiring, 0, []))
                continue
            shown = [latched(wiring, frames[number][lane], output.depth) for number in SENT]
            tracks.append(self._attach(wiring, source.resolution_ns, shown))
            tracks[-1].chain.judge.in_step = source.in_step
            for piece in source.edges(wiring, self._recording.until_ns + _APART_NS):
                self._feed(piece)
            self._rest()  # a line that stays high would run into the next trial
            self._on_chain()
        loaded = () if first.fades else probe.calls.timing(0)
        show_us = probe.end_trial()
        if not first.fades and output.count * first.pixel_bits > _TRIAL_BITS:
            self._findings.cpu_us[f"show() of {output.pixels} {first.chip} pixels from pin {first.pins[0]}"] = show_us
        return Checked(driver_of(output), tracks, *loaded)

    def _feed(self, edges: Edges) -> None:
        """From the levels that the chips get. The recording keeps those of the pins."""
        inverted_mask = np.uint32(sum(1 << pin for pin in self._inverted))
        self._recording.feed(replace(edges, levels=edges.levels ^ inverted_mask))

    def _rest(self) -> None:
        self._feed(Edges.of([self._recording.until_ns], [0], self._recording.until_ns))

    def _attach(self, wiring: Wiring, resolution_ns: float, frames: list[Colours]) -> Track:
        track = self._recording.attach(wiring, resolution_ns=resolution_ns)
        self._expectation.frames[track] = frames
        return track

    def _check_cpu(self, track: Track) -> None:
        """On the track's pin, which stays at rest. A wrong colour counts as a violation of that track."""
        pin, invert = track.chain.wiring.pins[0], track.chain.wiring.invert
        for name, wrong in check_colours(self._probe, pin, invert).items():
            self._findings.colours[name] = not wrong
            if wrong:
                message = f"the colour loop for {name} gives other values than the host"
                first = None if track.chain.wiring.segments else wrong[0]  # it is no place among those
                track.chain.judge.add("wrong-colour", Severity.CORRUPTS, 0, first, len(wrong), 0, "pixels", message)
        times = self._probe.call_inverted("cpu_times", pin, invert=invert)
        times_us = {name: round(time_us, 1) for name, time_us in times}
        self._findings.cpu_us = times_us | self._findings.cpu_us


def _arrived(track: Track) -> bool:
    corrupted = any(found.severity == Severity.CORRUPTS for found in track.chain.judge.violations)
    return track.frame_count == len(SENT) and not corrupted


def _pins(outputs: Sequence[Output]) -> list[int]:
    return list(dict.fromkeys(pin for output in outputs for wiring in output.wirings for pin in wiring.pins))


def _lit(pixels: Colours) -> list[tuple[int, tuple[int, ...]]]:
    return [(index, tuple(colour)) for index, colour in enumerate(pixels) if any(colour)]
