"""What a model's controller connection asks of its pixels."""

from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from ..errors import within
from .attributes import decimal, given, whole
from .controllers import Controller, span
from .notes import Notes
from .ports import String

# xLights uploads one run of channels, with one setting, for a whole port of these.
_WHOLE_PORTS = ("wled", "espixelstick", "hinkspix", "holidaycoro", "sandevices")
# For the others here, it joins a model to the one before unless it differs.
_HANDING_ON = (*_WHOLE_PORTS, "falcon", "minleon", "advatek")
_HANDED_ON = {
    "order": ("colour order", "colorOrder"),
    "percent": ("brightness", "Brightness", "brightness"),
    "gamma": ("gamma", "gamma"),
    "group": ("grouping", "groupCount"),
}
"""For each field: its name in a note, and its attributes."""


@dataclass(frozen=True)
class Settings:
    order: str = ""
    percent: int = 100
    gamma: float = 1
    group: int = 1
    reverse: bool = False
    nulls: int = 0
    end_nulls: int = 0
    zig_zag: int = 0
    """The length of the runs of which every second one is turned round."""


def default_settings(controller: Controller, notes: Notes) -> Settings:
    element = controller.element
    with within(f"controller {controller.name!r}"):
        percent = whole(element, "DefaultBrightnessUnderFullControl", default=100)
        defaults = Settings(percent=percent, gamma=decimal(element, "DefaultGammaUnderFullControl", 1))
    if given(element, "FullxLightsControl") == "TRUE":
        return defaults
    if defaults != Settings():
        notes.add(controller.name, "its default brightness and gamma are not used, as Full xLights Control is off")
    return Settings()


def own_settings(connection: Element, defaults: Settings) -> Settings:
    return Settings(
        given(connection, "colorOrder").upper(),
        whole(connection, "Brightness", "brightness", default=defaults.percent),
        decimal(connection, "gamma", defaults.gamma),
        max(1, whole(connection, "groupCount")),
        whole(connection, "Reverse", "reverse") == 1,
        whole(connection, "nullNodes"),
        whole(connection, "endNullNodes"),
        whole(connection, "ZigZag", "zigZag"),
    )


def behind(before: Settings, own: Settings, string: String, controller: Controller, notes: Notes) -> Settings:
    """Controllers differ in what a model takes over from the one before it on the port."""
    connection, vendor = string.model.connection, given(controller.element, "Vendor")
    unset = {
        key: title
        for key, (title, *attributes) in _HANDED_ON.items()
        if not given(connection, *attributes) and getattr(before, key) not in (getattr(own, key), "RGB", "RGBW")
    }
    titles = " and ".join(unset.values())
    if vendor.lower() not in _HANDING_ON:
        if unset and not vendor:
            notes.add(string.name, f"it sets no {titles}, and does not take that of the model before it on the port")
        return own
    if unset:
        notes.add(string.name, f"it sets no {titles}, and takes that of the model before it, as on a {vendor}")
    if before.reverse and not given(connection, "Reverse", "reverse"):
        notes.add(string.name, f"it sets no direction and runs forward; a {vendor} may reverse it, as the one before")
    return replace(own, **{key: getattr(before, key) for key in unset})


def note_gap(before: String, string: String, controller: Controller, notes: Notes) -> None:
    vendor, gap = given(controller.element, "Vendor"), range(before.channels.stop, string.channels.start)
    if gap and vendor.lower() in _WHOLE_PORTS:
        notes.add(
            string.name,
            f"it comes right behind {before.name}, though a {vendor} may send the {span(gap)} between them; "
            "if pixels hang there, add them as its skip",
        )
