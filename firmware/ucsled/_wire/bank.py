"""Up to 16 chains on consecutive pins, from one state machine."""

import gc

from micropython import const

from .._device import pin_number
from .._pixels.buffer import PixelBuffer, whole_number
from .._pixels.sequence import Pixels
from .single_wire import SingleWire

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from machine import Pin


class Bank(SingleWire):
    """The lanes' pixels lie interleaved, so that a row (one pixel of each lane) is one run of words.
    With segments they lie end to end. A lane that is shorter than the longest is sent dark pixels beyond its end.
    """

    def __init__(
        self, chip: str, pin: "int | Pin", lanes: int, count: "int | Sequence[int] | None" = None, **keywords: "Any"
    ) -> None:
        """`count` is for one lane, or a list with one for each. The keywords are those of a Strip."""
        gc.collect()  # or these would lie beyond any garbage, and split the memory that a large bank needs
        from .._common.sizes import bank_bytes
        from .bank_encoder import BankEncoder

        first = pin_number(pin)
        pins = range(first, first + whole_number("lanes", lanes, 2, 16))
        counts: Any = count if isinstance(count, (list, tuple)) else [count] * lanes
        if len(counts) != lanes:
            raise ValueError(f"{lanes} lanes take {lanes} counts, not {len(counts)}")
        colours, depth = self._prepare(chip, pins, counts, keywords)
        resources, pipeline, counts, rows = self._resources, self._pipeline, self._counts, max(self._lengths)
        if pipeline.segment_encoder:
            places, pixels = [(sum(counts[:lane]), 1) for lane in range(lanes)], sum(counts)
        else:
            places, pixels = [(lane, lanes) for lane in range(lanes)], lanes * rows
        bits = pipeline.pixel_words * pipeline.word_bits
        table, words, frame, batch = resources.claim(
            rows, lambda n: (pipeline.table_bytes(), 4 * (pixels * n // rows)) + bank_bytes(bits, lanes, n)
        )
        buffers = [PixelBuffer(words, counts[lane], colours, depth, places[lane]) for lane in range(lanes)]
        whole = PixelBuffer(words, pixels, colours, depth)
        self._lanes: list[Pixels] = [Pixels(buffer) for buffer in buffers]
        self._to_fill = [Pixels(whole)] if sum(counts) == pixels else self._lanes
        self._encoder = BankEncoder(whole, lanes, rows, pipeline, self._wire, batch)
        resources.lanes, resources.buffers = self._lanes, buffers + [whole]
        self._open(rows, table, frame, frame)
        self._encoder.open()

    def __len__(self) -> int:
        return len(self._lanes)

    def __getitem__(self, lane: int) -> Pixels:
        try:
            return self._lanes[lane]
        except IndexError:
            raise IndexError(f"lane {lane} is outside the {len(self)} lanes")

    def __iter__(self) -> "Iterator[Pixels]":
        return iter(self._lanes)

    def fill(self, colour: "Any") -> None:
        """Set every pixel of every lane."""
        for pixels in self._to_fill:
            pixels.fill(colour)

    def show(self) -> None:
        """Start sending all lanes. Waits only if the frame before is still going out."""
        self._encoder.encode()
        self._wire.send()

    def _stop(self) -> None:
        super()._stop()
        self._encoder.close()
