"""The deployed player beside the stream server: live frames take over from the look."""

import time

import micropython

from .._pixels.loading import Source
from .deployed import DeployedPlayer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class LivePlayer(DeployedPlayer):
    """The server takes this for its chain, and calls `meanwhile` wherever it would only wait."""

    def __init__(self, target: "Any", settings: "dict[str, Any]", trial: bool) -> None:
        super().__init__(target, settings, trial)
        self.count: int = self._chain.count
        self._idle_ms = round(1000 * settings.get("idle_seconds", 0))
        self._is_live = False
        self._frame_ms = self._step_ms = time.ticks_ms()

    @micropython.native
    def load(self, source: Source, start: int, count: int) -> None:
        if not self._is_live:
            self._is_live, self._frame_ms = True, time.ticks_ms()
            self._let_go()
            for lane in self._chain.lanes:  # or a short frame would leave the end of the look standing
                lane.fill(0)
        self._chain.load(source, start, count)

    @micropython.native
    def show(self) -> None:
        self._frame_ms = time.ticks_ms()
        self._chain.show()

    @micropython.native
    def meanwhile(self) -> int:
        """Returns how many milliseconds the server may sleep."""
        now_ms = time.ticks_ms()
        if (left_ms := time.ticks_diff(self._step_ms, now_ms)) > 0:
            return left_ms
        if self._is_live and self._idle_ms:
            left_ms = self._idle_ms - time.ticks_diff(now_ms, self._frame_ms)
            if left_ms <= 0:
                self._wanted_fade_us = self._switch_us
        wait_ms = self.step()
        if left_ms > 0 and not (self._buttons or self._knob):  # then only the end of the stream can change anything
            wait_ms = left_ms
        self._step_ms = time.ticks_add(time.ticks_ms(), wait_ms)
        return wait_ms

    def _change(self) -> None:
        self._is_live = False
        super()._change()

    def _dim(self) -> None:
        super()._dim()
        if self._is_live:
            self._chain.show()
