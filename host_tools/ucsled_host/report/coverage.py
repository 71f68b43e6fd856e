"""Says what a run did not check, and what it checked unasked."""

from collections.abc import Iterable

from ..chips.recording import Recording, Track
from .summary import listed


def pins_in_words(pins: Iterable[int]) -> str:
    numbers = sorted(set(pins))
    return f"pin{'s' * (len(numbers) > 1)} {listed(map(str, numbers))}"


def notes(recording: Recording) -> list[str]:
    found = []
    silent = recording.silent
    if pins := [track.pin for track in silent if not track.heard]:
        found.append(f"Nothing was sent on {pins_in_words(pins)}.")
    if pins := [track.pin for track in silent if track.heard]:
        found.append(f"There were pulses on {pins_in_words(pins)}, but no frame latched.")
    found += [_of_other(track) for track in recording.others if track.heard]
    if not recording.checked or silent:
        found += [f"Pin {pin} {like}, so it was not judged." for pin, like in sorted(recording.unjudged.items())]
    if not recording.checked:
        advice = (
            "" if recording.tracks else " To have a pin judged whatever it carries, give --chip, --count and --pin."
        )
        found.append(f"Nothing was checked, as no chain got a frame.{advice}")
    return found


def _of_other(track: Track) -> str:
    wiring = track.chain.wiring
    chip = f"{'an assumed' if track.assumed else 'a'} {wiring.chip} {wiring.mode}"
    return f"No chain was named on pin {track.pin}, but it carries pixel data. It is judged as {chip}'s."
