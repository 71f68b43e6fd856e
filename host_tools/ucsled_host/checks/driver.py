"""Runs the real firmware on `sim` for each chip and mode, so the words and divider are those that it loads."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ..boards.board import Board, Output
from ..chips.recording import Recording, Track
from ..chips.wiring import FACTS, FADE_LINES, Wiring
from ..device.calls import Calls
from ..device.session import Target, session
from .expectation import Expectation, latched, plain, trial_pixels

_PIXELS, _FADE_PIXELS, _LANES = 8, 40, 2
_PINS = range(2, 24)
_PIECE_PIXELS = 128  # in one statement; MicroPython compiles no list of thousands


@dataclass(frozen=True)
class Checked:
    driver: str
    """Strip, Bank or FadeStrip."""
    tracks: list[Track]
    words: tuple[int, ...] = ()
    divider: float | None = None
    emulator: str = "sim"


def driver_of(output: Output) -> str:
    return "FadeStrip" if output.wirings[0].fades else "Bank" if len(output.wirings) > 1 else "Strip"


def check_driver(chains: Iterable[Wiring], clock_hz: int, recording: Recording) -> list[Checked]:
    """Two frames in a row from a Strip and from a Bank, or from a FadeStrip, for each of `chains`."""
    return _check(map(plain, _outputs(chains)), clock_hz, Target("sim", recording=recording))


def check_board(board: Board, clock_hz: int, recording: Recording) -> list[Checked]:
    """The same from each of a board's strips in turn, at its own length and on its own pins."""
    return _check(map(plain, board.outputs), clock_hz, Target("sim", board, recording=recording))


def _check(outputs: Iterable[Output], clock_hz: int, target: Target) -> list[Checked]:
    recording, expectation, checked = target.recording, Expectation(), []
    recording.listeners.insert(0, expectation)
    with session(target) as repl:
        repl.run(f"import machine, time\nmachine.freq({clock_hz})")
        calls = Calls(repl)
        for output in outputs:
            tracks = [recording.attach(wiring) for wiring in output.wirings]
            pixels = [trial_pixels(wiring, wiring.pixels, output.depth) for wiring in output.wirings]
            for track, sent in zip(tracks, pixels, strict=True):
                expectation.frames[track] = [
                    latched(track.chain.wiring, sent[::step], output.depth) for step in (1, -1)
                ]
            fades = output.wirings[0].fades
            calls.make_strips([output.settings()])
            repl.run(f"[strip] = strips\nlanes = {'strip' if len(tracks) > 1 else 'strips'}")
            for lane, sent in enumerate(pixels):
                for first in range(0, len(sent), _PIECE_PIXELS):
                    piece = sent[first : first + _PIECE_PIXELS]
                    repl.run(f"lanes[{lane}][{first}:{first + len(piece)}] = {piece}")
            repl.run(
                "strip.show()\n"
                "for lane in lanes: lane[::-1] = list(lane)\n"
                "strip.show()\n" + f"strip.run_fades({FACTS.MAX_SPEED_HZ})\ntime.sleep_ms(15)" * fades
            )
            checked.append(Checked(driver_of(output), tracks, *(() if fades else calls.timing(0))))
            calls.end_strips()
            repl.port.sleep(1e-4)
    return checked


def _outputs(chains: Iterable[Wiring]) -> Iterator[Output]:
    """They take the pins in turn, and begin again where those run out."""
    first = _PINS.start
    for chain in chains:
        for width in (len(FADE_LINES),) if chain.fades else (1, _LANES):
            first = first if first + width <= _PINS.stop else _PINS.start
            pins, first = tuple(range(first, first + width)), first + width
            if chain.fades:
                yield Output((replace(chain, pins=pins, count=_FADE_PIXELS),), _FADE_PIXELS, {})
            else:
                wirings = tuple(replace(chain, pins=(pin,), count=_PIXELS) for pin in pins)
                yield Output(wirings, _PIXELS, {})
