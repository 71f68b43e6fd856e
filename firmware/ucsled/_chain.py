"""Several strips as one long run of pixels."""

import micropython
from micropython import const

from ._device import Device, resources_of
from ._pixels.buffer import PixelBuffer
from ._pixels.loading import Source, copy
from ._pixels.sequence import Pixels

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Chain:
    """A strip, a bank or a list of them, laid end to end. With `lane_too`, one lane of a bank will do."""

    def __init__(self, target: "Any", lane_too: bool = False) -> None:
        self.outputs: list[Any] = list(target) if isinstance(target, (list, tuple)) else [target]
        alone = lane_too and isinstance(target, Pixels)
        if not (alone or (self.outputs and all(isinstance(output, Device) for output in self.outputs))):
            raise TypeError("expected a Strip, a Bank, a FadeStrip or a list of them")
        self.lanes: list[Pixels] = []
        self.buffers: list[PixelBuffer] = []  # the memory of each lane
        for resources in map(resources_of, self.outputs):
            for lane, buffer in zip(resources.lanes, resources.buffers):
                if lane is target or not alone:
                    self.lanes.append(lane)
                    self.buffers.append(buffer)
        self.count = sum(buffer.count for buffer in self.buffers)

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
