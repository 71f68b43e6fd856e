"""The forms in which xLights writes a start channel."""

from collections.abc import Mapping

from ..errors import UcsledError
from .attributes import to_whole
from .controllers import Controller

_BEHIND, _FROM_START = (">", "<"), "@"


def model_named(text: str) -> str | None:
    """The model that a start channel is counted from."""
    place = text.rpartition(":")[0]
    return place[1:].strip() if place.startswith((*_BEHIND, _FROM_START)) else None


class StartChannels:
    def __init__(self, controllers: list[Controller]) -> None:
        self._old_outputs = [output for controller in controllers for output in controller.old_outputs]
        # Where several have one name or one universe, the first counts.
        self._controllers = {each.name: each.channels.start for each in controllers if each.channels}
        self._controllers |= dict(reversed(self._old_outputs))
        self._universes = {
            (address, network.universe): network.channels.start
            for controller in reversed(controllers)
            for network in reversed(controller.networks)
            for address in ("", network.address)
        }

    def absolute(self, text: str, models: Mapping[str, range | None]) -> int:
        """Counted from 1 over the whole show. `models` has each model's channels, or None where they are unknown."""
        if not text:
            raise UcsledError("it has no start channel")
        place, _, number = text.rpartition(":")
        channel = self._first(place, models) + to_whole(number, "start channel") - 1
        if channel < 1:
            raise UcsledError(f'its start channel "{text}" lies before the first')
        return channel

    def _first(self, place: str, models: Mapping[str, range | None]) -> int:
        name = place[1:].strip()
        if place.startswith((*_BEHIND, _FROM_START)):
            if (channels := models.get(name)) is None:
                lack = "whose channels are unknown" if name in models else "which is no model"
                raise UcsledError(f'its start channel is counted from "{name}", {lack}')
            return channels.start if place.startswith(_FROM_START) else channels.stop
        if place.startswith("!"):
            first, what = self._controllers.get(name), f'controller "{name}"'
        elif place.startswith("#"):
            address, _, universe = name.rpartition(":")
            first, what = self._universes.get((address.strip(), to_whole(universe, "universe"))), f"universe {name}"
        elif place and self._old_outputs:
            number = to_whole(place, "output")
            first = self._old_outputs[number - 1][1] if 0 < number <= len(self._old_outputs) else None
            what = f"output {number}"
        else:
            first, what = 1 if place.strip() in ("", "1") else None, f"output {place}"
        if first is None:
            raise UcsledError(f"its start channel is in {what}, which the show lacks")
        return first
