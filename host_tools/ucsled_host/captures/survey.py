"""A first look at a capture: which channels carry the signal, and how finely it was sampled."""

import re
from collections.abc import Sequence

import numpy as np

from ..chips.edges import Edges, Times
from ..chips.wiring import FADE_LINES
from ..errors import UcsledError
from .capture import UNEVEN_RATES_MHZ, Capture
from .likeness import COARSEST_NS, Line, carrying_data, either_way_up

_ENOUGH_EDGES = 20_000
_MOST_EDGES = 2_000_000
_LINES_NAMED = 4
_FADE_NAMES = ("data|mosi|sdi|d_?i", "clock|clk|sck|ck_?i?", "latch|lat|l_?i", "speed|s_?i")


class Survey:
    def __init__(self, capture: Capture, channels: Sequence[int], *, single_wire: bool) -> None:
        """Reads until it has seen enough of `channels`, or of any of the first 32."""
        self._capture = capture
        self._channels = list(channels) or list(range(min(32, len(capture.channels))))
        pieces, seen, enough = [], 0, _ENOUGH_EDGES
        for piece in capture.pieces(self._channels):
            pieces.append(piece)
            seen += len(piece.times_ns)
            if seen > enough:
                self.edges, enough = Edges.joined(pieces), 2 * seen
                if seen > _MOST_EDGES or (carrying_data(self._lines()) if single_wire else len(self.active()) > 2):
                    break
        self.edges = Edges.joined(pieces)
        if not len(self.edges.times_ns):
            raise UcsledError(f"{capture.path} holds no samples")

    @property
    def start_ns(self) -> float:
        return float(self.edges.times_ns[0])

    def active(self) -> list[int]:
        return [channel for channel in self._channels if len(self._pulses(channel)[0])]

    def data_channel(self, damaged_too: bool) -> int:
        """The first of the channels that look most like single-wire data."""
        lines, names = self._lines(), self._capture.channels
        if not lines:
            raise UcsledError(f"no channel of {self._capture.path} has a pulse; check the probe and its ground")
        if data := carrying_data(lines):
            return next(at for at, line in data.items() if line.bits >= max(line.bits for line in data.values()) / 2)
        if damaged_too and (uneven := [at for at, line in lines.items() if line.is_uneven]):
            return uneven[0]
        seen = "; ".join(f"{names[channel]} {line}" for channel, line in list(lines.items())[:_LINES_NAMED])
        if (resolution_ns := self._capture.sample_ns or 0) > COARSEST_NS:
            seen = f"its samples are {resolution_ns:,.0f} ns apart, and these bits need 4 MHz or more"
        elif len(lines) > 2:
            seen += ". For a UCS3906's lines, give --chip UCS3906"
        raise UcsledError(f"no channel looks like single-wire pixel data in {self._capture.path}: {seen}")

    def fade_channels(self) -> list[int]:
        """Data, clock, latch and any speed line: by their names, or else by how they move."""
        names = self._capture.channels
        named = [
            next((at for at, name in enumerate(names) if re.search(rf"(?i)(?<![a-z])({words})(?![a-z])", name)), None)
            for words in _FADE_NAMES
        ]
        if None not in named[:3]:
            return [channel for channel in named if channel is not None]
        pulses = {channel: self._pulses(channel) for channel in self.active()}
        if len(pulses) not in (3, 4):
            raise UcsledError(
                f"name the lines with --channel {','.join(FADE_LINES).upper()}; there are {', '.join(names)}"
            )
        clock = max(pulses, key=lambda channel: len(pulses[channel][0]))
        ticks, _ = pulses.pop(clock)
        speed = [max(pulses, key=lambda line: np.diff(pulses[line], axis=0).min())] if len(pulses) == 3 else []
        # The clock never rises while the latch is high.
        latch, data = sorted(
            (line for line in pulses if line not in speed),
            key=lambda line: np.diff(np.searchsorted(ticks, pulses[line]), axis=0).sum(),
        )
        return [data, clock, latch, *speed]

    def resolution_ns(self) -> float:
        """How far a measured time can be from the true one. Unless stated, from the grid that edges lie on."""
        sample_ns, rounding_ns = self._capture.sample_ns, self._capture.rounding_ns
        if sample_ns is None:
            gaps = np.diff(self.edges.times_ns[1:_ENOUGH_EDGES])
            gaps = gaps[gaps < 1e6]
            unit_ns = max(rounding_ns, 1e-3)
            grids = [float(np.gcd.reduce(np.rint(gaps / unit_ns).astype(np.int64), initial=0)) * unit_ns, rounding_ns]
            for period_ns in (1e3 / rate for rate in UNEVEN_RATES_MHZ if 1e3 / rate > 4 * unit_ns and len(gaps) >= 40):
                if np.abs(gaps - np.rint(gaps / period_ns) * period_ns).max() <= unit_ns * 1.001:
                    grids.append(period_ns)
            sample_ns = max(grids)
        is_rounded = rounding_ns and abs(sample_ns / rounding_ns - round(sample_ns / rounding_ns)) > 1e-6
        return round(sample_ns + rounding_ns * bool(is_rounded), 3)

    def _pulses(self, channel: int) -> tuple[Times, Times]:
        toggles = self.edges.toggles(channel % 32, False)
        toggles = toggles[2:] if self.edges.levels[0] >> channel % 32 & 1 else toggles
        return toggles[: len(toggles) & ~1 : 2], toggles[1::2]

    def _lines(self) -> dict[int, Line]:
        lines, resolution_ns = {}, self.resolution_ns()
        for channel in self.active():
            rises, falls = self._pulses(channel)
            quiet_ns = max(rises[0] - self.start_ns, self.edges.until_ns - falls[-1])
            lines[channel] = either_way_up(rises, falls, quiet_ns, resolution_ns)
        return lines
