"""Keeps the look, the brightness and on or off through a power cut."""

import json
import os

from .._common.files import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FORMAT = 1
_UNFINISHED = STATE + ".tmp"


def load() -> "dict[str, Any]":
    """Nothing if the file is missing, damaged or from a later release."""
    try:
        with open(STATE) as file:
            state = json.load(file)
        if state["format"] == _FORMAT and state["on"] in (False, True) and 0 <= state["brightness"] <= 1:
            return {key: state[key] for key in ("look", "on", "brightness")}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return {}


def save(state: "dict[str, Any]") -> None:
    """One rename replaces the old file, so a cut loses this change at most."""
    try:
        with open(_UNFINISHED, "w") as file:
            file.write(json.dumps(dict(state, format=_FORMAT)))
        os.rename(_UNFINISHED, STATE)
    except OSError as error:
        print(f"ucsled: {STATE} cannot be written: {error}")
