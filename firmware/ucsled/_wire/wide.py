"""The colour pipeline for chips of 16 bits an output, whose pixel takes two wire words."""

from micropython import const

from .._kernels import wide
from .colour import UNSCALED, Pipeline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Fields of the pipeline's `params`.
_FIRST = const(1)
_STEP = const(2)


class WidePipeline(Pipeline):
    pixel_words = 2
    gap = 1

    def lay_out(self, first_word: int, gap: int) -> None:
        self.params[_FIRST], self.params[_STEP] = first_word, 2 if gap == 1 else 1
        self.gap = gap
        self.configure({})

    def limit(self, wire: bytearray, factor: int) -> None:
        if factor != UNSCALED:
            wide.scale(wire, self.params, self.gap, factor)

    def _arithmetic(self) -> "Any":
        return _compute_in_halves if self._last_step() else wide.compute

    def _last_step(self) -> "Any":
        # A Strip's machine takes as many bits from each word.
        return wide.split_in_halves if self.word_bits == 24 and self.gap == 1 else None

    def _full_scale(self) -> "tuple[int, float]":
        return 1 << 15, 65535 / 64

    def _shift(self, output: int) -> int:
        """In halfwords from the pixel's first word. A word's upper half is sent first, and lies second."""
        return 2 * self.gap * (output // 2) + 1 - output % 2


def _compute_in_halves(words: bytearray, curve: "Any", wire: bytearray, params: "Any") -> "Any":
    total = wide.compute(words, curve, wire, params)
    wide.split_in_halves(wire, params)
    return total
