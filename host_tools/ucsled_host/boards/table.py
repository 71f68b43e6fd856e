"""Takes typed values out of a TOML table, and names what is wrong with them."""

import difflib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ..errors import UcsledError, one_line

_REQUIRED: Any = object()
_AMERICAN = {"color_order": "order", "colour_order": "order"}


def choose(what: str, name: str, known: Collection[str]) -> str:
    """`name` as `known` spells it, whatever its letter case and separators."""
    spelled = {plain_name(each): each for each in known}
    if plain_name(name) in spelled:
        return spelled[plain_name(name)]
    near = difflib.get_close_matches(plain_name(_AMERICAN.get(name.lower(), name)), spelled, n=1)
    advice = f"did you mean {spelled[near[0]]}?" if near else f"known: {', '.join(known)}"
    raise UcsledError(f"unknown {what} {name}; {advice}")


def file_beside(folder: Path, key: str, name: str) -> Path:
    """A file that a board file names."""
    if not name or "\ufffd" in name or name != one_line(name):
        raise UcsledError(f"{key} = {name!r} is no file's name; write / for \\, and save the board file as UTF-8")
    return folder / name.replace("\\", "/")


def plain_name(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


class Table:
    def __init__(self, values: Any, keys: Collection[str], homes: Mapping[str, str] | None = None) -> None:
        """`homes` says where the keys of the file's other tables belong."""
        if not isinstance(values, Mapping):
            raise UcsledError(f"expected a table of keys, not {values!r}")
        self.values: dict[str, Any] = {}
        for written, value in values.items():
            if plain_name(written) not in map(plain_name, keys):
                for other, home in (homes or {}).items():
                    if plain_name(other) == plain_name(written):
                        raise UcsledError(f"{written} belongs {home}")
            key = choose("key", written, keys)
            if key in self.values and isinstance(value, list) and all(isinstance(each, dict) for each in value):
                raise UcsledError(f"spell every [[{key}]] in the same letter case, so that their order is kept")
            if key in self.values:
                raise UcsledError(f"{key} is given twice")
            self.values[key] = value

    def text(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, (str,), "text in quotes")

    def flag(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, (bool,), "true or false")

    def whole(self, key: str, least: int, most: int, default: Any = _REQUIRED) -> Any:
        return self._within(key, self._get(key, default, (int,), "a whole number"), least, most)

    def wholes(self, key: str, least: int, most: int) -> list[int]:
        values = self._get(key, _REQUIRED, (list,), "a list of whole numbers")
        return [Table({key: value}, [key]).whole(key, least, most) for value in values]

    def number(self, key: str, least: float, most: float, default: Any = _REQUIRED) -> Any:
        return self._within(key, self._get(key, default, (int, float), "a number"), least, most)

    def _get(self, key: str, default: Any, kinds: tuple[type, ...], wanted: str) -> Any:
        if key not in self.values:
            if default is _REQUIRED:
                raise UcsledError(f"{key} is missing")
            return default
        if type(self.values[key]) not in kinds:
            raise UcsledError(f"{key} must be {wanted}, not {self.values[key]!r}")
        return self.values[key]

    def _within(self, key: str, value: Any, least: float, most: float) -> Any:
        if key in self.values and not least <= value <= most:
            raise UcsledError(f"{key} must be from {least:.10g} to {most:.10g}, not {value}")
        return value
