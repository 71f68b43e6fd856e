"""Finds where each sender's frames end, and holds back those that lack a part."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .ddp import SEQUENCES
from .packets import DEFAULT_PRIORITY, Flooding, Foreign, Span, Sync, Universe
from .patch import Patch

SILENT_S = 2.5
"""After this long a source has gone, as sACN has it."""
PATIENCE_S = 0.25
"""So long without a whole frame means that the sender leaves parts out, and not that they were lost."""

_PAUSE_S = 0.008  # longer than between the packets of a frame, and shorter than between frames
_QUIET_S = 0.02  # ends the frame of a sender that leaves parts out
_HABIT_S = 10  # how long it is then expected to
_SYNC_S = 4  # without a sync for this long, frames end by themselves again, as Art-Net has it
_FORGET_S = 5  # a universe that has not come for this long is not waited for
_LATE_WINDOW = 20  # sACN: a sequence number further behind than this is a new start
_NEAR = 3  # how far a count of packets may jump through loss
_RANKS = [bytes([rank]) for rank in range(1, 256)]
_MOST_SPANS = 4096
_UNPUSHED = 2  # frames in a row without a push, after which none is waited for


@dataclass
class Tally:
    frames: int = 0
    dropped: int = 0
    late: int = 0


class Source:
    """One sender. Packets go into `channels`, and `on_frame` is called whenever that holds a whole frame."""

    def __init__(self, title: str, patch: Patch, on_frame: Callable[["Source"], None]) -> None:
        self.title, self._patch, self._on_frame = title, patch, on_frame
        self.channels = bytearray(patch.channels)
        self._ranks = bytearray(patch.channels)  # quicker than an array to write in small pieces
        self.ranks = np.frombuffer(self._ranks, np.uint8)
        """For each channel its priority plus one, or 0 where the sender gives none."""
        self.tally = Tally()
        self.heard_s = -math.inf
        self.due_s = math.inf
        """When `expire` is to be called, unless a packet comes first."""
        self._lacking_since_s = math.inf
        self._leaves_out_until_s = -math.inf

    def expire(self, now_s: float) -> None:
        """Nothing more has come, so the open frame is all that there is."""
        self._lacking_since_s = -math.inf
        self._end_frame(now_s)

    def _end_frame(self, now_s: float) -> None:
        raise NotImplementedError

    def _store(self, offset: int, data: bytes, priority: int) -> None:
        stop = offset + len(data)
        self.channels[offset:stop] = data
        self._ranks[offset:stop] = _RANKS[priority] * len(data)

    def _offer(self, whole: bool, now_s: float) -> bool:
        """Show the open frame or drop it. What it brought stays in `channels` either way."""
        if not whole:
            self._lacking_since_s = min(self._lacking_since_s, now_s)
            if now_s > self._leaves_out_until_s and now_s - self._lacking_since_s < PATIENCE_S:
                self.tally.dropped += 1
                self.due_s = now_s + PATIENCE_S
                return False
            self._leaves_out_until_s = now_s + _HABIT_S
        self._lacking_since_s = self.due_s = math.inf
        self._on_frame(self)
        return True


class UniverseSource(Source):
    """A sender of sACN or Art-Net. A frame is whole when it has every universe that the sender has sent of late."""

    def __init__(self, title: str, patch: Patch, on_frame: Callable[[Source], None], *, counts_always: bool) -> None:
        """With `counts_always`, a universe's sequence number must change with each packet."""
        super().__init__(title, patch, on_frame)
        self._counts_always = counts_always
        self._known: dict[int, tuple[float, int | None]] = {}  # each universe's last time and sequence number
        self._open: set[int] = set()
        self._shown_sequences: dict[int, int | None] = {}
        self._step: int | None = None  # by how much the open frame's sequence numbers are ahead of those
        self._previous = Universe(-1, b"", None, 0)
        self._first_frame = True
        self._sync_address, self._synced_until_s = 0, -math.inf

    def take(self, packet: Universe, now_s: float) -> None:
        number, span = packet.number, self._patch.spans[packet.number]
        if packet.terminated:
            self._forget(number)
            return
        paused = now_s - self.heard_s > _PAUSE_S
        known = self._known.get(number)
        if not known:
            self._known[number] = now_s, None
        elif packet.sequence != (known[1] or 0) + 1 and self._is_late(packet, now_s):
            self.tally.late += 1
            return
        leaves_out = now_s < self._leaves_out_until_s
        step = None if leaves_out else self._step_of(packet)
        if self._open and self._starts_frame(packet, step, paused or leaves_out):
            self._end_unsynced(now_s)
            step = None if leaves_out else self._step_of(packet)
        self._store(span.start, packet.data[: len(span)], packet.priority)
        self._known[number], self._previous, self.heard_s = (now_s, packet.sequence), packet, now_s
        if step is not None and self._step is not None and step < self._step:
            self.tally.late += 1  # of an earlier frame, so this one still lacks the universe
        else:
            self._open.add(number)
            self._step = self._step if step is None else step
        if self._synced(now_s):
            self.due_s = self._synced_until_s
        elif len(self._open) == len(self._patch.spans if self._first_frame else self._known):
            self._end_frame(now_s)
        else:
            self.due_s = now_s + (_QUIET_S if leaves_out else PATIENCE_S)

    def sync(self, packet: Sync, now_s: float) -> None:
        """Only a sync that has come is waited for again. Many never come, as they go to a broadcast or a group."""
        if packet.address != self._previous.sync_address:
            raise Foreign
        self._sync_address, self._synced_until_s = packet.address, now_s + _SYNC_S
        if self._open:  # joined in mid-frame, the first frame lacks its start
            self._end_frame(now_s, cut=self._first_frame and self._patch.universes[0] not in self._open)

    def _synced(self, now_s: float) -> bool:
        return self._previous.sync_address == self._sync_address and now_s < self._synced_until_s

    def _is_late(self, packet: Universe, now_s: float) -> bool:
        """Whether it is a copy, or older than what has come for its universe."""
        last_s, last = self._known[packet.number]
        if packet.sequence is None or last is None or now_s - last_s > SILENT_S:
            return False
        behind = (last - packet.sequence) % 256
        if not behind:
            return self._counts_always or (packet == self._previous and now_s - last_s < _PAUSE_S)
        # Some senders count packets and not frames, and 250 universes later that looks like a step back.
        counts_on = 0 < (packet.sequence - (self._previous.sequence or 0)) % 256 <= _NEAR
        return behind < _LATE_WINDOW and not counts_on

    def _step_of(self, packet: Universe) -> int | None:
        """Unknown once the count has wrapped, as some senders skip 0 and some do not."""
        shown = self._shown_sequences.get(packet.number)
        if shown is None or packet.sequence is None or packet.sequence < shown:
            return None
        return packet.sequence - shown

    def _starts_frame(self, packet: Universe, step: int | None, in_order: bool) -> bool:
        """With `in_order`, a lower universe cannot be one that was overtaken on its way."""
        if packet.number in self._open or (step is not None and self._step is not None and step > self._step):
            return True
        return packet.number < self._previous.number and (
            in_order or (self._first_frame and packet.sequence != self._previous.sequence)
        )

    def _end_unsynced(self, now_s: float) -> None:
        if self._synced(now_s):
            self.tally.dropped += 1
            self._open, self._step = set(), None
        else:
            self._end_frame(now_s)

    def _end_frame(self, now_s: float, *, cut: bool = False) -> None:
        for number in self._known.keys() - self._open:
            if now_s - self._known[number][0] > _FORGET_S:
                self._forget(number)
        if self._offer(not cut and len(self._open) == len(self._known), now_s):
            self._shown_sequences = {number: sequence for number, (_, sequence) in self._known.items()}
        self._open, self._step, self._first_frame = set(), None, False

    def _forget(self, number: int) -> None:
        span = self._patch.spans[number]
        self.ranks[span.start : span.stop] = 0
        self._known.pop(number, None)
        self._shown_sequences.pop(number, None)
        self._open.discard(number)


class SpanSource(Source):
    """A sender of DDP. A frame ends at a push, and is whole unless its sequence numbers leave room for a loss."""

    def __init__(self, title: str, patch: Patch, on_frame: Callable[[Source], None]) -> None:
        super().__init__(title, patch, on_frame)
        self._open: set[int] = set()  # offsets
        self._size = self._usual_size = 0  # channels of the open frame, and of the last that was shown
        self._previous = Span(-1, b"", None, False)
        self._unbroken = True  # whether the open frame's packets have counted up by one
        self._counts_frames = False  # whether all packets of a frame have one sequence number, as LedFx's do
        self._unpushed = 0

    def take(self, packet: Span, now_s: float) -> None:
        pieces = self._patch.pieces(packet.offset, packet.data)
        previous, paused = self._previous, now_s - self.heard_s > _PAUSE_S
        if packet.sequence and packet == previous and not paused:
            self.tally.late += 1
            return
        if pieces and self._open and self._starts_frame(packet, paused):
            self._end_unpushed(now_s)
        if pieces and len(self._open) == _MOST_SPANS:
            raise Flooding
        if packet.sequence and previous.sequence:
            if self._open and packet.offset == previous.offset + len(previous.data):
                self._counts_frames = packet.sequence == previous.sequence
            self._unbroken &= not self._counts_frames and packet.sequence == previous.sequence % SEQUENCES + 1
        self._previous, self.heard_s = packet, now_s
        for channel, data in pieces:
            self._store(channel, data, DEFAULT_PRIORITY)
            self._open.add(packet.offset)
            self._size += len(data)
        if packet.push:
            self._unpushed = 0
        pushless = self._unpushed >= _UNPUSHED
        if self._open and (packet.push or (pushless and self._size >= self._usual_size)):
            self._end_frame(now_s)
        elif self._open:
            self.due_s = now_s + PATIENCE_S if pushless else math.inf
        elif packet.data and packet.offset >= self._patch.used.stop:
            raise Foreign(f"DDP channel {packet.offset + 1} is beyond the lights; turn off Keep Channel Numbers")
        elif packet.data and packet.push:
            raise Foreign(
                f"DDP channel {packet.offset + 1} is none of the lights'; see Keep Channel Numbers and --first-channel"
            )

    def _starts_frame(self, packet: Span, paused: bool) -> bool:
        return (
            packet.offset in self._open
            or (paused and packet.offset < self._previous.offset)
            or (self._counts_frames and packet.sequence != self._previous.sequence)
        )

    def _end_unpushed(self, now_s: float) -> None:
        self._unpushed += 1
        if self._unpushed >= _UNPUSHED:
            self._end_frame(now_s)
        else:
            self.tally.dropped += 1
            self._start_frame()

    def _end_frame(self, now_s: float) -> None:
        # Joined in mid-frame, the first frame lacks its start.
        first_is_cut = not self._usual_size and self._open and min(self._open) > self._patch.used.start
        if self._offer(not first_is_cut and (self._unbroken or self._size >= self._usual_size), now_s):
            self._usual_size = int(np.count_nonzero(self.ranks))
        self._start_frame()

    def _start_frame(self) -> None:
        self._open, self._size, self._unbroken = set(), 0, True
