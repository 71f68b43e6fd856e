"""The built-in effects on 4,096 pixels, on `emu`."""

from collections.abc import Callable
from functools import partial

from harness import Row, emulated
from ucsled_host.boards.effects import EFFECTS

GAMMA = "gamma=2.2, brightness=0.5"
BANK = f"Bank('UCS1904', 2, 8, 512, {GAMMA})"
FRAME_MS = 33.3
FRAMES = 3  # chase moves in one of three

# Each step waits for an idle wire first, so that its time is all the CPU's.
STEPS = f"""
from ucsled.effects import Effect
def slowest_step(target, name):
    effect, costs = Effect(target, name), []
    effect.step()
    for _ in range({FRAMES}):
        for output in outputs:
            output.wait()
        costs.append(cost(effect.step)[0])
    return max(costs)
"""


def effects(work: str, outputs: str, target: str = "outputs") -> list[Row]:
    with emulated(watched=False) as (repl, *_):
        repl.run(f"{STEPS}\noutputs = {outputs}\ntarget = {target}")
        step_ms = {name: repl.value(f"slowest_step(target, {name!r})") / 1000 for name in EFFECTS}
    measured = ", ".join(f"{name} {each:.1f}" for name, each in step_ms.items()) + " ms"
    return [Row(f"Effect.step(), {work}", measured, f"{FRAME_MS} ms", max(step_ms.values()) <= FRAME_MS)]


EMULATED: list[Callable[[], list[Row]]] = [
    partial(effects, "4 strips of 1024", f"[Strip('UCS1904', 2 + n, 1024, {GAMMA}) for n in range(4)]"),
    partial(effects, "bank of 8 x 512", f"[{BANK}]"),
    partial(effects, "64 x 64 matrix on that bank", f"[{BANK}]", "Matrix(outputs, 64, 64)"),
]
