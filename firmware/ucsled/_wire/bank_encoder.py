"""Turns a bank's pixels into bit times, a batch of rows at a time."""

from array import array

import micropython
from micropython import const

from .._common.sizes import batch_rows
from .._kernels import HAS_THUMB
from .._pixels.buffer import PixelBuffer
from .colour import UNSCALED, Pipeline
from .wire import HEADER_BYTES, Wire

TYPE_CHECKING = const(False)
if TYPE_CHECKING or not HAS_THUMB:
    from .._kernels.transpose import transpose
else:
    from .._kernels.transpose_thumb import transpose

# Fields of the pipeline's `params`.
_COUNT = const(0)
_SOURCE = const(5)
# And of those for `transpose`.
_ROWS = const(0)
_FROM = const(4)


class BankEncoder:
    """To save memory there is one wire buffer: a frame is encoded into it behind DMA, which reads the last."""

    def __init__(
        self, pixels: PixelBuffer, lanes: int, rows: int, pipeline: Pipeline, wire: Wire, batch: bytearray
    ) -> None:
        self._pixels, self._pipeline, self._wire, self._batch = pixels, pipeline, wire, batch
        bits, width = pipeline.pixel_words * pipeline.word_bits, wire.width // 8
        self._lanes, self._rows = lanes, rows
        self._batch_rows, self._pixel_bytes = batch_rows(bits, lanes, self._rows), bits * width
        self._word_bytes = 32 * width  # the bit times of a whole wire word
        self._params = array("I", (0, 4 * lanes, self._pixel_bytes, width, 0))
        # The second words of 16-bit pixels lie in the second half of the batch.
        self._second_half = len(batch) // 8 * 4 if pipeline.pixel_words == 2 else 0

    def open(self) -> None:
        """Once the pipeline has its table."""
        self._pipeline.lay_out(0, self._second_half // 4)

    def close(self) -> None:
        self._batch = bytearray()

    def encode(self) -> None:
        self._pixels.check_open()
        self._pipeline.next_frame()
        factor = self._pipeline.factor(self._sum_levels()) if self._pipeline.limited else UNSCALED
        row = 0
        while row < self._rows:  # in bytecode, which runs callbacks
            row = self._encode_batch(row, factor)

    def _sum_levels(self) -> int:
        row = total = 0
        pipeline = self._pipeline
        while row < self._rows:
            pipeline.select(row * self._lanes, min(self._batch_rows, self._rows - row) * self._lanes)
            total += pipeline.kernel(self._pixels.words, pipeline.lookup, self._batch, pipeline.params)
            row += self._batch_rows
        return total

    @micropython.native
    def _encode_batch(self, row: int, factor: int) -> int:
        """Encode some rows from `row` on, and return the next."""
        pipeline, batch, params = self._pipeline, self._batch, self._params
        left, rows, wire = self._rows - row, self._batch_rows, self._wire
        to = HEADER_BYTES + row * self._pixel_bytes
        # First, as the callbacks that run meanwhile may call show() or deinit() themselves.
        if wire.slot and wire.slot.dma.active():
            if left <= 2 * rows:  # ever smaller batches at the end, as the wire rests while the last is encoded
                rows = (left + 1) // 2 if left > 4 else left
            wire.wait_until_read(to + rows * self._pixel_bytes + self._word_bytes)
        elif left < rows:
            rows = left
        words = self._pixels.words
        if words is None:
            self._pixels.check_open()
        selection = pipeline.params  # as `select()` does, which would take a tenth of the batch's time
        selection[_SOURCE] = row * self._lanes
        selection[_COUNT] = rows * self._lanes
        pipeline.kernel(words, pipeline.lookup, batch, selection)
        if factor != UNSCALED:
            pipeline.limit(batch, factor)
        params[_ROWS] = rows
        if self._second_half:  # first, as the first words then overwrite what it stores beyond its bit times
            params[_FROM] = self._second_half
            transpose(batch, to + self._word_bytes, wire.buffer, params)
            params[_FROM] = 0
        transpose(batch, to, wire.buffer, params)
        return row + rows
