"""The set-up that `ucsled deploy` stored on this Pico."""

import json

import micropython

from . import Bank, FadeStrip, Matrix, Strip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FILE = "ucsled.json"
_FORMAT = 1


def strips() -> "list[Any]":
    """The board file's strips and banks, in its order, ready to use."""
    return _build(_settings()["strips"])


def matrix(target: "Any") -> Matrix:
    """The board file's matrix, over what `strips()` returned."""
    layout = _settings()["matrix"]
    if layout is None:
        raise ValueError("the board file has no [matrix]")
    return Matrix(target, **layout)


def start() -> None:
    """Do what the board file asks for at power-on."""
    settings = _settings()
    action = settings["power_on"]
    if action == "stream":
        from .stream import serve

        serve(_build(settings["strips"]))
    elif action != "nothing":
        from .effects import run

        micropython.kbd_intr(3)  # main.py turns Ctrl-C off, for the stream's sake
        run(_build(settings["strips"]), action)


def _settings() -> "Any":
    try:
        with open(_FILE) as file:
            settings = json.load(file)
    except (OSError, ValueError):
        raise OSError(f"{_FILE} is missing or damaged; run `ucsled deploy`")
    if settings["format"] > _FORMAT:
        raise ValueError(f"{_FILE} is from a newer ucsled; run `ucsled deploy`")
    return settings


def _build(entries: "list[dict[str, Any]]") -> "list[Any]":
    built: list[Any] = []
    for entry in entries:
        if "data" in entry:
            entry.pop("chip")
            rate_hz = entry.pop("fade_hz", 0)
            built.append(FadeStrip(**entry))
            built[-1].run_fades(rate_hz)
        else:
            built.append((Bank if "lanes" in entry else Strip)(**entry))
    return built
