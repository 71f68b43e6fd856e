"""The calls that the host makes of the firmware. Its side is `ucsled/_host.py`."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ..boards.effects import FIRST_EFFECTS
from ..errors import UcsledError
from .repl import Repl

# The first release has the same call under another name.
_LOAD = """\
import json, ucsled
try: import ucsled._host as calls
except ImportError:
 import ucsled.board
 class calls: VERSION, build = 1, ucsled.board._build
"""
_FIRST_CHIPS = ("UCS1903C", "UCS1904", "UCS2904B", "UCS3903", "UCS3906")
_EFFECTS_VERSION = 3
SEGMENTS_VERSION = 4  # which brought `invert` and panels too
SHADES_VERSION = 5  # and a current for each LED, the white LED's tint, and the UCS3906's own effects


class Calls:
    """On the Pico, `calls` names the firmware's module and `strips` what `make_strips` made."""

    def __init__(self, repl: Repl) -> None:
        self._repl = repl
        self.version = int(repl.run(_LOAD + "print(calls.VERSION)"))

    def need(self, version: int, purpose: str) -> None:
        if self.version < version:
            raise UcsledError(f"the firmware on the Pico is too old for {purpose}; run `ucsled deploy`")

    def make_strips(self, entries: Sequence[Mapping[str, Any]]) -> None:
        """From the `strips` of a board's settings."""
        for entry in entries:
            if entry["chip"] not in _FIRST_CHIPS:
                self.need(2, f"the {entry['chip']}")
            if not isinstance(entry["count"], int):
                self.need(2, "lanes of different lengths")
            for key in entry.keys() & {"reset_us", "timing_ns"}:
                self.need(2, key)
            for key in sorted(entry.keys() & {"invert", "segment"}):
                self.need(SEGMENTS_VERSION, "segments" if key == "segment" else key)
            if entry.get("shades"):
                self.need(SHADES_VERSION, "shades")
            for key in "channel_ma", "extract_white":
                if isinstance(entry.get(key), list):
                    self.need(SHADES_VERSION, f"{key} = {entry[key]}")
        unknown = {"channel"} | ({"shades"} if self.version < SHADES_VERSION else set())
        entries = [{key: value for key, value in entry.items() if key not in unknown} for entry in entries]
        self._repl.run(f"strips = calls.build(json.loads({json.dumps(entries)!r}))")

    def end_strips(self) -> None:
        self._repl.run("for strip in strips: strip.deinit()")

    def start_effect(
        self, name: str, frames: int | None, options: Mapping[str, Any], matrix: Mapping[str, Any] | None
    ) -> None:
        """On `strips`, with the `effect` and the `matrix` of a board's settings. Leaves the REPL running it."""
        if name not in FIRST_EFFECTS:
            self.need(_EFFECTS_VERSION, f"the effect {name}")
        for key in sorted(options.keys() - {"colour"}):
            self.need(_EFFECTS_VERSION, f"an effect's {key}")
        if matrix and "panels" in matrix:
            self.need(SEGMENTS_VERSION, "panels")
        self._repl.run("import ucsled.effects")
        if self.version >= _EFFECTS_VERSION:
            self._repl.start(f"calls.effect(strips, {name!r}, {frames}, {options!r}, {matrix!r})")
        else:
            colour = f", colour={int.from_bytes(options['colour'])}" if options else ""
            self._repl.start(f"ucsled.effects.run(strips, {name!r}, frames={frames}{colour})")

    def timing(self, number: int) -> tuple[tuple[int, ...], int]:
        """The PIO words and the divider of one of `strips`."""
        self.need(2, "reading its timing")
        words, divider = self._repl.value(f"calls.timing(strips[{number}])")
        return words, divider
