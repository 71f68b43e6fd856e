"""Sorts packets by their sender, and merges the senders' frames by priority."""

import math
from collections.abc import Callable

import numpy as np

from .packets import Flooding, Foreign, Malformed, Poll, Protocol, Refused, Span, Sync, Universe
from .patch import Patch
from .sacn import SACN
from .sources import SILENT_S, Source, SpanSource, UniverseSource

MOST_SOURCES = 16
_SETTLED_FRAMES = 3  # a live source with this many is never pushed out by a new one
_POLLS_A_SECOND = 10  # the replies are far larger than the poll, whose sender can be forged
_NONE_USED = "no pixel takes the universes that come; see --first-channel and --universe-size"

_Key = tuple[Protocol, str, bytes]


class Receiver:
    """Of the senders with the highest priority for a channel, the latest wins. Time is what the caller says."""

    def __init__(self, patch: Patch, on_frame: Callable[[bytes], object], timeout_s: float | None = None) -> None:
        """With `timeout_s`, one dark frame follows when all sources have been silent for so long."""
        self.patch, self._on_frame, self._timeout_s = patch, on_frame, timeout_s or math.inf
        self.sources: dict[_Key, Source] = {}
        self.refused = {kind.__name__.lower(): 0 for kind in (Malformed, Foreign, Flooding)}
        self.hint = ""
        """The latest sign that a sender is set up wrongly."""
        self._channels = np.zeros(patch.channels, np.uint8)
        self._now_s = 0.0
        self._dark_s = math.inf
        self._polls_since_s, self._polls = -math.inf, 0

    @property
    def due_s(self) -> float:
        """When `expire` has work to do."""
        return min([self._dark_s, *(source.due_s for source in self.sources.values())])

    def take(self, protocol: Protocol, data: bytes, address: str, now_s: float) -> Universe | Sync | Poll | Span | None:
        """Returns the packet, unless it was refused."""
        self._now_s = now_s
        try:
            packet = protocol.parse(data)
            if isinstance(packet, Universe):
                self._take_universe(protocol, packet, address)
            elif isinstance(packet, Span):
                self._take_span(protocol, packet, address)
            elif isinstance(packet, Poll):
                self._count_poll()
            elif isinstance(source := self.sources.get((protocol, address, packet.sender_id)), UniverseSource):
                source.sync(packet, now_s)
            else:
                raise Foreign
        except Refused as refusal:
            self.refused[type(refusal).__name__.lower()] += 1
            self.hint = str(refusal) or self.hint
            return None
        return packet

    def expire(self, now_s: float) -> None:
        """Call it once all packets that came before `now_s` are taken."""
        self._now_s = now_s
        for source in self.sources.values():
            if source.due_s <= now_s:
                source.expire(now_s)
        if self._dark_s <= now_s:
            self._dark_s = math.inf
            self._channels[:] = 0
            self._on_frame(self._channels.tobytes())

    def _take_universe(self, protocol: Protocol, packet: Universe, address: str) -> None:
        span, universes = self.patch.spans.get(packet.number), self.patch.universes
        if span is None:
            first, last = self.patch.first_universe, universes[-1]
            if first <= packet.number <= last:  # the controller's, but no pixel's
                raise Foreign("" if self.sources else _NONE_USED)
            raise Foreign(f"{protocol.title} universe {packet.number} is not among {first} to {last}; see --universe")
        if len(packet.data) > len(span) and any(packet.data[len(span) :]) and packet.number != universes[-1]:
            self.hint = f"universe {packet.number} has values after channel {len(span)}; see --universe-size"
        key = protocol, address, packet.sender_id
        source = self.sources.get(key)
        if not isinstance(source, UniverseSource):
            name = packet.name.partition(b"\0")[0].decode(errors="replace")
            title = f"{protocol.title} {address} {''.join(filter(str.isprintable, name))}".strip()
            source = UniverseSource(title, self.patch, self._merge, counts_always=protocol is SACN)
            self._admit(key, source)
        source.take(packet, self._now_s)

    def _take_span(self, protocol: Protocol, packet: Span, address: str) -> None:
        key = protocol, address, b""
        source = self.sources.get(key)
        if not isinstance(source, SpanSource):
            source = SpanSource(f"{protocol.title} {address}", self.patch, self._merge)
            self._admit(key, source)
        source.take(packet, self._now_s)

    def _admit(self, key: _Key, source: Source) -> None:
        if len(self.sources) == MOST_SOURCES:
            spare = {
                other_key: other.heard_s
                for other_key, other in self.sources.items()
                if other.tally.frames < _SETTLED_FRAMES or not self._is_live(other)
            }
            if not spare:
                raise Flooding(f"more than {MOST_SOURCES} sources send at once")
            oldest = min(spare, key=spare.__getitem__)
            self.refused["flooding"] += self._is_live(self.sources.pop(oldest))
        self.sources[key] = source
        self.hint = "" if self.hint == _NONE_USED else self.hint

    def _is_live(self, source: Source) -> bool:
        return self._now_s - source.heard_s < SILENT_S

    def _count_poll(self) -> None:
        if self._now_s - self._polls_since_s >= 1:
            self._polls_since_s, self._polls = self._now_s, 0
        self._polls += 1
        if self._polls > _POLLS_A_SECOND:
            raise Flooding

    def _merge(self, source: Source) -> None:
        wins = source.ranks > 0
        for other in self.sources.values():
            if other is not source and self._is_live(other):
                wins &= source.ranks >= other.ranks
        if not wins.any():
            source.tally.dropped += 1
            return
        source.tally.frames += 1
        np.copyto(self._channels, np.frombuffer(source.channels, np.uint8), where=True if wins.all() else wins)
        self._dark_s = self._now_s + self._timeout_s
        self._on_frame(self._channels.tobytes())
