"""Several strips as one long run of pixels."""

from array import array

import micropython
from micropython import const

from ._device import Device, in_use, resources_of
from ._pixels.buffer import PixelBuffer
from ._pixels.loading import Source, copy
from ._pixels.sequence import Pixels, buffer_of

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any


class Chain:
    """A strip, a bank or a list of them, laid end to end. With `lane_too`, lanes, views and canvases will do."""

    def __init__(self, target: "Any", lane_too: bool = False) -> None:
        given = list(target) if isinstance(target, (list, tuple)) else [target]
        if not (given and all(isinstance(each, (Device, Pixels) if lane_too else Device) for each in given)):
            raise TypeError("expected a Strip, a Bank, a FadeStrip or a list of them")
        self.lanes: list[Pixels] = []
        self.outputs: list[Any] = []  # what shows them: for a lane its bank, and for a canvas nothing
        for each in given:
            self.lanes += resources_of(each).lanes if isinstance(each, Device) else [each]
            words = buffer_of(self.lanes[-1]).words
            for resources in in_use:
                if any(buffer.words is words for buffer in resources.buffers) and resources.device not in self.outputs:
                    self.outputs.append(resources.device)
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

    def views(self, start: int, stop: int) -> "list[Pixels]":
        """Of each lane that has some of these pixels. A whole lane stays itself."""
        views = []
        for lane, first in zip(self.lanes, self.starts):
            if start <= first and first + lane.n <= stop:
                views.append(lane)
            elif start < first + lane.n and first < stop:
                views.append(lane.view(max(0, start - first), stop - first))
        return views

    def show(self) -> None:
        for output in self.outputs:
            output.show()
