"""Where a board's pixels lie in a picture."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common import layout
from ..errors import UcsledError
from ..files.limits import MAP_PLACES, MAP_SIDE

MAP_FILE = "ucsled.map"
GAP = -1
PANEL_KEYS = ("panels", "panel_serpentine", "panel_start", "panel_vertical", "panel_turn")
WIRING_KEYS = ("serpentine", "start", "vertical", *PANEL_KEYS)
_MAP_NUMBER = np.dtype("<u4")  # several Picos together may pass 65,536 pixels
_STORED_NUMBER = np.dtype("<u2")


@dataclass(frozen=True)
class Matrix:
    width: int
    height: int
    serpentine: bool = True
    start: str = "top-left"
    vertical: bool = False
    map: bytes | None = field(default=None, repr=False)
    """In place of the wiring, y, x and the pixel of each place that has one, in order."""
    panels: tuple[int, int] | None = None
    """Across and down. `serpentine`, `start` and `vertical` then hold for each of them."""
    panel_serpentine: bool = False
    panel_start: str = "top-left"
    panel_vertical: bool = False
    panel_turn: bool = False

    def __post_init__(self) -> None:
        if self.panels:
            try:
                self._layout()
            except ValueError as error:
                raise UcsledError(str(error)) from None

    @classmethod
    def mapped(cls, indices: NDArray[np.int64]) -> "Matrix":
        ys, xs = np.nonzero(indices != GAP)
        places = np.column_stack((ys, xs, indices[ys, xs])).astype(_MAP_NUMBER)
        return cls(indices.shape[1], len(indices), map=places.tobytes())

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], read: Callable[[str], bytes]) -> "Matrix":
        if "map" not in settings:
            return cls(**{**settings, "panels": tuple(settings.get("panels", ())) or None})
        places = np.frombuffer(read(settings["map"]), _STORED_NUMBER).reshape(-1, 3)
        if not len(places) or (places[:, :2] >= (settings["height"], settings["width"])).any():
            raise ValueError("the map is not the one that the settings describe")
        return cls(settings["width"], settings["height"], map=places.astype(_MAP_NUMBER).tobytes())

    def files(self) -> dict[str, bytes]:
        """What `settings` names."""
        return {MAP_FILE: self.places.T.astype(_STORED_NUMBER).tobytes()} if self.map else {}

    def settings(self) -> dict[str, Any]:
        size = {"width": self.width, "height": self.height}
        if self.map:
            return size | {"map": MAP_FILE}
        wiring = {key: getattr(self, key) for key in WIRING_KEYS if self.panels or key not in PANEL_KEYS}
        return size | wiring | ({"panels": list(self.panels)} if self.panels else {})

    def _layout(self) -> Any:
        wiring = {key: getattr(self, key) for key in WIRING_KEYS}
        return layout.layout_of(self.width, self.height, **wiring)

    @functools.cached_property
    def places(self) -> NDArray[np.int64]:
        """Three rows, for the places that have a pixel: their y, their x, and that pixel's number in the chain."""
        if self.map:
            return np.frombuffer(self.map, _MAP_NUMBER).reshape(-1, 3).T.astype(np.int64)
        ys, xs = np.divmod(np.arange(self.width * self.height, dtype=np.int64), self.width)
        return np.array((ys, xs, self._layout().index(xs, ys)))

    @property
    def pixels(self) -> int:
        """How many of the chain it reaches over."""
        return int(self.places[2].max()) + 1

    def indices(self) -> NDArray[np.int64]:
        """Each pixel's number in the chain, or `GAP`, as rows from the top."""
        ys, xs, numbers = self.places
        rows = np.full((self.height, self.width), GAP, np.int64)
        rows[ys, xs] = numbers
        return rows

    def wired(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Rows of pixels from the top, as one run in the order of the wiring. Unused pixels are dark."""
        if rows.shape[:2] != (self.height, self.width):
            raise UcsledError(f"the matrix has {self.height} rows of {self.width}, not {len(rows)} of {rows.shape[1]}")
        ys, xs, numbers = self.places
        run = np.zeros((self.pixels, *rows.shape[2:]), rows.dtype)
        run[numbers] = rows[ys, xs]
        return run


def empty_rows(width: int, height: int) -> NDArray[np.int64]:
    """A map of gaps, if the limits allow that size."""
    MAP_PLACES.check(width * height, f"{width} x {height} is too large")
    MAP_SIDE.check(max(width, height), f"{width} x {height} is too large")
    return np.full((height, width), GAP, np.int64)


def check_reach(needed: int, pixels: int) -> None:
    if needed > pixels:
        raise UcsledError(f"it needs {needed} pixels, and the strips have {pixels}")
