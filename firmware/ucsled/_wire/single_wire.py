"""What a Strip and a Bank share."""

from micropython import const

from .._common.chips import colour_order, find
from .._device import Device, Resources, announce, listeners, packing_tightly
from .._pixels.buffer import whole_number
from .colour import Pipeline
from .wire import Wire

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .segments import Segments


def _setting(name: str) -> "Any":
    return property(
        lambda self: self._pipeline.settings[name], lambda self, value: self._pipeline.configure({name: value})
    )


class SingleWire(Device):
    """A wire, and a colour pipeline whose settings are attributes."""

    _segments: "Segments | None" = None

    brightness = _setting("brightness")
    gamma = _setting("gamma")
    balance = _setting("balance")
    extract_white = _setting("extract_white")
    dither = _setting("dither")
    max_ma = _setting("max_ma")
    channel_ma = _setting("channel_ma")

    def busy(self) -> bool:
        """Whether a frame or its reset is still going out."""
        return self._wire.busy()

    def wait(self) -> None:
        """Return once the chips have latched."""
        self._wire.wait()

    def _prepare(self, chip: str, pins: "Any", counts: "Any", keywords: "dict[str, Any]") -> "tuple[int, int]":
        """Check all that can be refused, and touch nothing. Returns the pixels' colours and depth.

        Sets each lane's `_counts`, as programs see them, and its `_lengths` on the wire.
        """
        self._named = (
            chip,
            keywords.pop("mode", None),
            keywords.pop("reset_us", None),
            keywords.pop("timing_ns", None),
        )
        row = find(*self._named)
        order, depth = colour_order(keywords.pop("order", None), row.order), keywords.pop("depth", 8)
        segments, invert = keywords.pop("segments", None), keywords.pop("invert", False)
        if invert not in (False, True):
            raise ValueError(f"invert must be True or False, not {invert}")
        resources = self._resources = Resources(self, pins)
        kind = Pipeline
        if row.depth == 16:
            from .wide import WidePipeline as kind
        self._pipeline: Pipeline = kind(row, order, depth, keywords)
        word_bits = self._pipeline.word_bits if len(pins) == 1 else 32
        self._wire = resources.wire = Wire(row, resources.pins, word_bits, invert)
        if segments is None:
            self._counts = self._lengths = [whole_number("count", count, 1) for count in counts]
        else:
            packing_tightly(self._take_segments, segments, counts)
        return len(order), depth

    def _take_segments(self, given: "Any", counts: "Any") -> None:
        from .segments import Segments

        pipeline = self._pipeline
        segments = self._segments = Segments(given, counts, pipeline.order)
        self._counts, self._lengths = segments.counts, segments.lengths
        if not segments.change_nothing():
            from .segment_encoder import SegmentEncoder

            pipeline.segment_encoder = SegmentEncoder(segments, pipeline.table_bytes(), pipeline.pixel_words)

    def _open(self, count: int, table: bytearray, buffer: bytearray, other: bytearray) -> None:
        pipeline = self._pipeline
        try:
            pipeline.use_table(table)
            self._wire.open(count * pipeline.pixel_words * pipeline.word_bits, buffer, other)
            self._announce()
        except BaseException:
            self.deinit()
            raise

    def _announce(self) -> None:
        if not listeners:
            return
        named = dict(zip(("chip", "mode", "reset_us", "timing_ns"), self._named))
        for lane, pin in enumerate(self._resources.pins):
            segments = self._segments.of_lane(lane) if self._segments else ()
            order, invert = self._pipeline.order, self._wire.invert
            announce(pins=(pin,), count=self._lengths[lane], order=order, invert=invert, segments=segments, **named)

    def _stop(self) -> None:
        self._wire.close()
        self._pipeline.use_table(bytearray())
