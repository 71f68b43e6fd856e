"""An effect's own time, which runs at its speed."""

from micropython import const

from .._common.catalogue import MOST_SPEED

_ONE = const(1 << 16)


class Clock:
    """It counts the frames that the effect has at speed 1."""

    def __init__(self, speed: float) -> None:
        if not isinstance(speed, (int, float)):
            raise TypeError(f"speed must be a number, not {speed}")
        if not 0 < speed <= MOST_SPEED:
            raise ValueError(f"speed must be above 0 and at most {MOST_SPEED}, not {speed}")
        self._step = max(1, round(speed * _ONE))
        self.restart()

    def restart(self) -> None:
        self.frame = self._rest = 0
        self.passed = 1  # how many frames the last tick reached, `frame` being the last of them

    def tick(self, times: int) -> None:
        rest = self._rest + self._step * times
        self.passed, self._rest = rest // _ONE, rest % _ONE
        self.frame += self.passed

    def within(self, frames: int) -> float:
        """How far it is into a cycle of that many frames."""
        return self.frame % frames + self._rest / _ONE

    def moved(self, pace: int) -> int:
        """How far something has come at `pace` a frame, up to 8191 either way. Like noise, it wraps at 2**24."""
        high, low = self.frame >> 12 & 0xFFF, self.frame & 0xFFF  # apart, as a number of over 30 bits takes heap
        return ((high * pace & 0xFFF) << 12) + low * pace + (self._rest * pace >> 16) & 0xFFFFFF
