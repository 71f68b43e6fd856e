"""The player of a board file: its looks in turn, its buttons and its knob."""

import time

from micropython import const

from .._common.catalogue import USUAL_FADE_S
from . import state
from .controls import Button, Knob
from .layers import Stage, report
from .player import LOOK_MS, Player

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SAVE_AFTER_MS = const(3000)  # without a further change, to spare the flash


def _raise(error: Exception) -> None:
    raise error


class DeployedPlayer(Player):
    """It makes all its looks at the start, so that a change is quick and cannot run out of memory."""

    def __init__(self, target: "Any", settings: "dict[str, Any]", trial: bool = False) -> None:
        """In a `trial` a failing layer is raised, and what the owner chose does not count."""
        super().__init__(target)
        looks = settings.get("looks", [])
        self._names: list[str] = [look["name"] for look in looks]
        self._fades_s = [look.get("fade", USUAL_FADE_S) for look in looks]
        self._lasts_ms = [round(1000 * look.get("seconds", 0)) for look in looks]
        if any(self._fades_s):
            self._cross_fade()
        else:
            self._switch_us = 0
        stage = self._made_stage = Stage(target, settings.get("zones"), _raise if trial else report)
        self._looks, shows = [], []
        for look in looks:
            before = stage.moving_shows
            self._looks.append(stage.look(look["layers"], forgiving=True))
            shows.append(stage.moving_shows - before)
        if stage.readers:
            stage.readers.reserve(sum(sorted(shows)[-2:]) if self._fade else max(shows))
        self._buttons = [Button(**each) for each in settings.get("buttons", ())]
        self._knob = Knob(settings["knob"]) if "knob" in settings else None

        self._next_ms: Any = None  # when the next look takes its turn
        self._number = 0  # of the present look
        self._saved: dict[str, Any] = {"look": self._names[0] if looks else None, "on": True, "brightness": 1.0}
        self._saved.update({} if trial else state.load())
        self._chosen = self._saved["look"]
        self._state, self._save_ms = self._saved, time.ticks_ms()  # as it is now, and when it is to be saved
        if looks:
            self._play_number(self._names.index(self._chosen) if self._chosen in self._names else 0)
            self._on, self._wanted_fade_us = self._saved["on"], 0
        self._brightness = self._saved["brightness"]

    def play(self, look: "Any", fade: "float | None" = None) -> None:
        if not isinstance(look, str):
            super().play(look, fade)
        elif look in self._names:
            self._play_number(self._names.index(look), fade)
            self._chosen = look
        else:
            raise ValueError(f"there is no look {look}; known: {', '.join(self._names) or 'none'}")

    def step(self) -> int:
        for button in self._buttons:
            if action := button.action():
                self._act(action)
        if self._knob and (brightness := self._knob.brightness()) is not None:
            self._brightness = brightness
        if self._next_ms is not None and self._on and time.ticks_diff(self._next_ms, time.ticks_ms()) <= 0:
            self._play_number(self._number + 1)
        wait_ms = super().step()
        if self._state is not self._saved and time.ticks_diff(self._save_ms, time.ticks_ms()) <= 0:
            self._saved = self._state
            state.save(self._state)
        return wait_ms if wait_ms < LOOK_MS else LOOK_MS

    def try_out(self) -> None:
        """Draw a frame of each look, in a fade from the one before, and end with the first."""
        for number in range(len(self._looks) + 1 if self._looks else 0):
            self.step()
            if self._fade:
                self._fade.end()
            self._play_number(number + 1)

    def _play_number(self, number: int, fade: "float | None" = None) -> None:
        number %= len(self._looks)
        super().play(self._looks[number], self._fades_s[number] if fade is None else fade)
        self._number, self._next_ms = number, None

    def _change(self) -> None:
        super()._change()
        is_timed = self._looks and self._source is self._looks[self._number] and self._lasts_ms[self._number]
        self._next_ms = time.ticks_add(time.ticks_ms(), self._lasts_ms[self._number]) if is_timed else None
        self._note_state()

    def _dim(self) -> None:
        super()._dim()
        if not self._knob:
            self._note_state()

    def _let_go(self) -> None:
        super()._let_go()
        self._next_ms = None

    def _act(self, action: str) -> None:
        if action == "toggle":
            self.on = not self._on
        elif action in ("next", "previous"):
            step = 1 if action == "next" else -1
            self.play(self._names[(self._number + step * self._on) % len(self._names)])  # from off, it only goes on
        else:
            self.play(action)

    def _note_state(self) -> None:
        """Only what was chosen counts, and not a look that came in its turn. A knob keeps its place by itself."""
        brightness = self._saved["brightness"] if self._knob else self._brightness
        now = {"look": self._chosen, "on": self._on, "brightness": brightness}
        if now != self._state:
            self._state = self._saved if now == self._saved else now
            self._save_ms = time.ticks_add(time.ticks_ms(), _SAVE_AFTER_MS)
