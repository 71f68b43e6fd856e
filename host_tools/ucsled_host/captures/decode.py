"""Plays a capture to a chip model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..chips.recording import Recording
from ..chips.wiring import Wiring
from ..errors import UcsledError
from ..text import encoding_of
from .capture import Capture
from .saleae import SaleaeCsv
from .sigrok import SigrokSession
from .survey import Survey
from .vcd import ValueChangeDump


@dataclass(frozen=True)
class Decoded:
    channels: list[str]
    other_active_channels: list[str]
    resolution_ns: float


def open_capture(path: Path) -> Capture:
    """By what the file holds, whatever its name."""
    with path.open("rb") as file:
        head = file.read(4096)
    if not head:
        raise UcsledError(f"{path} is empty")
    if head.startswith(b"PK"):
        return SigrokSession(path)
    text = head.decode(encoding_of(head), "replace")
    is_vcd = any(keyword in text for keyword in ("$timescale", "$var", "$scope", "$date", "$version", "$comment"))
    return ValueChangeDump(path) if is_vcd else SaleaeCsv(path)


def decode(
    path: Path,
    wiring: Wiring,
    recording: Recording,
    names: Sequence[str] = (),
    sample_hz: float | None = None,
    progress: Callable[[float], object] = lambda _: None,
) -> Decoded:
    """`wiring` gives all but the pins, which are the channels in `names` or those that look right."""
    capture = open_capture(path)
    if sample_hz:
        capture.sample_ns = 1e9 / sample_hz
    channels = [_find_channel(capture, name) for name in names]
    if channels and (len(channels) not in ((3, 4) if wiring.fades else (1,)) or len(set(channels)) < len(channels)):
        raise UcsledError(
            f"a {wiring.chip} takes " + ("--channel DATA,CLOCK,LATCH[,SPEED]" if wiring.fades else "one channel")
        )
    survey = Survey(capture, channels)
    channels = channels or (survey.fade_channels() if wiring.fades else [survey.data_channel()])
    chosen = [capture.channels[channel] for channel in channels]
    if not set(channels) & set(survey.active()):
        raise UcsledError(f"channel {', '.join(chosen)} has no pulse; without --channel, an active one is picked")
    resolution_ns = survey.resolution_ns()
    wiring = replace(wiring, pins=tuple(channel % 32 for channel in channels))
    recording.attach(wiring, ", ".join(chosen), resolution_ns, survey.start_ns)
    for piece in capture.pieces(channels):
        recording.feed(piece)
        progress(capture.progress)
    others = [capture.channels[channel] for channel in survey.active() if channel not in channels]
    return Decoded(chosen, others, resolution_ns)


def _find_channel(capture: Capture, name: str) -> int:
    """By its name in any letter case, by the number in its name, or by its place from 0."""
    names, wanted = [each.lower() for each in capture.channels], name.strip().lower()
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal():
        numbered = [at for at, each in enumerate(names) if "".join(filter(str.isdecimal, each)) == wanted]
        if numbered or int(wanted) < len(names):
            return numbered[0] if numbered else int(wanted)
    raise UcsledError(f"{capture.path} has no channel {name}; it has {', '.join(capture.channels)}")
