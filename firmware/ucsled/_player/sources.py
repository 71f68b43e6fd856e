"""The simple sources, and those that are made of others."""

from micropython import const

from .._chain import Chain
from .._matrix import Matrix, chain_of
from .._pixels import loading
from .._pixels.sequence import Pixels, buffer_of
from .._source import FRAME_US, REST_US, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_MS_MASK = const((1 << 30) - 1)  # as `time.ticks_ms` wraps


class Colour(Source):
    def __init__(self, lanes: "list[Pixels]", colour: "list[float]") -> None:
        """`colour` has four values, from 0 to 255. Pixels without white leave the last out."""
        self._fills = []
        for lane in lanes:
            full = (1 << buffer_of(lane).depth) - 1
            self._fills.append((lane, tuple(round(value * full / 255) for value in colour[: lane.bpp])))

    def draw(self, passed_us: int) -> int:
        for lane, colour in self._fills:
            lane.fill(colour)
        return REST_US


class Drawn(Source):
    """By a user's function, which is told the milliseconds since its start."""

    def __init__(self, pixels: "Any", function: "Callable[[Any, int], object]") -> None:
        self._pixels, self._function = pixels, function

    def start(self) -> None:
        self._ms = self._rest_us = 0

    def draw(self, passed_us: int) -> int:
        passed_us += self._rest_us
        self._ms, self._rest_us = self._ms + passed_us // 1000 & _MS_MASK, passed_us % 1000
        self._function(self._pixels, self._ms)
        return FRAME_US


class _Wrapped(Source):
    inner: Source

    def start(self) -> None:
        self.inner.start()

    def stop(self) -> None:
        self.inner.stop()


class Dimmed(_Wrapped):
    def __init__(self, inner: Source, parts: "list[Any]", factor: float) -> None:
        self.inner, self._parts, self._factor = inner, parts, factor

    def draw(self, passed_us: int) -> int:
        lasts_us = self.inner.draw(passed_us)
        for part in self._parts:
            part.fade(self._factor)
        return lasts_us


class Staged(_Wrapped):
    """For a source that needs its pixels in one run. It draws on `canvas`, which is then copied to the target."""

    def __init__(self, target: "Any") -> None:
        chain = chain_of(target)
        like = min(chain.buffers, key=lambda buffer: buffer.colours)
        if any(buffer.depth != like.depth for buffer in chain.buffers):
            raise ValueError("this layer needs the same depth on all strips of its zone")
        self._matrix, self._chain = target if isinstance(target, Matrix) else None, chain
        buffer = like.blank(target.width * target.height if self._matrix else chain.count)
        self.canvas, self._words = Pixels(buffer), loading.words_of(buffer)

    def start(self) -> None:
        self.canvas.fill(0)
        self.inner.start()

    def draw(self, passed_us: int) -> int:
        lasts_us = self.inner.draw(passed_us)
        if self._matrix:
            self._matrix.load(self._words.data, "WORD")
        else:
            self._chain.load(self._words, 0, self.canvas.n)
        return lasts_us


class Look(Source):
    """Layers, drawn in order over dark pixels. One that fails is named to `on_failure`, and dropped."""

    def __init__(self, chain: Chain, layers: "list[Source]", on_failure: "Callable[[Exception], None]") -> None:
        self._chain, self._layers, self._on_failure = chain, layers, on_failure

    def start(self) -> None:
        for lane in self._chain.lanes:
            lane.fill(0)
        dithers = any(getattr(output, "dither", False) for output in self._chain.outputs)
        self._longest_us = FRAME_US if dithers else REST_US
        for layer in self._layers:
            try:
                layer.start()
            except Exception as error:
                self._drop(layer, error)

    def draw(self, passed_us: int) -> int:
        lasts_us = self._longest_us
        for layer in self._layers:
            try:
                lasts_us = min(lasts_us, layer.draw(passed_us))
            except Exception as error:
                self._drop(layer, error)
        return lasts_us

    def stop(self) -> None:
        for layer in self._layers:
            layer.stop()

    def _drop(self, layer: Source, error: Exception) -> None:
        layer.stop()
        self._layers = [each for each in self._layers if each is not layer]
        self._on_failure(error)
