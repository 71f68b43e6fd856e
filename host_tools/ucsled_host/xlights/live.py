"""The bridge's options for what xLights sends to a controller."""

from ..errors import UcsledError
from ..network import artnet, sacn
from .controllers import WITH_UNIVERSES, Controller, Network

_PROTOCOLS = {"DDP": "ddp", "E131": "sacn", "ArtNet": "artnet"}
_UNIVERSES = {"E131": sacn.UNIVERSES, "ArtNet": artnet.UNIVERSES}


def bridge_options(controller: Controller, used: range) -> list[str]:
    """`used` spans the board's channels. An error says why the bridge cannot take them."""
    networks = controller.networks
    protocol = networks[0].protocol
    if protocol not in _PROTOCOLS:
        raise UcsledError(f"its protocol is {protocol or 'not given'}, and the bridge takes DDP, E131 and ArtNet")
    options = ["--protocol", _PROTOCOLS[protocol]]
    if protocol in WITH_UNIVERSES:
        if _unevenness(networks):  # which does no harm in universes that no pixel uses
            networks = [
                each for each in networks if each.channels.start < used.stop and used.start < each.channels.stop
            ]
        if cause := _unevenness(networks):
            raise UcsledError(cause)
        options += ["--universe", str(networks[0].universe), "--universe-size", str(len(networks[0].channels))]
    first = 1 if protocol == "DDP" and networks[0].keeps_numbers else networks[0].channels.start
    return options + ["--first-channel", str(first)] * (first != 1)


def _unevenness(networks: list[Network]) -> str:
    """The bridge takes universes that count up and have one size. The last may be shorter."""
    first = networks[0]
    for at, network in enumerate(networks):
        size, usual = len(network.channels), len(first.channels)
        if network.universe not in _UNIVERSES[first.protocol]:
            return f"{first.protocol} has no universe {network.universe}"
        if network.universe != (first.universe or 0) + at:
            return f"its universe {network.universe} follows {networks[at - 1].universe}, and they must count up"
        if not size or size > usual or (size < usual and network is not networks[-1]):
            sizes = f"universe {first.universe} has {usual} channels and {network.universe} has {size}"
            return f"its {sizes}, and they must be of one size"
    return ""


def address_advice(controller: Controller) -> str:
    address = controller.networks[0].address
    elsewhere = "add --listen with this computer's address"
    if address.upper() == "MULTICAST":
        return f"xLights sends by multicast: {elsewhere}, or set the controller's IP address to 127.0.0.1."
    here = "With xLights on this computer, set that to 127.0.0.1. " * (address not in ("127.0.0.1", "localhost"))
    return f"xLights sends to {address or 'no address'}. {here}With xLights on another, {elsewhere}, and send to that."
