"""What the benchmarks share: a row of the table, and an emulated Pico to measure on."""

import contextlib
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rp2040py.cortex_m0_core import CortexM0Core

from ucsled_host import Result
from ucsled_host.chips.edges import Edges, Times
from ucsled_host.chips.recording import Listener
from ucsled_host.device.ports import VirtualPort
from ucsled_host.device.repl import Repl
from ucsled_host.device.session import Target, session
from ucsled_host.result import recording_of
from ucsled_host.virtual.pico import ANNOUNCE, VirtualPico


class Row(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool = True
    by_wall_clock: bool = False
    """It then depends on the computer's load, and does not decide the exit status."""


def fseq_of(frames: NDArray[np.uint8]) -> bytes:
    """Of version 1, at xLights' nearest to 30 fps."""
    head, step_ms = struct.Struct("<4sHBBHIIB9x"), 33
    return head.pack(b"PSEQ", head.size, 0, 1, head.size, frames[0].size, len(frames), step_ms) + frames.tobytes()


def has_silicon_timing() -> bool:
    return hasattr(CortexM0Core, "cache")


class _Probe(Listener):
    def __init__(self) -> None:
        self.pieces: list[Edges] = []

    def on_edges(self, edges: Edges) -> None:
        self.pieces.append(edges)


class Bench(NamedTuple):
    repl: Repl
    pico: VirtualPico
    result: Result
    release: tuple[int, int]
    """Of MicroPython."""

    def rises(self, pin: int, code: str) -> Times:
        """When a pin, low until now, rises while `code` runs."""
        probe = _Probe()
        self.pico.recording.listeners.append(probe)
        self.repl.run(code)
        self._check()
        return Edges.joined(probe.pieces).toggles(pin, False)[::2]

    def fps(self) -> float:
        """The slowest chain's rate, from its second frame on, as the first has none before it to wait for."""
        self._check()
        shown = [strip.times_ns[1:] for strip in self.result.strips]
        return min(1e9 * (len(times) - 1) / (times[-1] - times[0]) for times in shown)

    def _check(self) -> None:
        self.pico.sleep(1e-3)
        ours = {strip.pin for strip in self.result.strips if not strip.assumed}  # and not those of other drivers
        for violation in self.result.violations:
            if violation.pin in ours:
                raise AssertionError(f"fast but wrong does not count: {violation}")


@contextlib.contextmanager
def emulated(watched: bool = True) -> Iterator[Bench]:
    """A fresh Pico with the firmware as deploy installs it. Watching its strips takes a little of its heap."""
    result = Result()
    files = {"measure.py": (Path(__file__).parent / "pico" / "measure.py").read_bytes()}
    with session(Target("emu", recording=recording_of(result)), files=files) as repl:
        assert isinstance(repl.port, VirtualPort)
        repl.run(ANNOUNCE * watched + "from ucsled import *\nfrom measure import *")
        yield Bench(repl, repl.port.pico, result, repl.value("__import__('sys').implementation.version[:2]"))
