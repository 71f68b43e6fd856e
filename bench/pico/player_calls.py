"""Runs on the virtual Pico, for bench/player_speed.py."""

import gc
import time

import ucsled.board
from ucsled._probe.stopwatch import cost
from ucsled.draw import Canvas
from ucsled.player import Player

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def slowest_fade_frame(strip: "Any", old: "tuple[str, ...]", new: "tuple[str, ...]") -> int:
    """Microseconds to draw and show it. The wire is slower than 30 fps, so a frame is due whenever that is idle."""
    player, costs_us = Player(strip), []
    for names, fade in (old, 0), (new, 2):
        edges = [len(strip) * at // len(names) for at in range(len(names) + 1)]
        player.play([{"effect": name, "zone": edges[at : at + 2]} for at, name in enumerate(names)], fade)
        player.step()
    for _ in range(8):
        strip.wait()
        costs_us.append(cost(player.step)[0])
    return max(costs_us)


def slice_cost(strip: "Any", count: int) -> int:
    canvas = Canvas(count)

    def assign() -> None:
        strip[:count] = canvas

    assign()
    return cost(assign)[0]


def heap_growth(seconds: int) -> int:
    player = ucsled.board.player()
    before = _used_after(player, 3500)
    return _used_after(player, 1000 * seconds) - before


def _used_after(player: "Any", ms: int) -> int:
    """With the first look playing alone."""
    _play(player, ms)
    player.play("Look 1", 0)
    _play(player, 100)
    real_gc = getattr(gc, "_real", gc)  # sim's own module makes its counts up
    real_gc.collect()
    return int(real_gc.mem_alloc())


def _play(player: "Any", ms: int) -> None:
    end_ms = time.ticks_add(time.ticks_ms(), ms)
    while time.ticks_diff(end_ms, time.ticks_ms()) > 0:
        time.sleep_ms(player.step())
