"""The one loop: it paces a source, fades, and shows."""

import time

from micropython import const

from .._common.catalogue import MOST_FADE_S, USUAL_FADE_S
from .._matrix import chain_of
from .._pixels.buffer import fraction
from .._source import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .fade import CrossFade
    from .layers import Stage

LOOK_MS = const(20)  # the longest sleep, after which it looks whether it was told something
_SWITCH_US = int(1_000_000 * USUAL_FADE_S)  # the fade to off and on, where `play` was given none
_LEAST_LEAD_US = const(1500)
_MOST_LEAD_US = const(40_000)
_LONGEST_US = const(1 << 28)  # of a frame; what seems further off is the past, seen across a wrap of the clock


class Player:
    """`play`, `on` and `brightness` only take note, so a pin's handler may use them. The next `step` acts."""

    def __init__(self, target: "Any") -> None:
        """`target` is whatever an Effect takes."""
        self._target, self._chain = target, chain_of(target)
        self._look: Source | None = None
        self._on, self._switch_us = True, _SWITCH_US
        self._brightness = self._shown_brightness = 1.0
        self._own_brightness = [(each, each.brightness) for each in self._chain.outputs if hasattr(each, "brightness")]
        self._wanted_fade_us = -1  # of a change that is to be made
        self._source: Source | None = None  # that is being drawn
        self._made_stage: Stage | None = None
        self._fade: CrossFade | None = None
        self._drawn_us: Any = None  # the time for which the last frame was drawn
        self._due_us: Any = None  # and that of the next
        self._lead_us = 0  # how long before that time its drawing starts

    def play(self, look: "Any", fade: "float | None" = None) -> None:
        """Switch on, and go to a layer, a list of layers or a look's name, in `fade` seconds."""
        if fade is not None and not (isinstance(fade, (int, float)) and 0 <= fade <= MOST_FADE_S):
            raise ValueError(f"fade must be from 0 to {MOST_FADE_S} seconds, not {fade}")
        self._look = look if isinstance(look, Source) else self._stage().look(look)
        self._on, self._wanted_fade_us = True, round(1_000_000 * (fade or 0))
        self._switch_us = _SWITCH_US if fade is None else self._wanted_fade_us

    @property
    def on(self) -> bool:
        return self._on

    @on.setter
    def on(self, on: bool) -> None:
        if on not in (False, True):
            raise ValueError(f"on must be True or False, not {on}")
        if on != self._on:
            self._on, self._wanted_fade_us = bool(on), self._switch_us

    @property
    def brightness(self) -> float:
        """A factor on the strips' own brightness."""
        return self._brightness

    @brightness.setter
    def brightness(self, brightness: float) -> None:
        if fraction("brightness", brightness) != self._brightness:
            self._brightness = float(brightness)

    def step(self) -> int:
        """Show a frame if one is due. Returns the milliseconds until it wants to be called again."""
        if self._brightness is not self._shown_brightness:  # as comparing floats is slow
            self._dim()
        if self._wanted_fade_us >= 0:
            self._change()
        if not self._source or self._source.ended:
            return LOOK_MS
        if (wait_ms := self._ms_until_drawing()) > 0:
            return wait_ms
        self._show_frame(self._source)
        return 0 if self._source.ended else max(0, self._ms_until_drawing())

    def run(self) -> None:
        """Play until Ctrl-C."""
        while not (self._source and self._source.ended):
            time.sleep_ms(min(self.step(), LOOK_MS))

    def _stage(self) -> "Stage":
        if not self._made_stage:
            from .layers import Stage

            self._made_stage = Stage(self._target)
        return self._made_stage

    def _cross_fade(self) -> "CrossFade":
        if not self._fade:
            from .fade import CrossFade

            self._fade = CrossFade(self._chain)
        return self._fade

    def _dim(self) -> None:
        self._shown_brightness = self._brightness
        for output, own in self._own_brightness:
            output.brightness = own * self._shown_brightness
        self._due_us = time.ticks_us()

    def _change(self) -> None:
        fade_us, self._wanted_fade_us = self._wanted_fade_us, -1
        new = self._look if self._on and self._look else self._stage().look([])
        fade = self._cross_fade() if fade_us else None
        old = self._source
        if not fade or fade.left_us or old is new:  # a fade then starts from the frame that is showing
            self._let_go()
            old = None
        if fade:
            fade.begin(old, new, fade_us)
        else:
            new.start()
        self._source, self._drawn_us = new, None

    def _let_go(self) -> None:
        """Stop drawing, and leave the pixels as they are."""
        if self._fade:
            self._fade.end()
        if self._source:
            self._source.stop()
        self._source = None

    def _ms_until_drawing(self) -> int:
        early_us = 0 if self._drawn_us is None else time.ticks_diff(self._due_us, time.ticks_us())
        return (early_us - self._lead_us) // 1000 if early_us < _LONGEST_US else 0

    def _show_frame(self, source: Source) -> None:
        """It is drawn a little ahead, for the time at which it is due, or else for now."""
        now_us = at_us = time.ticks_us()
        is_first = self._drawn_us is None
        if not is_first and 0 < time.ticks_diff(self._due_us, now_us) < _LONGEST_US:
            at_us = self._due_us
        passed_us = 0 if is_first else max(0, time.ticks_diff(at_us, self._drawn_us))
        fade = self._fade
        lasts_us = fade.draw(source, passed_us) if fade and fade.left_us else source.draw(passed_us)
        took_us = time.ticks_diff(time.ticks_us(), now_us)
        self._lead_us = min(max(took_us + took_us // 4 + _LEAST_LEAD_US, self._lead_us * 63 // 64), _MOST_LEAD_US)
        self._drawn_us = time.ticks_us() if is_first else at_us
        self._due_us = time.ticks_add(self._drawn_us, lasts_us)
        _sleep_until(at_us)
        self._chain.show()


def play_to_its_end(target: "Any", source: Source) -> None:
    player = Player(target)
    player.play(source)
    try:
        player.run()
    finally:
        source.stop()
    for output in chain_of(target).outputs:
        output.wait()


def _sleep_until(due_us: "Any") -> None:
    # Only `sleep_ms` rests the CPU and runs callbacks, but it can be a millisecond late.
    if (early_us := time.ticks_diff(due_us, time.ticks_us())) > 2000:
        time.sleep_ms(early_us // 1000 - 1)
    time.sleep_us(max(0, time.ticks_diff(due_us, time.ticks_us())))
