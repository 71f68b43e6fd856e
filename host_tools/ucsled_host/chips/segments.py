"""How a chain's chips differ from the plain run of pixels that programs see."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_COLOURS = "RGBW"
_SKIPPED = -1


@dataclass(frozen=True)
class Segment:
    count: int
    """As programs see them."""
    skip: int = 0
    """Dark pixels before them."""
    group: int = 1
    """Chips that show each."""
    reverse: bool = False
    order: str | None = None
    """In place of the chain's."""
    brightness: float = 1
    channel: int | None = None
    """Where it starts in a sequence or in the bridge's input, from 1. None is right behind the pixel before."""

    @property
    def wire_count(self) -> int:
        return self.skip + self.count * self.group

    def settings(self) -> dict[str, Any]:
        """Its keys that are not at their default."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) != each.default}


class Layout:
    """Which pixel of the plain run each chip of a chain shows, and on which outputs.

    Pixels are rows of red, green, blue and any white. Those of the wire are read in the chain's `order`.
    """

    def __init__(self, segments: Sequence[Segment], order: str) -> None:
        numbers, columns, first = [], [], 0
        for segment in segments:
            own = np.arange(first, first + segment.count)[:: -1 if segment.reverse else 1]
            numbers += [np.full(segment.skip, _SKIPPED), np.repeat(own, segment.group)]
            read_as = dict(zip(segment.order or order, order, strict=True))
            columns.append([_COLOURS.index(read_as[colour]) for colour in _COLOURS[: len(order)]])
            first += segment.count
        self._numbers = np.concatenate(numbers)
        self._columns = np.repeat(columns, [segment.wire_count for segment in segments], axis=0)
        self._lit_chips = np.flatnonzero(self._numbers != _SKIPPED)
        self._first_chips = self._lit_chips[np.unique(self._numbers[self._lit_chips], return_index=True)[1]]

    def plain_run(self, wire: NDArray[Any]) -> NDArray[Any]:
        """A group counts as its first chip."""
        return np.take_along_axis(wire[self._first_chips], self._columns[self._first_chips], axis=1)

    def on_wire(self, run: ArrayLike) -> NDArray[Any]:
        """The segments' brightness is left to the caller."""
        pixels, chips = np.asarray(run), self._lit_chips
        wire = np.zeros(self._columns.shape, pixels.dtype)
        wire[chips[:, None], self._columns[chips]] = pixels[self._numbers[chips]]
        return wire

    def role(self, chip: int) -> str:
        """What a place on the wire is to programs, in words."""
        if chip >= len(self._numbers):
            return "lies beyond the segments"
        return "is skipped" if self._numbers[chip] == _SKIPPED else f"shows the program's pixel {self._numbers[chip]}"
