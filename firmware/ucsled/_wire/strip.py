"""One chain of single-wire chips on one pin."""

import micropython
from machine import Pin
from micropython import const

from .._pixels.buffer import PixelBuffer
from .._pixels.sequence import Pixels
from .single_wire import SingleWire
from .wire import HEADER_BYTES

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_AS_MADE = tuple([1, 0, 2, 3])  # no literal, which a user's own could turn out to be


class Strip(Pixels, SingleWire):
    ORDER: "Any" = _AS_MADE  # where red, green, blue and white lie in `buf`; once it is set, on the wire too

    __setitem__, set_rgb = Pixels.__setitem__, Pixels.set_rgb  # found sooner here than in the base class

    def __init__(self, chip: str, pin: "int | Pin", count: "int | None" = None, **keywords: "Any") -> None:
        """The keywords are `mode`, `order`, `depth`, `reset_us`, `timing_ns`, `invert`, `segments`
        and the colour settings.
        """
        colours, depth = self._prepare(chip, (pin,), (count,), keywords)
        resources, pipeline = self._resources, self._pipeline
        self.pin = Pin(resources.pins[0])
        self._made_order, self._places = pipeline.order, _AS_MADE
        count, length, pixel_bytes = self._counts[0], self._lengths[0], 4 * pipeline.pixel_words
        table, words, frame, other = resources.claim(
            length,
            lambda n: (pipeline.table_bytes(), 4 * min(n, count)) + (HEADER_BYTES + n * pixel_bytes,) * 2,
        )
        super().__init__(PixelBuffer(words, count, colours, depth))
        resources.buffers, resources.lanes = (self._buffer,), (self,)
        self._open(length, table, frame, other)
        pipeline.lay_out(HEADER_BYTES // 4, 1)
        pipeline.select(0, length)

    @micropython.native
    def show(self) -> None:
        """Start sending the pixels. Waits only if the frame before is still going out."""
        words, pipeline, wire = self._buffer.words, self._pipeline, self._wire
        if words is None or self.ORDER is not self._places:
            self._follow_order()
        if pipeline.dithers:
            pipeline.next_frame()
        total = pipeline.kernel(words, pipeline.lookup, wire.buffer, pipeline.params)
        if pipeline.limited:
            pipeline.limit(wire.buffer, pipeline.factor(total))
        wire.send()

    @property
    def buf(self) -> "Any":
        """The pixels as neopixel's bytes, for scripts that index or assign them. `load()` is far faster."""
        from .._pixels.buf import Bytes

        return Bytes(self)

    @buf.setter
    def buf(self, values: "Any") -> None:
        self.buf[:] = values

    def _follow_order(self) -> None:
        self._buffer.check_open()
        places, pipeline = self.ORDER, self._pipeline
        order = self._made_order
        if places is not _AS_MADE:
            from .._pixels.buf import checked_order

            order = checked_order(places, self.bpp)
        if order != pipeline.order:
            self.wait()
            pipeline.order = order
            pipeline.configure({})
            self._announce()
        self._places = places if isinstance(places, tuple) else ()  # a list can change unseen
