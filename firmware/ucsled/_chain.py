"""Several strips as one long run of pixels."""

from array import array

import micropython
from micropython import const

from ._device import Device, resources_of
from ._pixels.buffer import PixelBuffer
from ._pixels.loading import Source, copy
from ._pixels.sequence import Pixels, buffer_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Chain:
    """A strip, a bank or a list of them, laid end to end. With `lane_too`, a lane or a canvas will do."""

    def __init__(self, target: "Any", lane_too: bool = False) -> None:
        self.outputs: list[Any] = list(target) if isinstance(target, (list, tuple)) else [target]
        alone = lane_too and isinstance(target, Pixels)
        if not (alone or (self.outputs and all(isinstance(output, Device) for output in self.outputs))):
            raise TypeError("expected a Strip, a Bank, a FadeStrip or a list of them")
        self.lanes: list[Pixels] = [target] if alone else []
        for output in () if alone else self.outputs:
            self.lanes += resources_of(output).lanes
        self.buffers: list[PixelBuffer] = [buffer_of(lane) for lane in self.lanes]
        self.starts = array("I", [0])  # of each lane, and then of what would follow
        for buffer in self.buffers:
            buffer.check_open()
            self.starts.append(self.starts[-1] + buffer.count)
        self.count: int = self.starts[-1]

    @micropython.native
    def load(self, source: Source, start: int, count: int) -> None:
        """Copy in `count` pixels from pixel `start` on, without heap. What lies beyond the end is left out."""
        offset = source.offset
        for buffer in self.buffers:
            room = buffer.count - start
            if room <= 0:
                start = -room
            elif count <= room:
                copy(source, offset, buffer, start, count)
                return
            else:
                copy(source, offset, buffer, start, room)
                offset += room * source.stride
                start, count = 0, count - room

    def show(self) -> None:
        for output in self.outputs:
            output.show()
