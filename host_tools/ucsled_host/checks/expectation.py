"""Checks that the chips latched what was sent."""

import random
from dataclasses import replace

from ..boards.board import Output
from ..chips.chain import Frame
from ..chips.limits import Severity
from ..chips.recording import Listener, Recording, Track
from ..chips.wiring import Wiring

Colours = list[list[int]]


def plain(output: Output) -> Output:
    """The same pins, lengths, segments and timing, without the colour settings: those would change known frames."""
    first = output.wirings[0]
    if first.fades:
        return replace(output, options={key: value for key, value in output.options.items() if key == "clock_hz"})
    wirings = tuple(wiring.as_chips() for wiring in output.wirings)
    return replace(output, wirings=wirings, options={"depth": 8 if first.facts.depth == 16 else first.facts.depth})


def trial_pixels(wiring: Wiring, count: int, depth: int | None = None) -> Colours:
    """All ones, all zeros, and then bits in no pattern that differ from pin to pin."""
    rng, colours, full = random.Random(wiring.pins[0]), len(wiring.order), 2**depth - 1 if depth else wiring.full_scale
    values = (0, full) if wiring.fades else range(full + 1)
    return [[full] * colours, [0] * colours, *(rng.choices(values, k=colours) for _ in range(count - 2))][:count]


def latched(wiring: Wiring, pixels: Colours, depth: int) -> Colours:
    """What the whole wire shows for a plain run, where the chip's depth is a multiple of the pixels'."""
    return list((wiring.layout.on_wire(pixels) * (wiring.full_scale // (2**depth - 1))).tolist())


class Expectation(Listener):
    def __init__(self) -> None:
        self.frames: dict[Track, list[Colours]] = {}

    def on_frame(self, track: Track, frame: Frame) -> None:
        expected = self.frames[track].pop(0) if self.frames[track] else []
        if (shown := frame.pixels.tolist()) != expected:
            wrong = [at for at, pixel in enumerate(shown) if [pixel] != expected[at : at + 1]]
            message = "the chips latched other values than were sent"
            track.chain.judge.add(
                "wrong-data", Severity.CORRUPTS, frame.time_ns, wrong[0], len(wrong), 0, "pixels", message
            )

    def on_end(self, recording: Recording) -> None:
        for track, missing in self.frames.items():
            if missing:
                message = "a frame never latched"
                track.chain.judge.add(
                    "no-latch", Severity.CORRUPTS, recording.until_ns, None, len(missing), 0, "frames", message
                )
