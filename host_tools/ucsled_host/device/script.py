"""Runs a script on any port, for a bounded time or number of frames."""

import codecs
import dataclasses
import logging
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import ScriptError, UcsledError
from ..files.text import read_python
from ..media.look_shows import with_packed_shows
from ..virtual.inputs import Input
from ..virtual.pico import ANNOUNCE, VirtualPico
from ..virtual.sim.pico import Sim
from .modules import data_beside, lent, modules_beside
from .ports import VirtualPort
from .repl import Repl
from .session import Target, session

DEFAULT_SECONDS = 5
_SECONDS_FOR_FRAMES = 600
_SECONDS_AFTER_INPUTS = 1
_SETTLE_NS = 1e6
_CALLBACKS = re.compile(rb"\bTimer\b|\.irq\b")
_FIRMWARE_IMPORT = re.compile(rb"^(?:import ucsled[\w.]*|from ucsled[\w.]* import [\w*]+(?:, *\w+)*)", re.MULTILINE)
_HINTS = {
    "no module named 'ucsled": "Run `ucsled deploy` first.",
    "no module named 'board'": "`board` is CircuitPython's, and this is MicroPython.",
}
_SIM_HINTS = dict.fromkeys(
    ("invalid micropython decorator", "attribute 'asm_thumb'"), "sim does not model asm_thumb; use --port emu."
)
_log = logging.getLogger("ucsled")


@dataclass(frozen=True)
class Script:
    name: str
    source: str
    modules: Mapping[str, bytes] = field(default_factory=dict)
    inputs: Sequence[Input] = ()
    path: Path | None = None

    @classmethod
    def read(cls, path: Path, inputs: Sequence[Input] = ()) -> "Script":
        source = read_python(path)
        return cls(path.name, source, modules_beside(path, source), inputs, path)

    @property
    def codes(self) -> list[bytes]:
        return [self.source.encode(), *self.modules.values()]


def run_script(
    target: Target, script: Script, on_output: Callable[[str], object], seconds: float | None = None
) -> float | None:
    """Ends with the script, after `seconds`, or when the recording is full. A virtual run always ends.

    Returns the time limit if that ended it.
    """
    if any(character in script.source for character in "\x01\x03\x04"):
        raise UcsledError(f"{script.name} holds control characters, so it is not a Python script")
    if script.inputs and not target.virtual:
        raise UcsledError("inputs drive a virtual Pico's pins: add --port sim or emu")
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    data_files = data_beside(script.path, script.codes) if script.path and target.virtual else {}
    if target.virtual and target.board:
        target = dataclasses.replace(target, board=with_packed_shows(target.board))
    with session(target, files={**data_files, **script.modules}) as repl:
        run = (_VirtualRun if target.virtual else _Run)(target, repl, script, seconds)
        failure = run.to_its_end(lambda data: on_output(decoder.decode(data).replace("\r", "")))
    if failure:
        hints = _HINTS | (_SIM_HINTS if target.port == "sim" else {})
        hint = "".join(f"{hint}\n" for sign, hint in hints.items() if sign in failure.lower())
        raise ScriptError(failure.replace('"<stdin>"', f'"{script.name}"') + hint)
    return run.seconds if run.timed_out else None


class _Run:
    def __init__(self, target: Target, repl: Repl, script: Script, seconds: float | None) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self.timed_out = False
        self._target, self._repl, self._script = target, repl, script
        self._end_s = math.inf

    def to_its_end(self, on_output: Callable[[bytes], object]) -> str | None:
        """Returns the script's traceback or '', and None if it was stopped."""
        with lent(self._repl, self._script.modules):
            self._repl.start(self._script.source, may_add_port=True)
            failure = None
            try:
                failure = self._follow(on_output)
            finally:
                if failure is None:
                    self._repl.interrupt()
        return failure

    def _follow(self, on_output: Callable[[bytes], object]) -> str | None:
        self._end_s = self._repl.port.now_s() + self.seconds
        failure = None
        while failure is None and (left_s := self._left_s()):
            failure = self._repl.follow(on_output, min(left_s, 0.02))
        self.timed_out = failure is None and not self._target.recording.full
        return failure

    def _left_s(self) -> float:
        return 0 if self._target.recording.full else max(0, self._end_s - self._repl.port.now_s())


class _VirtualRun(_Run):
    def __init__(self, target: Target, repl: Repl, script: Script, seconds: float | None) -> None:
        super().__init__(target, repl, script, seconds)
        assert isinstance(repl.port, VirtualPort)
        self._pico: VirtualPico = repl.port.pico
        self._patience_s = seconds or DEFAULT_SECONDS
        if seconds is None:
            usual_s = _SECONDS_FOR_FRAMES if target.recording.max_frames else DEFAULT_SECONDS
            self.seconds = max([usual_s, *(each.seconds + _SECONDS_AFTER_INPUTS for each in script.inputs)])

    def to_its_end(self, on_output: Callable[[bytes], object]) -> str | None:
        self._pico.title = self._script.name
        self._load_firmware()
        self._pico.drive([each for each in self._script.inputs if not each.seconds])
        self._repl.start(self._script.source, may_add_port=True)
        self._pico.drive([each for each in self._script.inputs if each.seconds])
        failure = self._follow(on_output)
        if failure is not None:
            self._let_finish(fades_too=not failure)
        if failure == "" and any(map(_CALLBACKS.search, self._script.codes)):
            self._let_callbacks_run(on_output)
        if isinstance(self._pico, Sim):
            for note in self._pico.notes:
                if note not in (failure or ""):
                    _log.warning(f"Along the way: {note}.")
        return failure

    def _load_firmware(self) -> None:
        """Before the script's time begins, so that inputs come at the same point on sim and on emu."""
        code = b"\n".join(self._script.codes)
        if b"ucsled" not in code:
            return
        self._repl.run(ANNOUNCE)
        for statement in _FIRMWARE_IMPORT.findall(code) if self._target.port == "emu" else ():
            self._repl.run(f"try: exec({statement.decode()!r}, {{}})\nexcept ImportError: pass")

    def _let_finish(self, fades_too: bool) -> None:
        """The last frame goes on after its script, and so do fades."""
        pico = self._pico
        pico.sleep(_SETTLE_NS / 1e9)
        while left_s := self._left_s():
            fading = fades_too and any(track.chain.moving for track in pico.recording.tracks)
            if not fading and pico.now_ns - pico.last_edge_ns > _SETTLE_NS / 2:
                return
            pico.advance(left_s * 1e9 if fading else _SETTLE_NS)

    def _let_callbacks_run(self, on_output: Callable[[bytes], object]) -> None:
        """A Pico's timers and interrupts outlive the script. They get until they have long done nothing."""
        pico = self._pico
        ended_ns = printed_ns = pico.now_ns
        self._repl.follow(on_output, 0)  # takes the prompt
        while left_s := self._left_s():
            idle_s = (pico.now_ns - max(printed_ns, pico.last_edge_ns)) / 1e9
            if idle_s > self._patience_s and pico.inputs.next_ns == math.inf:
                return
            if printed := self._repl.port.read_some(left_s):
                printed_ns = pico.now_ns
                on_output(printed)
        self.timed_out = max(printed_ns, pico.last_edge_ns) > ended_ns and not pico.recording.full
