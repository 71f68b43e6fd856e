"""Built-in animations, on a strip, a lane, a bank, a list of strips and banks, or a Matrix."""

from ._effects.animation import Animation, EveryFrame
from ._matrix import chain_of
from ._player.player import play_to_its_end
from ._source import FRAME_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Effect:
    """An effect that the script plays itself. Thirty steps a second give the pace that `run` has."""

    def __init__(
        self, target: "Any", name: str, *, speed: float = 1.0, colour: "Any" = None, palette: "Any" = None
    ) -> None:
        self._animation = Animation(target, name, speed, colour, palette)
        self._chain = chain_of(target)

    def step(self) -> None:
        """Draw the next frame and show it."""
        self._animation.draw(FRAME_US)
        self._chain.show()


def run(
    target: "Any",
    name: str,
    colour: "Any" = None,
    frames: "int | None" = None,
    *,
    speed: float = 1.0,
    palette: "Any" = None,
) -> None:
    """Play an effect at 30 frames a second: for ever, or `frames`. A palette takes the place of the colour."""
    play_to_its_end(target, EveryFrame(Animation(target, name, speed, colour, palette), frames))
