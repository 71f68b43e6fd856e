"""Brings each pixel of a UCS3906 chain to the nearest colour that the chip can hold.

A fade stands still with the speed line. So a pixel that is latched t steps before the line stops holds each output at
0, full, t or full - t. The line is common to all pixels: when it moves, every held shade has to be made anew.
"""

import micropython
from micropython import const

from .._common.chips import MAX_SPEED_HZ
from .shifter import Shifter
from .speed import SpeedLine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any as object  # viper's name for it

_COMMAND = const(3)  # the byte of a pixel word that holds one
_TAKE = const(0x80)
_FADE = const(2)  # turns an output's OFF into FADE_UP, and its ON into FADE_DOWN
_FADES = const(0x2A)  # that bit of all three
_STEPS = const(128)
_FULL = const(255)
_UPPER_HALF = const(7)  # the bit of a value that says so

# A goal is a pixel's command, then for how many steps it is to fade, then whether the chip has yet to hear of it.
_COMMAND_MASK = const(0xFF)
_STEPS_SHIFT = const(8)
_STEPS_MASK = const(0x7F)
_NEW = const(0x8000)


class Shades:
    def __init__(self, goals: bytearray, commands: bytearray, shifter: Shifter, speed: SpeedLine) -> None:
        """`goals` has two bytes for each pixel, and `commands` is the strip's buffer for the wire."""
        self._goals, self._commands, self._shifter, self._speed = goals, commands, shifter, speed
        self._count = len(goals) // 2
        self.steps_left = 0
        speed.after_cycle = self._count_step

    def show(self, words: bytearray, shifts: bytes) -> None:
        """Start the way to these pixels. One that is under way goes on, if it is long enough for what has changed."""
        speed = self._speed
        if self.steps_left:
            speed.step(0)
        if _aim(words, self._goals, self._count, shifts) > self.steps_left:
            speed.step(0)
            self.steps_left = _renew(self._goals, self._count)
        self._latch(always=True)
        if self.steps_left:
            speed.run(MAX_SPEED_HZ)
            speed.tick()  # or a loop of show() would never let the timer come round

    def wait(self) -> None:
        """By hand, as the timer's callback cannot run inside another."""
        if self.steps_left:
            self._speed.step(0)
        while self.steps_left:
            self._speed.step(1)

    def let_go(self) -> None:
        """End the way, and take nothing for granted at the next `show()`, as other commands follow."""
        self.wait()
        _forget(self._goals, self._count)

    def _count_step(self) -> None:
        if self.steps_left:
            self.steps_left -= 1
            if self.steps_left:
                self._latch(always=False)
            else:
                self._speed.run(0)

    def _latch(self, always: bool) -> None:
        try:
            if _encode_due(self._goals, self._commands, self._count, self.steps_left) or always:
                self._shifter.send(self._commands)
        except BaseException:  # Ctrl-C, after which nobody knows what the chips hold
            _forget(self._goals, self._count)
            raise


@micropython.viper
def _aim(pixel: ptr8, goals: ptr16, count: int, shifts: ptr8) -> int:
    """Give each pixel its goal. Returns the most steps that a new one takes.

    Each output starts at off or full, whichever is nearer, so no way is longer than half a fade. Those with the
    widest gap from there fade, by the mean of their gaps. How many do is settled by the least squared error.
    """
    most = 0
    for at in range(count):
        goal = pixel[_COMMAND]
        if goal == 0:
            steps = best = 0
            for narrowest in range(3):
                least = pixel[narrowest] ^ _FULL * (pixel[narrowest] >> _UPPER_HALF)
                fading = gaps = 0
                for colour in range(3):
                    gap = pixel[colour] ^ _FULL * (pixel[colour] >> _UPPER_HALF)
                    if gap >= least:
                        fading += 1
                        gaps += _STEPS * gap
                tried = (2 * gaps + _FULL * fading) // (2 * _FULL * fading)
                saved = tried * (2 * gaps - _FULL * fading * tried)
                if saved > best:
                    best = saved
                    steps = tried
            goal = steps << _STEPS_SHIFT | _TAKE
            for colour in range(3):
                action = pixel[2 - colour] >> _UPPER_HALF  # off or on
                if steps and 2 * _STEPS * (pixel[2 - colour] ^ _FULL * action) > _FULL * steps:
                    action |= _FADE
                goal |= action << shifts[colour]
            if goal != goals[at]:
                goals[at] = goal | _NEW
                most = steps if steps > most else most
        elif goal & _TAKE:  # from set(); keep() leaves the goal as it is
            goals[at] = goal | _NEW
        pixel = ptr8(int(pixel) + 4)
    return most


@micropython.viper
def _renew(goals: ptr16, count: int) -> int:
    """Mark all shades as new. Returns the most steps that one takes."""
    most = 0
    for at in range(count):
        steps = goals[at] >> _STEPS_SHIFT & _STEPS_MASK
        if steps:
            goals[at] = goals[at] | _NEW
            most = steps if steps > most else most
    return most


@micropython.viper
def _encode_due(goals: ptr16, commands: ptr8, count: int, steps_left: int) -> int:
    """Write the bytes, farthest pixel first. A new shade waits where its fade starts. Returns 0 if all are keeps."""
    last = count + (count & 1) - 1
    taken = 0
    for at in range(count):
        goal = goals[at]
        steps = goal >> _STEPS_SHIFT & _STEPS_MASK
        command = goal & _COMMAND_MASK if goal & _NEW else 0
        if steps:
            command = goal & _COMMAND_MASK if steps == steps_left else command & (_COMMAND_MASK ^ _FADES)
        goals[at] = goal & (_NEW - 1)
        commands[last - at] = command
        taken |= command
    return taken


@micropython.viper
def _forget(goals: ptr16, count: int) -> object:
    for at in range(count):
        goals[at] = 0
