"""What every chip model offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import UcsledError
from .edges import Edges
from .limits import Judge, Limit
from .wiring import Wiring

MOST_PIXELS = 1 << 20
Pixels = NDArray[np.uint16]
"""One row for each pixel: red, green, blue and any white, at the chip's own scale."""


@dataclass(frozen=True)
class Frame:
    """What a chain shows from `time_ns` on."""

    time_ns: float
    pixels: Pixels
    cut: bool = False
    """The start or the end of a capture fell inside this frame."""


class Chain(ABC):
    """A chain of chips that listens to pin edges.

    `capture_start_ns` is for a signal that was joined while it ran: a frame which may have begun earlier
    is then marked as cut and not blamed, and a level at that very time is no edge.
    """

    limits: list[Limit]

    def __init__(self, wiring: Wiring, resolution_ns: float = 0, capture_start_ns: float | None = None) -> None:
        if (wiring.count or 0) > MOST_PIXELS:
            raise UcsledError(f"a chain can have up to {MOST_PIXELS:,} pixels, not {wiring.count:,}")
        self.wiring = wiring
        self.capture_start_ns = capture_start_ns
        self.judge = Judge(wiring.pins[0], resolution_ns, wiring.layout if wiring.segments else None)
        self.scope: Edges | None = None
        """A few typical edges to draw. Bit k of a level is `wiring.pins[k]`, as the chips get it."""

    @property
    def moving(self) -> bool:
        """Whether the chips have more to show without new data."""
        return False

    @abstractmethod
    def feed(self, edges: Edges) -> list[Frame]:
        """Read the next piece of the signal, and return the frames that it makes the chain show."""

    @abstractmethod
    def finish(self) -> list[Frame]:
        """End the signal, and return the frame that this cuts, if any."""

    def conclude(self) -> None:  # noqa: B027 - not every model has such findings
        """Judge what only the whole signal shows."""

    @property
    @abstractmethod
    def pixels(self) -> Pixels:
        """What the chain shows now."""
