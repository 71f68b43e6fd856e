"""The firmware's `_common` folder, under a name that the host can import. `ucsled` itself needs a Pico."""

from typing import TYPE_CHECKING

from ..sources import FIRMWARE

if TYPE_CHECKING:
    from ucsled._common import catalogue, chips, files, layout, show_format, sizes
else:
    __path__ = [str(FIRMWARE / "_common")]
    from . import catalogue, chips, files, layout, show_format, sizes

__all__ = ["catalogue", "chips", "files", "layout", "show_format", "sizes"]
