"""The one-transistor level shifter between a pin and its chips."""

import numpy as np

from .edges import Edges, Times
from .wiring import FACTS


class Inverter:
    """Gives the changes of the chips' line, which is taken to start at rest.

    A pin that nothing drives is low, as at power-on, and so the line is high. Such a long high is no bit, and is
    left out if a whole reset lies on either side of it. Beside data it is passed on, to be blamed.
    """

    def __init__(self, pin: int, reset_ns: float) -> None:
        self._pin, self._reset_ns = pin, reset_ns
        self._pin_is_high = True
        self._passed_ns = -np.inf  # the last change that was passed on
        self._held: Times = np.empty(0)  # a rise of the line, and any fall, which may yet turn out to be left out

    def toggles(self, edges: Edges) -> Times:
        new = edges.toggles(self._pin, self._pin_is_high)
        self._pin_is_high ^= bool(len(new) & 1)
        toggles, self._held = np.concatenate((self._held, new)), np.empty(0)
        kept = np.ones(len(toggles), bool)
        for at in np.flatnonzero(np.diff(toggles, prepend=self._passed_ns) >= self._reset_ns).tolist():
            line_rises = bool(len(toggles) - at & 1) != self._pin_is_high
            rise_ns, *later_ns = toggles[at : at + 3].tolist()
            if not line_rises or (later_ns and later_ns[0] - rise_ns <= FACTS.PAUSE_NS):
                continue
            if later_ns and [*later_ns, edges.until_ns][1] - later_ns[0] >= self._reset_ns:
                kept[at : at + 2] = False
            elif len(later_ns) < 2:
                self._held, kept[at:] = toggles[at:], False
        passed: Times = toggles[kept]
        if len(passed):
            self._passed_ns = passed[-1]
        return passed
