"""A Pico as the logic analyser of another controller."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ..captures.capture import Capture
from ..chips.edges import Edges
from ..errors import UcsledError
from .probe import Identity, Probe
from .runs import CLOCKS_PER_COUNT, REST_CLOCKS, Runs

RECORD_S = 0.25
_CLOCKS_HZ = range(100_000_000, 200_000_001)  # steps of 20 ns at most, and a rest that is longer than a pause
_USUAL_CLOCK_HZ = 125_000_000


class PinCapture(Capture):
    """It begins with the rest that the trigger waited for."""

    def __init__(self, pin: int, runs: Runs, identity: Identity, invert: bool) -> None:
        super().__init__(Path(f"pin {pin}"))
        self._identity, clock_ns = identity, identity.clock_ns
        self.channels = [f"gp{number}" for number in range(pin + 1)]  # so that its number is the pin's
        self.sample_ns = CLOCKS_PER_COUNT * clock_ns
        times_ns = np.append(0, runs.toggles + REST_CLOCKS) * clock_ns
        levels = (np.arange(len(times_ns)) + invert & 1) << pin
        self._edges = Edges.of(times_ns, levels, (runs.until + REST_CLOCKS) * clock_ns)

    def pieces(self, channels: Sequence[int]) -> Iterator[Edges]:
        self.progress = 1
        yield self._edges

    def notes(self, channel: int) -> list[str]:
        return [f"Recorded by a {self._identity}."]


def capture_pin(probe: Probe, pin: int, wait_s: float, invert: bool = False) -> PinCapture:
    """From the start of the next frame, for `RECORD_S` or until the Pico's memory is full."""
    if probe.identity.clock_hz not in _CLOCKS_HZ:
        probe.set_clock(_USUAL_CLOCK_HZ)
    runs = probe.listen(pin, wait_s, RECORD_S, invert)
    if not len(runs.toggles):
        cause = _why_not(probe.call("share_high", pin), invert)
        raise UcsledError(f"no frame on pin {pin} within {wait_s:g} s: {cause}")
    return PinCapture(pin, runs, probe.identity, invert)


def _why_not(share_high: float, invert: bool) -> str:
    rest, other, data = ("high", "low", "inverted pixel data") if invert else ("low", "high", "pixel data")
    if share_high == invert:
        return (
            f"it stays {rest}. Check the wire and the common ground, and that the controller sends; "
            "a strip's last pixel passes on only what is sent beyond the strip's length"
        )
    if share_high == (not invert):
        way_up = "inverted" if invert else "not inverted"
        return f"it stays {other}, and {data} rests {rest}. Check that it is on the data line, and {way_up}"
    return f"it changes, but never rests {rest} as {data} does between frames. Is it a clock line, or upside down?"
