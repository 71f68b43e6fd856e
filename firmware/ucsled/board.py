"""The set-up that `ucsled deploy` stored on this Pico."""

from . import _power_on
from ._device import packing_tightly
from ._matrix import Matrix
from ._settings import build, stored, target_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .player import Player

# The first release's host tools call these two by these names.
_build, _settings = build, stored


def strips() -> "list[Any]":
    """The board file's strips and banks, in its order, ready to use."""
    return build(stored()["strips"])


def matrix(target: "Any") -> Matrix:
    """The board file's matrix, over what `strips()` returned."""
    layout = stored()["matrix"]
    if layout is None:
        raise ValueError("the board file has no [matrix]")
    made: Matrix = target_of(target, layout)
    return made


def player() -> "Player":
    """A player on new strips, with the board file's looks, zones, buttons and knob. Call its `run` or its `step`."""
    made: Player = packing_tightly(_make_player, stored())
    return made


def _make_player(settings: "dict[str, Any]") -> "Player":
    from ._player.deployed import DeployedPlayer
    from ._player.layers import load_code

    load_code(settings.get("looks", []))
    return DeployedPlayer(target_of(build(settings["strips"]), settings["matrix"]), settings)


def start() -> None:
    """Do what the board file asks for at power-on."""
    _power_on.start(stored())
