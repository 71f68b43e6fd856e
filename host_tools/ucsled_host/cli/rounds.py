"""How long `play` and `text` go on."""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import click

from ..media.show import Frames
from .options import Command, frames_option, seconds_option, with_options

_ROUNDING_S = 1e-9  # ten frames of 0.1 s add up to a little under a second


@dataclass(frozen=True)
class Rounds:
    loop: bool
    most_frames: int | None
    seconds: float | None

    def of(self, one_round: Callable[[], Frames], now_s: Callable[[], float]) -> Frames:
        """The frames that begin in time, both by their own durations and by the Pico's clock."""
        rounds = (one_round() for _ in (itertools.count() if self.loop else range(1)))
        due_s, started_s = 0.0, None
        for pixels, lasts_s in itertools.chain.from_iterable(rounds):
            yield pixels, lasts_s
            started_s = now_s() if started_s is None else started_s
            due_s += lasts_s
            if max(due_s, now_s() - started_s) + _ROUNDING_S >= (self.seconds or math.inf):
                return


def rounds_options(command: Command) -> Command:
    """Gives the command `rounds`."""

    @functools.wraps(command)
    def wrapper(loop: bool, frames: int | None, seconds: float | None, **options: Any) -> Any:
        return command(rounds=Rounds(loop, frames, seconds), **options)

    return with_options(
        wrapper,
        frames_option,
        seconds_option(),
        click.option("--loop", is_flag=True, help="Repeat until Ctrl-C, --seconds or --frames."),
    )
