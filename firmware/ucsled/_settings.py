"""Reads the settings that `ucsled deploy` stored, and makes their strips and matrix."""

import gc
import json

from ._common.files import SETTINGS, located
from ._fade_strip import FadeStrip
from ._matrix import Matrix
from ._wire.bank import Bank
from ._wire.strip import Strip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FORMAT = 1


def stored() -> "Any":
    try:
        with open(located(SETTINGS)) as file:
            settings = json.load(file)
    except (OSError, ValueError):
        raise OSError(f"{SETTINGS} is missing or damaged; run `ucsled deploy`")
    if settings["format"] > _FORMAT:
        raise ValueError(f"{SETTINGS} is from a newer ucsled; run `ucsled deploy`")
    return settings


def build(entries: "list[dict[str, Any]]") -> "list[Any]":
    built: list[Any] = []
    for entry in entries:
        entry.pop("channel", None)  # the host's
        if "data" in entry:
            entry.pop("chip")
            rate_hz = entry.pop("fade_hz", 0)
            built.append(FadeStrip(**entry))
            built[-1].run_fades(rate_hz)
        else:
            built.append((Bank if "lanes" in entry else Strip)(segments=entry.pop("segment", None), **entry))
    gc.collect()  # or what is made next would lie beyond the garbage, and split the free memory
    return built


def target_of(strips: "Any", layout: "dict[str, Any] | None") -> "Any":
    """The matrix over them, or without one the strips themselves."""
    if layout is None:
        return strips
    layout = dict(layout)
    path = layout.pop("map", None)
    return Matrix(strips, _map=path and located(path), **layout)
