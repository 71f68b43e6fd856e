"""The cross-fade from one source to another."""

from .._chain import Chain
from .._device import resources_of
from .._fade_strip import FadeStrip
from .._pixels import loading, painting
from .._pixels.buffer import PixelBuffer
from .._source import FRAME_US, Source

_OLD, _NEW = 0, 1


class CrossFade:
    """Both sources go on drawing on the strips' own pixels, which get each one's last frame back before its turn.

    That takes two copies of the pixels. A UCS3906's pixels hold commands, so they change at once.
    """

    def __init__(self, chain: Chain) -> None:
        buffers = chain.buffers
        if chain.outputs and [lane for each in chain.outputs for lane in resources_of(each).lanes] == chain.lanes:
            buffers = [resources_of(each).buffers[-1] for each in chain.outputs]  # all lanes of a bank in one
        commands = [resources_of(each).buffers[0].words for each in chain.outputs if isinstance(each, FadeStrip)]
        self._areas = [_Area(each) for each in buffers if not any(each.words is words for words in commands)]
        self._old_moves = not commands
        self._old: Source | None = None
        self.left_us = 0

    def begin(self, old: "Source | None", new: Source, lasts_us: int) -> None:
        """From the pixels as they are, which `old` goes on changing."""
        self._keep(_OLD)
        if old and not self._old_moves:
            old.stop()
        self._old = old if self._old_moves else None
        new.start()
        self._keep(_NEW)
        self._lasts_us = self.left_us = lasts_us

    def draw(self, new: Source, passed_us: int) -> int:
        """As a source does. The first frame is already a step on the way, and the last is the new source's own."""
        left_us = self.left_us - (FRAME_US if self.left_us == self._lasts_us else passed_us)
        if self._old and left_us > 0:
            self._restore(_OLD)
            self._old.draw(passed_us)
            self._keep(_OLD)
        self._restore(_NEW)
        lasts_us = new.draw(passed_us)
        if left_us <= FRAME_US // 2:
            self.end()
            return lasts_us
        self._keep(_NEW)
        self.left_us = left_us
        for area in self._areas:
            painting.blend(area.pixels, area.copies[_OLD], left_us / self._lasts_us)
        return FRAME_US

    def end(self) -> None:
        if self._old:
            self._old.stop()
        self._old, self.left_us = None, 0

    def _keep(self, which: int) -> None:
        for area in self._areas:
            loading.copy(area.words, area.words.offset, area.copies[which], 0, area.pixels.count)

    def _restore(self, which: int) -> None:
        for area in self._areas:
            loading.copy(area.copied_words[which], 0, area.pixels, 0, area.pixels.count)


class _Area:
    def __init__(self, pixels: PixelBuffer) -> None:
        self.pixels, self.words = pixels, loading.words_of(pixels)
        self.copies = pixels.blank(pixels.count), pixels.blank(pixels.count)
        self.copied_words = [loading.words_of(each) for each in self.copies]
