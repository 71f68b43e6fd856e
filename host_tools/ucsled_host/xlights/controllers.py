"""The controllers of xlights_networks.xml. All take their channels in the file's order, active or not."""

from collections import Counter
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from ..errors import UcsledError, one_line, within
from ..files.limits import SHOW_UNIVERSES
from ..network.packets import UNIVERSE_CHANNELS
from .attributes import given, whole
from .notes import refusal_text

WITH_UNIVERSES = ("E131", "ArtNet")


@dataclass(frozen=True)
class Network:
    """One universe, or all channels of a protocol that has none."""

    protocol: str
    address: str
    universe: int | None
    channels: range
    keeps_numbers: bool
    """DDP's offset 0 is the show's first channel, and not the controller's."""


@dataclass
class Controller:
    name: str
    element: Element
    networks: list[Network] = field(default_factory=list)
    old_outputs: list[tuple[str, int]] = field(default_factory=list)
    """The description and the first channel of each line of a file from before xLights had controllers."""

    @property
    def channels(self) -> range:
        return range(self.networks[0].channels.start, self.networks[-1].channels.stop) if self.networks else range(0)

    @property
    def active(self) -> bool:
        return given(self.element, "ActiveState", "Active", "Enabled") not in ("Inactive", "0", "No")


def read_controllers(root: Element) -> list[Controller]:
    controllers: list[Controller] = []
    names: Counter[str] = Counter()
    channel, universes = 1, 0
    for element in (each for each in root if each.tag in ("Controller", "network")):
        old = element.tag == "network"
        name = given(element, "Description" if old else "Name") or "Unnamed"
        with within(one_line(f"controller '{name}'")):
            if not (old and controllers and _continues(controllers[-1], element)):
                controllers.append(Controller(f"{name}_{names[name]}" if names[name] else name, element))
                names[name] += 1
            controller = controllers[-1]
            controller.old_outputs += [(name, channel)] * old
            for line in [element] if old else element.findall("network"):
                several = old and given(line, "NetworkType") == "E131"
                count = max(1, whole(line, "NumUniverses")) if several else 1
                SHOW_UNIVERSES.check(universes := universes + count)
                for step in range(count):
                    controller.networks.append(_network(line, channel, step))
                    channel = controller.networks[-1].channels.stop
    return controllers


def _network(line: Element, channel: int, step: int) -> Network:
    """xLights keeps the address in ComPort, and the universe in BaudRate."""
    protocol, size, universe = given(line, "NetworkType"), whole(line, "MaxChannels"), None
    if protocol in WITH_UNIVERSES:
        size, universe = min(size, UNIVERSE_CHANNELS), whole(line, "BaudRate", default=1) + step
    elif given(line, "BaudRate").isdecimal():
        universe = whole(line, "BaudRate")
    keeps_numbers = bool(whole(line, "KeepChannelNumbers"))
    return Network(protocol, given(line, "ComPort"), universe, range(channel, channel + size), keeps_numbers)


def _continues(controller: Controller, line: Element) -> bool:
    """xLights makes one controller of old lines that have one address, and universes that count up."""
    if not controller.old_outputs:
        return False
    last, new = controller.networks[-1], _network(line, 1, 0)
    same_place = (new.protocol, new.address) == (last.protocol, last.address)
    return same_place and new.protocol in WITH_UNIVERSES and new.universe == (last.universe or 0) + 1


def pick(controllers: list[Controller], name: str | None) -> Controller:
    """By its name, in any letter case where that leaves no doubt. Without a name, the only one that has channels."""
    if not controllers:
        raise UcsledError("the show has no controller; leave --controller out to import all its models")
    if name is None:
        found = [each for each in controllers if each.channels] or controllers
        cause = f"the show has {len(controllers)} controllers"
    else:
        found = [each for each in controllers if each.name == name.strip()]
        found = found or [each for each in controllers if each.name.casefold() == name.strip().casefold()]
        cause = f'the show has no controller "{name}"'
    if len(found) != 1:
        raise UcsledError(refusal_text(f"{cause}; pick one of these with --controller:", map(described, controllers)))
    return found[0]


def stand_in(last_channel: int) -> Controller:
    """For a show that has no controller."""
    network = Network("no controller", "", None, range(1, last_channel + 1), keeps_numbers=True)
    return Controller("the whole show", Element("Controller"), [network])


def described(controller: Controller) -> str:
    if not controller.channels:
        return f"{controller.name} (no channels)"
    return f"{controller.name} ({controller.networks[0].protocol}, {span(controller.channels)})"


def span(channels: range) -> str:
    return f"channels {channels.start} to {channels.stop - 1}"
