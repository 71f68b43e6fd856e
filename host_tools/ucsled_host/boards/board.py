"""A checked set-up."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..chips.wiring import FADE_LINES, Wiring
from ..common import files
from .matrix import GAP
from .matrix import Matrix as Matrix
from .picos import Pico

SETTINGS_FILE, STATE_FILE = files.SETTINGS, files.STATE
SETTINGS_FORMAT = 1


@dataclass(frozen=True)
class Output:
    """A Strip, a Bank or a FadeStrip."""

    wirings: tuple[Wiring, ...]
    """One chain, or one for each lane."""
    count: int
    """Of the longest chain, on the wire."""
    options: Mapping[str, Any]
    """The constructor's other keywords, and `fade_hz`."""
    channel: int | None = None
    """Of its first pixel, as a segment's."""
    rgb: bool = False
    """A sequence, or the bridge's input, has three channels for a pixel with white too. A board sets it on all."""

    @property
    def counts(self) -> list[int]:
        """Of each chain, as programs see them."""
        return [wiring.pixels or self.count for wiring in self.wirings]

    @property
    def pixels(self) -> int:
        return sum(self.counts)

    @property
    def depth(self) -> int:
        return int(self.options.get("depth", 8))

    def with_options(self, **options: Any) -> "Output":
        return replace(self, options={**self.options, **options})

    def settings(self) -> dict[str, Any]:
        first = self.wirings[0]
        count = self.counts if len(set(self.counts)) > 1 else self.counts[0]
        entry = {"chip": first.chip, "count": count, "order": first.order, **self.options}
        entry |= _given({"channel": self.channel})
        if first.fades:
            return entry | dict(zip(FADE_LINES, first.pins, strict=True))
        optional = {
            "lanes": len(self.wirings) > 1 and len(self.wirings),
            "reset_us": first.reset_us,
            "timing_ns": first.timing_ns and list(first.timing_ns),
            "invert": first.invert,
            "segment": [
                segment.settings() | ({"lane": lane} if len(self.wirings) > 1 else {})
                for lane, wiring in enumerate(self.wirings)
                for segment in wiring.segments
            ],
        }
        return entry | {"mode": first.mode, "pin": first.pins[0]} | _given(optional)


@dataclass(frozen=True)
class Programme:
    """The looks and what picks them, each in the form that the firmware takes."""

    zones: Mapping[str, list[int]] = field(default_factory=dict)
    looks: list[dict[str, Any]] = field(default_factory=list)
    """A layer's `show` is a Path until it is packed, and then the name of its file on the Pico."""
    buttons: list[dict[str, Any]] = field(default_factory=list)
    knob: int | None = None
    idle_seconds: float | None = None
    shows: Mapping[str, bytes] = field(default_factory=dict, repr=False, compare=False)
    """Those that have been packed. A board that was read back from a Pico has only their names."""

    @property
    def layers(self) -> list[Mapping[str, Any]]:
        return [layer for look in self.looks for layer in look["layers"]]

    def zone_of(self, layer: Mapping[str, Any]) -> list[int] | None:
        zone: str | list[int] | None = layer.get("zone")
        return self.zones[zone] if isinstance(zone, str) else zone

    def settings(self) -> dict[str, Any]:
        keys = {"zones": self.zones, "looks": self.looks, "buttons": self.buttons, "idle_seconds": self.idle_seconds}
        return _given(keys) | ({} if self.knob is None else {"knob": self.knob})


@dataclass(frozen=True)
class Board:
    pico: Pico
    outputs: tuple[Output, ...]
    matrix: Matrix | None = None
    power_on: str = "nothing"
    serial: str | None = None
    """Picks one of several Picos."""
    data_port: bool = False
    effect: Mapping[str, Any] = field(default_factory=dict)
    """The options of an effect at power-on."""
    still_show: bool = False
    """The stored show is of still pictures, for which a UCS3906 takes shades."""
    programme: Programme = field(default_factory=Programme)

    @property
    def fades(self) -> bool:
        """Whether it has a UCS3906."""
        return any(wiring.fades for wiring in self.wirings)

    @property
    def wirings(self) -> list[Wiring]:
        return [wiring for output in self.outputs for wiring in output.wirings]

    @property
    def pixels(self) -> int:
        return sum(output.pixels for output in self.outputs)

    def colours(self) -> NDArray[np.int64]:
        """For each pixel of all chains laid end to end: 3, or 4 where it has white."""
        return self._for_each_pixel([len(output.wirings[0].order) for output in self.outputs])

    def depths(self) -> NDArray[np.int64]:
        return self._for_each_pixel([output.depth for output in self.outputs])

    def settings(self) -> dict[str, Any]:
        """What the firmware's `board` module reads from `SETTINGS_FILE`."""
        settings = {
            "format": SETTINGS_FORMAT,
            "power_on": self.power_on,
            "strips": [output.settings() for output in self.outputs],
            "matrix": self.matrix and self.matrix.settings(),
        }
        optional = {
            "board": self.pico.name != "pico" and self.pico.name,
            "data_port": self.data_port,
            "effect": dict(self.effect),
            "rgb": any(output.rgb for output in self.outputs),  # the host's
            "still_show": self.still_show and self.fades,
        }
        return settings | _given(optional) | self.programme.settings()

    def files(self) -> dict[str, bytes]:
        """What `deploy` stores of it. The settings come last, as they name the others."""
        settings = json.dumps(self.settings(), default=str).encode()
        return {**self.programme.shows, **(self.matrix.files() if self.matrix else {}), SETTINGS_FILE: settings}

    def _for_each_pixel(self, values: list[int]) -> NDArray[np.int64]:
        return np.repeat(values, [output.pixels for output in self.outputs])


def joined(boards: Sequence[Board]) -> Board:
    """Several Picos as one: their strips end to end, and if each has a matrix, those one below the other."""
    if len(boards) == 1:
        return boards[0]
    outputs = tuple(output for board in boards for output in board.outputs)
    grids = [board.matrix.indices() for board in boards if board.matrix]
    if len(grids) < len(boards):
        return replace(boards[0], outputs=outputs, matrix=None)
    width, firsts = max(grid.shape[1] for grid in grids), np.cumsum([0, *(board.pixels for board in boards[:-1])])
    rows = [
        np.pad(np.where(grid == GAP, GAP, grid + first), ((0, 0), (0, width - grid.shape[1])), constant_values=GAP)
        for grid, first in zip(grids, firsts, strict=True)
    ]
    return replace(boards[0], outputs=outputs, matrix=Matrix.mapped(np.concatenate(rows)))


def _given(optional: Mapping[str, Any]) -> dict[str, Any]:
    """Keys at their default are not stored, so that firmware that lacks them still starts."""
    return {key: value for key, value in optional.items() if value}
