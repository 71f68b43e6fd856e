"""How xLights sets up the ports of each vendor's controllers. Settings go by their names in `Settings`."""

import re
from dataclasses import dataclass, replace

from .attributes import given
from .controllers import Controller


@dataclass(frozen=True)
class Uploader:
    whole_port: tuple[str, ...] = ()
    """If a port is one run: the settings that it gets from its first model. No others are uploaded."""
    joins: bool = False
    """A model that asks for nothing new is joined to the one before it, in one virtual string."""
    from_before: tuple[str, ...] = ()
    """What a new virtual string takes from the one before it, unless it has its own."""
    from_first: tuple[str, ...] = ()
    """What it takes from the port's first."""
    sure: bool = True
    """Whether the show tells the brightness and gamma of a model that sets none."""


_EACH_MODEL = Uploader()
_UNKNOWN = Uploader(sure=False)
_FALCON_V3 = Uploader(joins=True, from_first=("order", "percent", "gamma", "reverse"))
_FALCON_V4 = Uploader(joins=True, from_before=("order", "group", "reverse"))
_PIXLITE = Uploader(("order", "percent", "group", "reverse", "nulls", "zig_zag"))
_VENDORS = {
    **dict.fromkeys(("fpp", "hanson electronics", "kulplights", "microcyb", "scottnation"), _EACH_MODEL),
    **dict.fromkeys(("wallys lights", "experience lights", "mattos designs", "your pixel store"), _EACH_MODEL),
    **dict.fromkeys(("wled", "rgb2go", "wasatch pixels"), Uploader(("order", "reverse", "nulls"))),
    "ilightthat": _EACH_MODEL,
    "advatek": _PIXLITE,
    "espixelstick": Uploader(("order", "percent", "gamma", "group", "nulls", "end_nulls", "zig_zag")),
    "hinkspix": Uploader(("order", "percent", "gamma", "reverse", "nulls")),
    "holidaycoro": Uploader(("order", "percent", "reverse", "nulls")),
    "sandevices": Uploader(("order", "percent", "group", "reverse", "nulls")),
    # Only a port's first virtual string is uploaded, and its colour order and grouping hold for all.
    "minleon": Uploader(joins=True, from_before=("order", "group"), sure=False),
}


def full_control(controller: Controller) -> bool:
    return given(controller.element, "FullxLightsControl") == "TRUE"


def uploader_of(controller: Controller) -> Uploader:
    vendor, model = (given(controller.element, name).lower() for name in ("Vendor", "Model"))
    if vendor == "lor" and model.startswith("pixcon"):
        return _PIXLITE
    if vendor != "falcon":
        return _VENDORS.get(vendor, _UNKNOWN)
    if model.startswith("picap"):
        return _EACH_MODEL
    if re.fullmatch(r"f48|f\d+v[23]r?", model):
        return _FALCON_V3
    # Without full control, a new virtual string gets whatever the controller holds for its port.
    return replace(_FALCON_V4, sure=full_control(controller) and model.endswith(("v4", "v5")))
