"""All that the host tools ask of the firmware beyond its public interface. Their side is device/calls.py.

A call keeps its meaning for good. A new one raises VERSION.
"""

import json

import machine

from ._device import in_use, listeners, resources_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 5  # the first release, which lacks this module, counts as 1


def build(entries: "list[dict[str, Any]]") -> "Any":
    """Make the `strips` of a board's settings."""
    from . import _settings

    return _settings.build(entries)


def effect(strips: "Any", name: str, frames: "int | None", options: "dict[str, Any]", matrix: "Any") -> None:
    """Play an effect. `options` and `matrix` are as "effect" and "matrix" in a board's settings."""
    from ._player import one_effect

    one_effect.play(strips, name, frames, options, matrix)


def timing(output: "Any") -> "tuple[tuple[int, ...], int]":
    """The PIO words and the divider of a Strip or a Bank."""
    wire = resources_of(output).wire
    return wire.words, wire.divider


def announce(address: int) -> None:
    """From now on write a line of JSON to `address`, byte by byte, for each new chain of chips or Matrix."""

    def write(chain: "dict[str, Any]") -> None:
        if "lanes" in chain:  # of a Matrix; a canvas has no pin
            pins = {id(lane): pin for each in in_use for lane, pin in zip(each.lanes, each.pins)}
            chain["lanes"] = [(pins.get(id(lane)), len(lane)) for lane in chain["lanes"]]
            chain["wiring"] = [each if isinstance(each, (str, tuple, list)) else bool(each) for each in chain["wiring"]]
        for byte in json.dumps(chain).encode() + b"\n":
            machine.mem32[address] = byte

    listeners[:] = [write]


def try_power_on(action: str) -> None:
    """Run the set-up that deploy is about to store up to its first frame, with `action` in place of its own."""
    from . import _power_on, _settings
    from ._common import files

    files.prefer_tried()
    settings = _settings.stored()
    settings["power_on"] = action
    _power_on.start(settings, trial=True)


def probe() -> "Any":
    """The calls that sample pins."""
    from ._probe import calls

    return calls


def end_all() -> None:
    """Deinit every strip."""
    for resources in in_use[:]:
        resources.device.deinit()
