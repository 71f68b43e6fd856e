"""Makes the wire words of a Strip or a Bank that has segments."""

from array import array

import micropython
from micropython import const

from .._common.sizes import PIECE_PIXELS, piece_bytes, tables_bytes
from .._kernels import HAS_THUMB
from .segments import Segments

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any
    from typing import Any as object  # viper's name for it

    from .colour import Pipeline

if TYPE_CHECKING or not HAS_THUMB:
    from .._kernels import frame as kernels
    from .._kernels.spread import spread
else:
    from .._kernels import frame_thumb as kernels
    from .._kernels.spread_thumb import spread

# Fields of a pipeline's `params`. Those of `spread` begin alike.
_COUNT = const(0)
_FIRST = const(1)
_STEP = const(2)
_SOURCE = const(5)
_PHASE = const(6)
# The rest of `spread`'s.
_FROM = const(3)
_REPEATS = const(4)
# And of a run, which segments.py explains.
_RUN_LANE = const(0)
_RUN_START = const(1)
_RUN_STOP = const(2)
_RUN_FIRST = const(3)
_RUN_COUNT = const(4)
_RUN_GROUP = const(5)
_RUN_REVERSE = const(6)
_RUN_TINT = const(7)
_RUN_BYTES = const(4 * 8)


class SegmentEncoder:
    """Takes the place of a pipeline's kernel. It colours a piece of a segment, and spreads that over the wire."""

    def __init__(self, segments: Segments, table_bytes: int, pixel_words: int) -> None:
        """`table_bytes` is what one tint's table takes."""
        self.segments, self._table_bytes = segments, table_bytes
        self._piece_bytes = piece_bytes(pixel_words)
        self.size_bytes = self._piece_bytes + tables_bytes(len(segments.tints), table_bytes)
        self._placing = array("I", (0, 0, 0, 0, 0))

    def follow(self, pipeline: "Pipeline", memory: bytearray) -> "Any":
        """Take the pipeline's settings over, and return the kernel and its lookup. `memory` has `size_bytes`."""
        view, tints = memoryview(memory), []
        for number, (order, brightness) in enumerate(self.segments.tints):
            params, at = array("I", pipeline.params), self._piece_bytes + number * self._table_bytes
            params[_FIRST] = 0
            table = view[at : at + self._table_bytes]  # empty for the tints that get none
            tints.append(pipeline.tint(params, table, order or pipeline.order, brightness) + (params,))
        runs, lanes = self.segments.runs, len(self.segments.counts)
        sizes = (len(runs) * 4 // _RUN_BYTES, lanes, pipeline.gap, PIECE_PIXELS, int(pipeline.limited))
        return _encode, (runs, tints, memory, self._placing) + sizes


@micropython.viper
def _encode(words: object, lookup: object, wire: object, selection: object) -> int:
    """As a kernel of frame.py, but `selection` counts the pixels on the wire, a row of all lanes after another."""
    runs, tints, piece, placing, run_count, lane_count, word_gap, piece_pixels, limited = lookup
    chosen, run, place = ptr32(selection), ptr32(runs), ptr32(placing)
    lanes, gap, step = int(lane_count), int(word_gap), chosen[_STEP]
    first_row = chosen[_SOURCE] // lanes
    end_row = first_row + chosen[_COUNT] // lanes
    ptr32(wire)[chosen[_FIRST]] = 0  # all is dark that no segment lights
    kernels.repeat(wire, chosen[_FIRST], 1, (chosen[_COUNT] - 1) * step + gap + 1)
    place[_STEP] = lanes * step
    total = 0
    for _ in range(int(run_count)):
        row = run[_RUN_START] if run[_RUN_START] > first_row else first_row
        stop = run[_RUN_STOP] if run[_RUN_STOP] < end_row else end_row
        while row < stop:
            # Either whole groups, or the part of one that the selection cuts.
            group = run[_RUN_GROUP]
            pixel = (row - run[_RUN_START]) // group
            repeats = run[_RUN_START] + (pixel + 1) * group - row
            repeats = repeats if repeats < stop - row else stop - row
            count = (stop - row) // group if repeats == group else 1
            count = count if count < int(piece_pixels) else int(piece_pixels)
            backwards = run[_RUN_REVERSE]

            kernel, table, params = tints[run[_RUN_TINT]]
            own = ptr32(params)
            own[_SOURCE] = run[_RUN_FIRST] + (run[_RUN_COUNT] - pixel - count if backwards else pixel)
            own[_COUNT] = count
            own[_PHASE] = chosen[_PHASE]
            levels = kernel(words, table, piece, params)
            if limited:
                total += int(levels) * repeats

            place[_COUNT] = count
            place[_REPEATS] = repeats
            place[_FIRST] = chosen[_FIRST] + ((row - first_row) * lanes + run[_RUN_LANE]) * step
            place[_FROM] = backwards * (count - 1) * step
            spread(piece, wire, placing, 0 - step if backwards else step)
            if gap:  # a pixel's second word
                place[_FIRST] = place[_FIRST] + gap
                place[_FROM] = place[_FROM] + gap
                spread(piece, wire, placing, 0 - step if backwards else step)
            row += count * repeats
        run = ptr32(int(run) + _RUN_BYTES)
    return total
