"""The Pico W's Wi-Fi chip, on the air to nothing."""

from pathlib import Path
from typing import Any

from ...images.stock import has_wifi
from ...images.uf2 import Uf2

PINS = frozenset((23, 24, 25, 29))
"""Its power, data, select and clock."""


def install(mcu: Any, image: Path) -> Any:
    """Attach rp2040py's CYW43439 and return it, if the image is for a board that has one."""
    if not has_wifi(Uf2(image).payload):
        return None
    from rp2040py.external.cyw43 import Cyw43439

    chip = Cyw43439()
    chip.attach(mcu)
    chip.bus.nat_bridge = None  # it would carry the Pico's packets to real sockets and a real resolver
    return chip
