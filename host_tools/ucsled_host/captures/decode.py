"""Plays a capture to a chip model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..chips.recording import Recording
from ..chips.wiring import FADE_CHIP, Wiring, chip_and_mode
from ..errors import UcsledError
from ..files.text import encoding_of
from .capture import Capture
from .csv_file import CsvFile
from .fit import Fit, Trial
from .sigrok import SigrokSession
from .survey import Survey
from .vcd import ValueChangeDump

_LEAST_HIGH_V = 3.5  # 0.7 x VDD


@dataclass(frozen=True)
class Wanted:
    """The chain that is to hear a capture. Without a chip, the one that fits best."""

    chip: str | None = None
    mode: str | None = None
    count: int | None = None
    order: str | None = None
    reset_us: float | None = None
    timing_ns: Sequence[int] | None = None
    channels: Sequence[str] = ()
    """Names or numbers; else those that look right."""
    damaged_too: bool = False
    """Whether the one channel is judged although its pulses are too uneven for pixel data, as behind a bad cable."""
    invert: bool = False
    """An inverter lies between the probe and the chips."""

    def __post_init__(self) -> None:
        if self.chip is None and (self.mode, self.reset_us, self.timing_ns) != (None, None, None):
            raise UcsledError("--mode, --reset-us and --timing-ns need --chip")
        if self.invert and self.fades:
            raise UcsledError(f"--invert is for single-wire chips, and the {FADE_CHIP} has four lines")
        if self.chip is not None:
            self.wiring(self.chip, self.mode, [0])

    @property
    def fades(self) -> bool:
        return self.chip is not None and chip_and_mode(self.chip)[0] == FADE_CHIP

    def wiring(self, chip: str, mode: str | None, pins: Sequence[int]) -> Wiring:
        return Wiring.of(chip, pins, self.count, mode, self.order, self.reset_us, self.timing_ns, invert=self.invert)


@dataclass(frozen=True)
class Decoded:
    channels: list[str]
    other_active_channels: list[str]
    resolution_ns: float
    notes: list[str]
    fits: list[Fit] | None
    """Where no chip was named."""


def open_capture(path: Path, threshold_v: float | None = None, *, single_wire: bool = True) -> Capture:
    """By what the file holds, whatever its name."""
    with path.open("rb") as file:
        head = file.read(4096)
    if not head:
        raise UcsledError(f"{path} is empty")
    if head.startswith(b"PK"):
        return SigrokSession(path)
    text = head.decode(encoding_of(head), "replace")
    is_vcd = any(keyword in text for keyword in ("$timescale", "$var", "$scope", "$date", "$version", "$comment"))
    return ValueChangeDump(path) if is_vcd else CsvFile(path, threshold_v, single_wire=single_wire)


def decode(
    capture: Capture, wanted: Wanted, recording: Recording, progress: Callable[[float], object] = lambda _: None
) -> Decoded:
    """Attaches one chain to `recording`, and feeds it the whole capture."""
    survey, channels = _survey(capture, wanted)
    chosen = [capture.channels[channel] for channel in channels]
    pins, resolution_ns, trial = [channel % 32 for channel in channels], survey.resolution_ns(), None
    if wanted.chip is None:
        trial = Trial(survey.edges, pins[0], resolution_ns, survey.start_ns, wanted.invert)
        wiring = wanted.wiring(trial.best.chip, trial.best.mode, pins)
    else:
        wiring = wanted.wiring(wanted.chip, wanted.mode, pins)
    track = recording.attach(wiring, ", ".join(chosen), resolution_ns, survey.start_ns)
    for piece in capture.pieces(channels):
        recording.feed(piece)
        if trial:
            trial.feed(piece)
        progress(capture.progress)

    if (high_v := capture.high_volts(channels[0])) is not None and high_v < _LEAST_HIGH_V:
        track.remarks.append(
            f"That is for its timing alone: its highs reach only {high_v:.1f} V, and a chip needs {_LEAST_HIGH_V} V. "
            "If the probe was at the strip's input, add a level shifter."
        )
    others = [capture.channels[channel] for channel in survey.active() if channel not in channels]
    return Decoded(chosen, others, resolution_ns, capture.notes(channels[0]), trial.fits() if trial else None)


def _survey(capture: Capture, wanted: Wanted) -> tuple[Survey, list[int]]:
    channels = [_find_channel(capture, name) for name in wanted.channels]
    if channels and (len(channels) not in ((3, 4) if wanted.fades else (1,)) or len(set(channels)) < len(channels)):
        takes = "--channel DATA,CLOCK,LATCH[,SPEED]" if wanted.fades else "one channel"
        raise UcsledError(f"a {FADE_CHIP if wanted.fades else 'single-wire chip'} takes {takes}")
    survey = Survey(capture, channels, single_wire=not wanted.fades)
    if channels and not survey.active():
        names = ", ".join(capture.channels[channel] for channel in channels)
        raise UcsledError(f"channel {names} has no pulse; without --channel, an active one is picked")
    return survey, (channels or survey.fade_channels()) if wanted.fades else [survey.data_channel(wanted.damaged_too)]


def _find_channel(capture: Capture, name: str) -> int:
    """By its name in any letter case, by the number in its name, or by its place from 0."""
    names, wanted = [each.lower() for each in capture.channels], name.strip().lower()
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and len(wanted) < 10:
        numbered = [at for at, each in enumerate(names) if "".join(filter(str.isdecimal, each)) == wanted]
        if numbered or int(wanted) < len(names):
            return numbered[0] if numbered else int(wanted)
    raise UcsledError(f"{capture.path} has no channel {name}; it has {', '.join(capture.channels)}")
