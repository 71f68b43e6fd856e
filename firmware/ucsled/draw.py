"""Drawing on many pixels at once. Importing this loads all the code for it."""

from ._grid import painter  # noqa: F401  # a Matrix would import it at its first use
from ._pixels.buffer import PixelBuffer, whole_number
from ._pixels.fields import add, wave
from ._pixels.noise import noise
from ._pixels.palette import Palette
from ._pixels.sequence import Pixels, later

__all__ = ["Canvas", "Palette", "add", "noise", "wave"]

later.import_bulk_calls()
later.import_painting()


class Canvas(Pixels):
    """Pixels with no pin. `bpp` is 4 for RGBW, and `depth` 10 for values from 0 to 1023."""

    def __init__(self, count: int, bpp: int = 3, depth: int = 8) -> None:
        if (whole_number("bpp", bpp, 3, 4), whole_number("depth", depth, 8, 10)) not in ((3, 8), (4, 8), (3, 10)):
            raise ValueError(f"a canvas has depth 8, or 10 without white; not {depth} with bpp {bpp}")
        super().__init__(PixelBuffer(bytearray(4 * whole_number("count", count, 1)), count, bpp, depth))
