"""The pulses of `machine.bitstream`, which times them by a loop that reads the system timer.

The counts of clocks are those of MicroPython 1.25's RPI_PICO image on `emu`, and a test holds the two together.
"""

import math
from collections.abc import Sequence

import numpy as np

CALL_NS = 16_000
_ALLOWANCE = 9  # what MicroPython takes off each time for its own overhead
_TURN = 6  # of the loop that waits
_BEYOND_HIGH, _BEYOND_PERIOD, _LEAST_LOW, _BETWEEN_BYTES = 9, 20, 23, 32
_SECOND_LOOP_LATE = 2


def edge_times_ns(timing_ns: Sequence[int], data: bytes, clock_hz: int) -> np.ndarray:
    """Each rise and fall from 0 on, and then the end of the last low. `timing_ns` is T0H, T0L, T1H and T1L."""
    clocks = np.array([_bit(*timing_ns[:2], clock_hz=clock_hz), _bit(*timing_ns[2:], clock_hz=clock_hz)])
    pulses = clocks[np.unpackbits(np.frombuffer(data, np.uint8))]
    pulses[7::8, 1] += _BETWEEN_BYTES
    return np.concatenate(([0], pulses.cumsum())) * (1e9 / clock_hz)


def _bit(*times_ns: int, clock_hz: int) -> tuple[int, int]:
    """The clocks of its high and of its low."""
    wanted = (clock_hz // 1_000_000 * time_ns // 1000 for time_ns in times_ns)
    high, low = (clocks - _ALLOWANCE * (clocks > 2 * _ALLOWANCE) for clocks in wanted)
    period = _BEYOND_PERIOD + _TURN * math.ceil((high + low - _ALLOWANCE - _SECOND_LOOP_LATE) / _TURN)
    high = _BEYOND_HIGH + _TURN * math.ceil(high / _TURN)
    return high, max(_LEAST_LOW, period - high)
