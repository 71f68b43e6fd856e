"""The set-up that `ucsled deploy` stored on this Pico."""

from . import _power_on
from ._matrix import Matrix
from ._settings import build, build_matrix, stored

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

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
    return build_matrix(target, layout)


def start() -> None:
    """Do what the board file asks for at power-on."""
    _power_on.start(stored())
