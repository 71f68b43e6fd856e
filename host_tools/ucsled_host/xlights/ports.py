"""Which strings hang on which of a controller's ports, and in what order."""

from dataclasses import dataclass

from ..errors import UcsledError
from .attributes import given, whole
from .controllers import Controller, span
from .models import NO_CONTROLLER, Model
from .notes import Notes

_NOT_PIXELS = ("dmx", "opendmx", "lor", "renard", "genericserial", "pixelnet", "pwm", "virtual matrix", "led panel")
_DMX_PIXELS = "dmx512p"


@dataclass(frozen=True)
class String:
    """What one model has on one port."""

    model: Model
    name: str
    channels: range


def strings_by_port(controller: Controller, models: list[Model], notes: Notes) -> dict[int, list[String]]:
    """As in xLights, the channels decide whose a model is, and its place on a port."""
    ports: dict[int, list[String]] = {}
    any_port = False
    for model in models:
        try:
            if _belongs(model, controller, notes):
                any_port |= bool(whole(model.connection, "Port"))
                for port, string in _strings(model, _first_port(model, controller), notes):
                    if string.channels.start in controller.channels:
                        ports.setdefault(port, []).append(string)
                    else:
                        notes.left_out(string.name, "it starts outside this controller's channels")
        except UcsledError as error:
            cause, port_text = str(error), given(model.connection, "Port").lstrip("0")
            if model.fault and port_text:
                cause += f"; any model behind it on port {port_text} will be out of place"
            notes.left_out(model.name, cause)

    for string in ports.pop(0, []):
        if any_port:
            notes.left_out(string.model.name, "it has no port")
        else:
            notes.add(string.model.name, "no model has a port, so all are put on port 1 in the order of their channels")
            ports.setdefault(1, []).append(string)
    ports = {port: _in_order(strings, notes) for port, strings in sorted(ports.items())}
    _note_channels([string for strings in ports.values() for string in strings], controller, notes)
    return ports


def note_strays(controllers: list[Controller], models: list[Model], notes: Notes) -> None:
    """The models that no controller's import would speak of."""
    last = max(controller.channels.stop for controller in controllers) - 1
    for model in models:
        if not model.controller and model.start is not None and model.start > last:
            notes.left_out(model.name, f"it starts past channel {last}, the last that any controller has")


def _belongs(model: Model, controller: Controller, notes: Notes) -> bool:
    ours, named = controller.channels, model.controller == controller.name
    if model.fault:
        might_be_ours = not model.controller if model.start is None else model.start in ours
        if named or might_be_ours:
            raise UcsledError(model.fault)
        return False
    if not any(each.start < ours.stop and ours.start < each.stop for each in model.strings):
        if named:
            raise UcsledError(f"its {span(model.channels)} are not this controller's")
        return False
    if model.controller == NO_CONTROLLER:
        raise UcsledError(f"it is set to {NO_CONTROLLER}")
    if model.controller and not named:
        notes.add(model.name, f'it names the controller "{model.controller}", but its channels are this one\'s')
    return True


def _first_port(model: Model, controller: Controller) -> int:
    """0 where it has none."""
    connection, kind = model.connection, given(model.element, "DisplayAs")
    protocol, port = given(connection, "Protocol"), whole(connection, "Port")
    if kind.lower().startswith("dmx"):
        raise UcsledError("it is a DMX fixture, and not pixels")
    if protocol.lower().startswith(_NOT_PIXELS) and not protocol.lower().startswith(_DMX_PIXELS):
        raise UcsledError(f"its protocol is {protocol.upper()}, which drives no pixel chips")
    if whole(connection, "SmartRemote"):
        raise UcsledError("it hangs on a smart receiver, which a Pico cannot address")
    if whole(connection, "ts") > 1:
        raise UcsledError("its strings hang on smart Ts, which a Pico cannot address")
    spoken = controller.networks[0].protocol
    if not port and spoken.lower().startswith(_NOT_PIXELS):
        raise UcsledError(f"it has no port, and the controller speaks {spoken}")
    return port


def _strings(model: Model, port: int, notes: Notes) -> list[tuple[int, String]]:
    if old_settings := given(model.element, "ControllerConnection").split(":", 2)[2:]:
        notes.add(model.name, f'its port settings "{old_settings[0][:80]}" are in an early form, and are not kept')
    if given(model.element, "DisplayAs") == "Poly Line" and len(model.own_starts) == 1 and model.element.get("String2"):
        notes.add(model.name, "its segments' own start channels are not kept, as today's xLights reads only the first")
    if model.shape.one_port or len(model.strings) == 1:
        if sum(map(len, model.strings)) != len(model.channels):
            notes.add(model.name, "its strings do not join up; as in xLights, the port sends all channels between them")
        return [(port, String(model, model.name, model.channels))]
    return [
        (port and port + at, String(model, f"{model.name} (string {at + 1})", channels))
        for at, channels in enumerate(model.strings)
    ]


def _in_order(strings: list[String], notes: Notes) -> list[String]:
    """Of two that overlap, xLights keeps the earlier or the longer one, and gives the other no room on the wire."""

    def rank(string: String) -> tuple[int, int, bool]:
        return string.channels.start, -len(string.channels), bool(given(string.model.element, "ShadowModelFor"))

    kept: list[String] = []
    for string in sorted(strings, key=rank):
        if kept and string.channels.start < kept[-1].channels.stop:
            notes.left_out(string.name, f"it overlaps {kept[-1].name} on their port; as in xLights, it takes no pixels")
        else:
            kept.append(string)
    return kept


def _note_channels(strings: list[String], controller: Controller, notes: Notes) -> None:
    furthest = None
    for string in sorted(strings, key=lambda each: each.channels.start):
        if furthest and string.channels.start < furthest.channels.stop:
            notes.add(string.name, f"it overlaps {furthest.name} on another port, and both show the shared channels")
        if not furthest or string.channels.stop > furthest.channels.stop:
            furthest = string
        if string.channels.stop > controller.channels.stop:
            notes.add(string.name, "it runs past the controller's last channel, so only a sequence lights all of it")
