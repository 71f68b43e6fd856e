"""Sends known frames through the real driver, under load, while its pins are sampled."""

import gc
import sys
import time

from micropython import const

from .._common.chips import MAX_SPEED_HZ
from .._wire.slot import Slot
from .programs import AFTER_PULSES
from .sampler import Sampler, allocate, assembled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .sampler import Line

    Lit = list[list[tuple[int, list[int]]]]  # for each lane, the places and colours of the pixels that are not dark

_PACKET_BYTES = const(64)
_SPEED_CYCLES_MS = const(12)
_PROGRAM = assembled(AFTER_PULSES)


def reserve() -> Slot:
    """Hold this while the output is made. The sampling program is the larger, and Wi-Fi's may split a block."""
    return Slot(_PROGRAM)


class Trial:
    """Each `run` sends the same three frames, so a signal that is too long for the memory is taken in pieces."""

    def __init__(self, output: "Any", frames: "tuple[Lit, Lit]", sizes: "list[int]", invert: bool = False) -> None:
        self._output, self._frames, self._invert = output, frames, invert
        self._lanes = list(output) if len(frames[0]) > 1 else [output]
        self._buffers = allocate(sizes)

    def run(self, lines: "list[Line]", skipped_pulses: int, packets: int) -> None:
        """The first line is the trigger. The host sends so many `packets` of spaces meanwhile."""
        output = self._output
        fades = hasattr(output, "run_fades")
        self._paint(self._frames[0])
        with Sampler(_PROGRAM, lines, self._buffers, self._invert) as sampler:
            sampler.start(lines[0][0], skipped_pulses)
            if fades:
                output.step_fades(1)  # the trigger
                output.run_fades(MAX_SPEED_HZ)
            self._send(packets)
            if fades:
                time.sleep_ms(_SPEED_CYCLES_MS)
                output.step_fades(0)
            sampler.report()

    def _send(self, packets: int) -> None:
        output, packet = self._output, bytearray(_PACKET_BYTES)
        show, read, write = output.show, sys.stdin.buffer.readinto, sys.stdout.buffer.write
        show()
        show()  # at once, so that the reset between the two is the shortest
        gc.collect()
        self._paint(self._frames[1])
        show()
        for _ in range(packets):
            read(packet)
            write(packet)
        while output.busy():
            write(packet)

    def _paint(self, frame: "Lit") -> None:
        self._output.fill(0)
        for lane, lit in zip(self._lanes, frame):
            for index, colour in lit:
                lane[index] = colour
