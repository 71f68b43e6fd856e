"""Feeds one stream of edges to every chain on it, and passes on what they show."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, NamedTuple, TypeVar

from .chain import Chain, Frame, Pixels
from .closeups import Closeups
from .edges import Edges
from .four_line import FourLineChain
from .limits import Violation
from .single_wire import SingleWireChain
from .wiring import Wiring

T = TypeVar("T")
_STRAGGLER_NS = 250e6


def side_by_side(chains: Sequence[Iterable[T]]) -> Iterator[list[T]]:
    """The first frame of each chain, then the second, and so on. A chain with fewer holds its last."""
    held: list[T | None] = [None] * len(chains)
    for row in zip_longest(*chains):
        held = [old if new is None else new for old, new in zip(held, row, strict=True)]
        yield [frame for frame in held if frame is not None]


class ScriptMatrix(NamedTuple):
    """A `Matrix` that a script has laid over chains."""

    lanes: tuple[tuple["Track", int], ...]
    """End to end, each with its pixels as the script has them."""
    width: int
    height: int
    wiring: tuple[Any, ...]
    """The values of its other arguments, in their order."""

    @property
    def pixels(self) -> int:
        return self.width * self.height


@dataclass(eq=False)
class Track:
    """One chain in a recording. It keeps no frames: listeners keep what they need."""

    chain: Chain
    title: str = ""
    """Text from the user, such as a script's or a channel's name."""
    frame_count: int = 0
    remarks: list[str] = field(default_factory=list)
    """Sentences from the source of the signal, to follow the verdict."""
    assumed: bool = False
    """Nothing named the chip."""
    matrix: ScriptMatrix | None = None

    def __post_init__(self) -> None:
        self.closeups = Closeups(self.chain)

    @property
    def pin(self) -> int:
        return self.chain.wiring.pins[0]

    @property
    def heard(self) -> bool:
        """Whether any pulse reached it."""
        return bool(self.frame_count or self.chain.judge.counts) or any(limit.measured for limit in self.chain.limits)

    def plain_run(self, pixels: Pixels) -> Pixels:
        """What the chain shows, as programs see it."""
        wiring = self.chain.wiring
        return wiring.layout.plain_run(pixels) if wiring.segments else pixels

    def lacking(self, pixels: int) -> list[list[int]]:
        """The rest of a frame of `pixels`, where the chain has since turned out to be longer."""
        chain = self.chain
        if isinstance(chain, SingleWireChain) and chain.grows and pixels < (chain.wiring.count or 0):
            return [chain.power_on_pixel] * ((chain.wiring.count or 0) - pixels)
        return []


class Listener:
    """An output of a recording. Override what it needs."""

    def on_track(self, track: Track) -> None:
        """A chain was attached. This may come at any time."""

    def on_edges(self, edges: Edges) -> None:
        """The next piece of the signal."""

    def on_frame(self, track: Track, frame: Frame) -> None:
        """The next frame of one chain."""

    def on_end(self, recording: "Recording") -> None:
        """The signal is over."""


@dataclass
class Recording:
    listeners: list[Listener] = field(default_factory=list)
    max_frames: int | None = None
    """Listeners hear no more than this many frames of each chain."""
    tracks: list[Track] = field(default_factory=list)
    until_ns: float = 0.0
    others: list[Track] = field(default_factory=list)
    """Chains beside those that the user named. They are judged, but listeners do not hear of them."""
    unjudged: dict[int, str] = field(default_factory=dict)
    """Pins with pulses that are no pixel data, and what those are like."""
    _live: list[Track] = field(default_factory=list)
    _replaced: list[Track] = field(default_factory=list)
    _first_full_ns: float | None = None

    def attach(
        self,
        wiring: Wiring,
        title: str = "",
        resolution_ns: float = 0,
        capture_start_ns: float | None = None,
        *,
        other: bool = False,
    ) -> Track:
        """Hang a chain on its pins, in place of any other there. The same chain again changes nothing."""
        for track in self._live:
            if track.chain.wiring.as_chips() == wiring.as_chips():
                return track
        model = FourLineChain if wiring.fades else SingleWireChain
        for track in self._live:  # a script that sets its colour order only once it has made the strip
            if not track.frame_count and replace(track.chain.wiring, order=wiring.order) == wiring:
                track.chain = model(wiring, resolution_ns, capture_start_ns)
                track.closeups = Closeups(track.chain)
                return track
        replaced = [track for track in self._live if set(track.chain.wiring.pins) & set(wiring.pins)]
        self._replaced += replaced
        self._live = [track for track in self._live if track not in replaced]
        track = Track(model(wiring, resolution_ns, capture_start_ns), title)
        (self.others if other else self.tracks).append(track)
        self._live.append(track)
        for listener in () if other else self.listeners:
            listener.on_track(track)
        return track

    def lay_matrix(self, lanes: Sequence[tuple[int | None, int]], width: int, height: int, wiring: list[Any]) -> None:
        """Over the chains on these pins. Of matrices that share a chain the largest counts, and of equals the last."""
        found = tuple((track, count) for pin, count in lanes if pin is not None and (track := self.track_on(pin)))
        matrix = ScriptMatrix(found, width, height, tuple(tuple(e) if isinstance(e, list) else e for e in wiring))
        rivals = {track.matrix for track, _ in found if track.matrix}
        if len(found) == len(lanes) and all(rival.pixels <= matrix.pixels for rival in rivals):
            for track, _ in (lane for rival in rivals for lane in rival.lanes):
                track.matrix = None
            for track, _ in found:
                track.matrix = matrix

    def feed(self, edges: Edges) -> None:
        self.until_ns = edges.until_ns
        for listener in self.listeners:
            listener.on_edges(edges)
        for track in self._live:
            self.play(track, edges)

    def play(self, track: Track, edges: Edges) -> None:
        """To one chain alone. One that was attached late catches up this way."""
        self._show(track, track.chain.feed(edges))
        track.closeups.follow(edges)

    @property
    def taken_mask(self) -> int:
        """Bit n says that pin n has a chain."""
        return sum(1 << pin for track in self._live for pin in track.chain.wiring.pins)

    def track_on(self, pin: int) -> Track | None:
        return next((track for track in self._live if pin in track.chain.wiring.pins), None)

    def finish(self, *, with_cut_frames: bool = False) -> None:
        """End the signal. A frame still on its way never latched, so it counts only where asked for."""
        for track in self._live if with_cut_frames else ():
            self._show(track, track.chain.finish())
        for track in self.judged:
            track.chain.conclude()
        for listener in self.listeners:
            listener.on_end(self)
        for track in self.judged:
            track.closeups.catch_up()

    @property
    def full(self) -> bool:
        """Whether one chain has shown `max_frames`, and the others have too or have had their time."""
        if self._first_full_ns is None:
            return False
        all_full = all(track.frame_count == self.max_frames for track in self._live if track not in self.others)
        return all_full or self.until_ns - self._first_full_ns > _STRAGGLER_NS

    @property
    def judged(self) -> list[Track]:
        return self.tracks + self.others

    @property
    def checked(self) -> bool:
        """Whether there was anything to judge: a frame, or a fault."""
        return any(track.frame_count or track.chain.judge.counts for track in self.judged)

    @property
    def silent(self) -> list[Track]:
        """The chains that got no frame. One that a script replaced by another on its pins is not among them."""
        return [track for track in self.tracks if not track.frame_count and track not in self._replaced]

    @property
    def other_pins(self) -> list[int]:
        return sorted({track.pin for track in self.others if track.heard})

    @property
    def violations(self) -> list[Violation]:
        found = (violation for track in self.judged for violation in track.chain.judge.violations)
        return sorted(found, key=lambda violation: violation.time_ns)

    def _show(self, track: Track, frames: Iterable[Frame]) -> None:
        if track in self.others:
            track.frame_count += len(list(frames))
            return
        for frame in frames:
            if track.frame_count == self.max_frames:
                return
            track.frame_count += 1
            if track.frame_count == self.max_frames and self._first_full_ns is None:
                self._first_full_ns = frame.time_ns
            for listener in self.listeners:
                listener.on_frame(track, frame)
