"""The settings that each string of a port ends up with: its model's own, and those that it inherits."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ..errors import one_line, within
from .attributes import decimal, given, whole
from .controllers import Controller, span
from .notes import Notes
from .ports import String
from .uploaders import full_control, uploader_of

_KEYS = {
    "order": ("colour order", "colorOrder"),
    "percent": ("brightness", "Brightness", "brightness"),
    "gamma": ("gamma", "gamma"),
    "group": ("grouping", "groupCount"),
    "reverse": ("direction", "Reverse", "reverse"),
    "nulls": ("null pixels", "nullNodes"),
    "end_nulls": ("end null pixels", "endNullNodes"),
    "zig_zag": ("zig zag", "ZigZag", "zigZag"),
}
"""For each setting: its name in a note, and its attributes."""
_LOOKS = ("order", "percent", "gamma", "group")
_NULLS = ("nulls", "end_nulls")
_DIMMER = {"percent": min, "gamma": max}
_BEFORE, _FIRST = "the model before it", "the port's first model"

_Own = Mapping[str, Any]
"""The settings that a model states."""


@dataclass(frozen=True)
class Settings:
    order: str = ""
    percent: int = 100
    gamma: float = 1
    group: int = 1
    reverse: bool = False
    nulls: int = 0
    end_nulls: int = 0
    zig_zag: int = 0
    """The length of the runs of which every second one is turned round."""
    zig_zag_from: int = 0
    """The pixels of other models that the zig zag has passed before this one."""


@dataclass(frozen=True)
class Run:
    """Strings that the controller drives as one, in the order of their channels."""

    strings: list[tuple[String, Settings]]
    reverse: bool
    """The last of them comes first on the wire."""


class PortSettings:
    """Follows xLights' uploader for one controller, and notes what a model does not say itself."""

    def __init__(self, controller: Controller, notes: Notes) -> None:
        self._uploader, self._notes = uploader_of(controller), notes
        self._vendor = given(controller.element, "Vendor")
        self._defaults = _defaults(controller, notes)

    def runs(self, strings: list[String]) -> list[Run]:
        stated = [(string, _own(string)) for string in strings]
        return [self._whole_port(stated)] if self._uploader.whole_port else self._virtual_strings(stated)

    def _virtual_strings(self, stated: list[tuple[String, _Own]]) -> list[Run]:
        runs: list[Run] = []
        head: _Own = {}
        for string, own in stated:
            if runs and self._uploader.joins and _joins(head, own, runs[-1].strings[-1][0], string):
                taken = _values(runs[-1].strings[0][1], (*_LOOKS, "reverse"))
                settings = replace(self._defaults, **self._taken(string, own, taken, _BEFORE))
                runs[-1].strings.append((string, replace(settings, **own)))
                continue
            taken = self._inherited(string, own, runs[0].strings[0][1], runs[-1].strings[0][1]) if runs else {}
            head, settings = own, replace(self._defaults, **taken, **own)
            runs.append(Run([(string, settings)], settings.reverse))
        return [_with_nulls_outside(run, _NULLS) for run in runs]

    def _inherited(self, string: String, own: _Own, first: Settings, before: Settings) -> dict[str, Any]:
        """What a model takes over when it starts a virtual string behind others."""
        uploader = self._uploader
        taken = self._taken(string, own, _values(before, uploader.from_before), _BEFORE)
        taken |= self._taken(string, own, _values(first, uploader.from_first), _FIRST)
        if uploader.sure:
            return taken
        readings = [self._defaults, first] if uploader.joins else [self._defaults, first, before]
        dimmer = {key: pick(getattr(each, key) for each in readings) for key, pick in _DIMMER.items()}
        if dimmer := self._news(own, dimmer):
            doubt = "the show does not tell what its controller makes of that"
            self._notes.add(string.name, f"it sets no {_titles(dimmer)}, and {doubt}; it gets the dimmer reading")
        if not uploader.joins and (kept := self._news(own, _values(before, ("order", "group")))):
            self._notes.add(string.name, f"it sets no {_titles(kept)}, and does not take that of the model before it")
        return taken | dimmer

    def _whole_port(self, stated: list[tuple[String, _Own]]) -> Run:
        sent, port = self._uploader.whole_port, replace(self._defaults, **stated[0][1])
        shared, unsent = _values(port, {*sent} - {*_NULLS}), _values(port, {*_LOOKS} - {*sent})
        strings: list[tuple[String, Settings]] = []
        pixels = 0
        for string, all_own in stated:
            own = self._uploaded(string, all_own, port if strings else None)
            taken = self._taken(string, own, shared, _FIRST) | self._taken(string, own, unsent, _FIRST, sure=False)
            settings = replace(self._defaults, **taken, **own, zig_zag_from=pixels if "zig_zag" in sent else 0)
            if "percent" not in sent:  # the controller's default then dims all its ports
                settings = replace(settings, percent=min(settings.percent, self._defaults.percent))
            strings.append((string, settings))
            pixels += len(string.channels) // string.model.shape.node_channels
        run = _with_nulls_outside(Run(strings, port.reverse and "reverse" in sent), {*_NULLS} & {*sent})
        self._note_gaps(run)
        return run

    def _uploaded(self, string: String, own: _Own, port: Settings | None) -> _Own:
        """What counts of a model's own settings where a port is one run. `port` is None for its first model."""
        sent = self._uploader.whole_port
        for key in self._news({}, {key: own[key] for key in own if key not in sent}):
            doubt = f"xLights does not upload its {_titles([key])} to a {self._vendor}"
            result = "it gets the dimmer of that and the controller's default" if key == "percent" else "it is kept"
            self._notes.add(string.name, f"{doubt}; {result}")
        if port is None:
            return own
        usual = replace(port, nulls=0, end_nulls=0)
        differing = [key for key in own if key in sent and _differ(own[key], getattr(usual, key))]
        if "percent" in differing and own["percent"] < port.percent:
            differing.remove("percent")
            doubt = f"a {self._vendor} gives it the brightness of the port's first model"
            self._notes.add(string.name, f"{doubt}; it keeps its own, as the dimmer reading")
        if differing:
            cause = f"a {self._vendor} takes that from the port's first model alone"
            self._notes.add(string.name, f"its own setting of {_titles(differing)} is not used, as {cause}")
        return {key: getattr(usual, key) if key in differing else value for key, value in own.items()}

    def _taken(self, string: String, own: _Own, offered: _Own, source: str, *, sure: bool = True) -> dict[str, Any]:
        if taken := self._news(own, offered):
            how = f"takes that of {source}, " + (f"as on a {self._vendor}" if sure else "which is a guess")
            self._notes.add(string.name, f"it sets no {_titles(taken)}, and {how}")
        return taken

    def _news(self, own: _Own, offered: _Own) -> dict[str, Any]:
        """Those offered that the model does not state, and would not have anyway."""
        unset = (key for key in offered if key not in own)
        return {key: offered[key] for key in unset if _differ(offered[key], getattr(self._defaults, key))}

    def _note_gaps(self, run: Run) -> None:
        for (lower, _), (higher, _) in pairwise(run.strings):
            if gap := range(lower.channels.stop, higher.channels.start):
                before, string = (higher, lower) if run.reverse else (lower, higher)
                self._notes.add(
                    string.name,
                    f"it comes right behind {before.name}, though a {self._vendor} may send the {span(gap)} between "
                    "them; if pixels hang there, add them as its skip",
                )


def _defaults(controller: Controller, notes: Notes) -> Settings:
    element = controller.element
    with within(one_line(f"controller '{controller.name}'")):
        percent = whole(element, "DefaultBrightnessUnderFullControl", default=100)
        defaults = Settings(percent=percent, gamma=decimal(element, "DefaultGammaUnderFullControl", 1))
    if full_control(controller) or defaults == Settings():
        return defaults
    if not given(element, "Vendor"):  # so nothing was ever uploaded
        notes.add(controller.name, "its default brightness and gamma are not used, as Full xLights Control is off")
        return Settings()
    doubt = "Full xLights Control is off, so its default brightness and gamma may not hold"
    notes.add(controller.name, f"{doubt}; they are used where they are the dimmer reading")
    return Settings(percent=min(defaults.percent, Settings.percent), gamma=max(defaults.gamma, Settings.gamma))


def _own(string: String) -> _Own:
    connection = string.model.connection
    with within(one_line(string.name)):  # with nulls or groups in doubt, no later pixel's place is known
        values = {"order": given(connection, "colorOrder").upper(), "gamma": decimal(connection, "gamma", 1)}
        numbers = {key: whole(connection, *names) for key, (_, *names) in _KEYS.items() if key not in values}
    values |= numbers | {"group": max(1, numbers["group"]), "reverse": numbers["reverse"] == 1}
    return {key: values[key] for key, (_, *attributes) in _KEYS.items() if given(connection, *attributes)}


def _joins(head: _Own, own: _Own, before: String, string: String) -> bool:
    """Whether it goes on with the virtual string that began with the settings `head`."""
    ended = head.get("reverse") or head.get("end_nulls") or head.get("zig_zag")
    starts = any(key in (*_NULLS, "zig_zag") or value != head.get(key) for key, value in own.items())
    return not (ended or starts) and before.channels.stop == string.channels.start


def _with_nulls_outside(run: Run, keys: Iterable[str]) -> Run:
    """The first model's null pixels lie at the ends of the whole run on the wire."""
    strings, head = list(run.strings), run.strings[0][1]
    for key in keys:
        at = -1 if run.reverse == (key == "nulls") else 0
        for place, count in ((0, 0), (at, getattr(head, key))):
            change: dict[str, Any] = {key: count}
            strings[place] = strings[place][0], replace(strings[place][1], **change)
    return Run(strings, run.reverse)


def _values(settings: Settings, keys: Iterable[str]) -> dict[str, Any]:
    return {key: getattr(settings, key) for key in keys}


def _differ(one: Any, other: Any) -> bool:
    return one != other and not {one, other} <= {"", "RGB", "RGBW"}


def _titles(keys: Container[str]) -> str:
    return " and ".join(title for key, (title, *_) in _KEYS.items() if key in keys)
