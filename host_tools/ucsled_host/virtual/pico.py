"""What both virtual Picos offer. They run only while `advance` is called, so they need no threads."""

import contextlib
import json
import logging
import signal
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ..chips.edges import Edges
from ..chips.recording import Recording, Track
from ..chips.single_wire import SingleWireChain
from ..chips.wiring import Wiring
from .inputs import Input, Inputs
from .spare_pins import SparePins

MAILBOX = 0x4006_C004
"""An address at which the RP2040 has nothing. `ANNOUNCE` has the firmware write to it of each new chain or Matrix."""

ANNOUNCE = f"__import__('ucsled._host')._host.announce({MAILBOX})\n"

PACKET_BYTES = 64
"""Of USB, at full speed."""

_SLICE_NS = 20e6
_PINS = range(32)
_log = logging.getLogger("ucsled")


@contextlib.contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Ctrl-C in the middle of a step would leave a Pico that can never be run again, to stop it or to read it."""
    if threading.current_thread() is not threading.main_thread() or not callable(signal.getsignal(signal.SIGINT)):
        yield
        return
    pressed = []
    handler = signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if pressed:
        signal.raise_signal(signal.SIGINT)


class DataPort:
    """The host's end of the second serial port."""

    def __init__(self) -> None:
        self.present = False
        self.output = bytearray()
        self._writes: deque[bytearray] = deque()

    @property
    def backlog_bytes(self) -> int:
        return sum(map(len, self._writes))

    def write(self, data: bytes) -> None:
        """Each write goes out in USB packets of its own. It is lost if the Pico has no data port."""
        if data and self.present:
            self._writes.append(bytearray(data))

    def take(self, most: int) -> bytes:
        """The next bytes for the Pico, no further than the end of a write."""
        if not self._writes:
            return b""
        data = bytes(self._writes[0][:most])
        del self._writes[0][:most]
        if not self._writes[0]:
            self._writes.popleft()
        return data

    def remove(self) -> None:
        self.present = False
        self._writes.clear()


class VirtualPico(ABC):
    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.input = bytearray()
        """What the host has sent over USB and the Pico has not yet taken."""
        self.output = bytearray()
        self.data_port = DataPort()
        self.inputs = Inputs()
        self.last_edge_ns = 0.0
        self.title = ""
        """For the chains that a script announces."""
        self._mail = bytearray()
        self._spare_pins: SparePins | None = None
        self._named_pins: set[int] = set()
        self._noted_pins: set[int] = set()
        self._name = ""
        self._unwatched: list[int] | None = None  # the pins' last levels, if they have changed

    @property
    @abstractmethod
    def now_ns(self) -> float: ...

    @abstractmethod
    def write_files(self, files: Mapping[str, bytes]) -> None:
        """Put files straight onto the flash. The Pico is sure to see them after its next reset."""

    @abstractmethod
    def power_cycle(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _run(self, until_ns: float) -> None:
        """Run to `until_ns`, or less far: at the latest, stop soon after any output."""

    @abstractmethod
    def _take_edges(self) -> Edges: ...

    @contextlib.contextmanager
    def judging_every_pin(self, name: str, named: Sequence[Wiring]) -> Iterator[None]:
        """The `named` chains stay, whatever the script makes. Pixel data on any other pin gets a chain too."""
        spare_pins = self._spare_pins = SparePins(self._assume)
        self._name, self._named_pins = name, {pin for wiring in named for pin in wiring.pins}
        for wiring in named:
            track = self.recording.attach(wiring)
            if wiring.invert:  # it is told that its pin starts low, so that it misses a reset before the first frame
                self.recording.play(track, Edges.of([0], [0], 0))
        try:
            yield
        finally:
            spare_pins.release(_PINS)
            unjudged = {pin: like for pin, like in spare_pins.refused.items() if not self.recording.track_on(pin)}
            self.recording.unjudged |= unjudged

    @contextlib.contextmanager
    def unwatched(self) -> Iterator[None]:
        """Of what the pins do within this, the chains learn only where it ends."""
        self._record()
        self._unwatched = last = list[int]()
        try:
            yield
        finally:
            self._unwatched = None
            self.recording.feed(Edges.of([self.now_ns] * len(last), last, self.now_ns))

    def drive(self, inputs: Iterable[Input]) -> None:
        """Their times count from now."""
        for pin, value, seconds in inputs:
            self.inputs.drive(pin, [self.now_ns + seconds * 1e9], [value])

    def advance(self, most_ns: float = _SLICE_NS) -> None:
        """Run for a short while, and feed the recording."""
        with _ctrl_c_held_back():
            self._run(self.now_ns + min(most_ns, _SLICE_NS))
            self._record()

    def sleep(self, seconds: float) -> None:
        until_ns = self.now_ns + seconds * 1e9
        while until_ns - self.now_ns >= 1:
            self.advance(until_ns - self.now_ns)

    def _record(self) -> None:
        edges = self._take_edges()
        if self._unwatched is not None:
            self._unwatched[:] = edges.levels[-1:].tolist() or self._unwatched
            return
        if len(edges.times_ns):
            self.last_edge_ns = float(edges.times_ns[-1])
        self.recording.feed(edges)
        if self._spare_pins:
            self._spare_pins.hear(edges, self.recording.taken_mask)

    def _make_way(self, pins: Sequence[int]) -> None:
        """For a new chain, which must not hear what came before it."""
        self._record()
        if self._spare_pins:
            self._spare_pins.release(pins)

    def _attach(self, wiring: Wiring) -> Track:
        return self.recording.attach(wiring, self.title, other=bool(self._named_pins))

    def _assume(self, wiring: Wiring, so_far: Edges | None = None, *, grows: bool = True) -> None:
        if not self.recording.track_on(wiring.pins[0]):
            length = ", as long as its longest frame" * grows
            _log.warning(
                f"The driver names no chip, so {self._name} assumes a {wiring}{length}; "
                "--chip, --count and --pin set it."
            )
        track = self._attach(wiring)
        assert isinstance(track.chain, SingleWireChain)
        track.assumed, track.chain.grows = True, grows
        if so_far:
            self.recording.play(track, so_far)

    def _deliver(self, byte: int) -> None:
        """Take a byte at `MAILBOX`."""
        self._mail.append(byte & 0xFF)
        if byte != ord("\n"):
            return
        told = json.loads(self._mail)
        self._mail.clear()
        if "lanes" in told:
            self.recording.lay_matrix(**told)
        elif self._named_pins.isdisjoint((wiring := Wiring.of(**told)).pins):
            self._make_way(wiring.pins)
            self._attach(wiring)
        else:
            self._note_what_is_lacking(wiring)

    def _note_what_is_lacking(self, made: Wiring) -> None:
        """A named chain stays as it is, so it may lack what the script's strip has."""
        pin = made.pins[0]
        if pin in self._noted_pins or not (track := self.recording.track_on(pin)):
            return
        named = track.chain.wiring
        has = {"segments": made.segments and not named.segments, "`invert`": made.invert and not named.invert}
        if lacking := " and ".join(filter(has.get, has)):
            self._noted_pins.add(pin)
            _log.warning(
                f"The strip on pin {pin} has {lacking}, which the chain of --board or --chip lacks. "
                "Leave those options out, or give a board file that says the same."
            )
