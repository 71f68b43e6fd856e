"""How large and how deep users' files may be. docs/limits.md states each of these."""

from pathlib import Path
from typing import NamedTuple

from ..errors import UcsledError


class Limit(NamedTuple):
    most: int
    what: str
    remedy: str = ""

    def check(self, found: int, place: str | Path = "") -> None:
        if found > self.most:
            raise self.refusal(place)

    def refusal(self, place: str | Path = "") -> UcsledError:
        """`place` is the file or the line, unless a caller adds that."""
        cause = f"it is over the limit of {self.most:,} {self.what}"
        return UcsledError((f"{place}: " if place else "") + cause + (f"; {self.remedy}" if self.remedy else ""))


_SMALLER, _SHORTER = "scale it down", "export a shorter part"

BOARD_BYTES = Limit(250_000, "bytes in a board file")
BOARD_WORD = Limit(200, "characters in a key or a number")
NESTING = Limit(64, "levels of nesting")

MAP_BYTES = Limit(32_000_000, "bytes in a map")
MAP_PLACES = Limit(1 << 22, "places in a map")
MAP_SIDE = Limit(65_535, "places along a map's side")

XML_BYTES = Limit(128_000_000, "bytes of XML")
XML_ELEMENTS = Limit(1_000_000, "XML elements")
XML_ATTRIBUTES = Limit(4_000_000, "XML attributes")

SHOW_UNIVERSES = Limit(100_000, "universes in a show folder")
SHOW_STRINGS = Limit(200_000, "strings in a show folder")
CONTROLLER_SEGMENTS = Limit(
    5_000,
    "segments",
    "each string and each run of a zig zag takes a segment, so take the zig zags off the ports in xLights, "
    "or share the models among more controllers",
)
MODEL_STRINGS = Limit(10_000, "strings or points in a model")

PICTURE_BYTES = Limit(500_000_000, "bytes in a picture or an animation", _SMALLER)
PICTURE_BLOCKS = Limit(3_000_000, "blocks in a GIF or a PNG")
PICTURE_SIDE = Limit(65_536, "pixels along a picture's side", _SMALLER)
PICTURE_PIXELS = Limit(128_000_000, "pixels in a picture", _SMALLER)
WEBP_PIXELS = Limit(52_000_000, "pixels in a WebP", _SMALLER)
FRAME_PIXELS = Limit(1 << 24, "pixels in an animation's frame", _SMALLER)
ANIMATION_FRAMES = Limit(100_000, "frames in an animation", _SHORTER)
ANIMATION_PIXELS = Limit(1_000_000_000, "pixels in all frames together", _SMALLER)

SEQUENCE_CHANNELS = Limit(1 << 24, "channels in a sequence")
SEQUENCE_FRAMES = Limit(5_000_000, "frames in a sequence", _SHORTER)
SEQUENCE_BYTES = Limit(32_000_000_000, "bytes in an unpacked sequence", "export only this controller's channels")

FONT_BYTES = Limit(400_000_000, "bytes in a font")
TEXT_PIXELS = Limit(88_000_000, "pixels in a drawn text", "give a shorter text or another --font")

CAPTURE_BYTES = Limit(2_000_000_000, "bytes in a capture", _SHORTER)
CSV_LINE = Limit(65_536, "characters in a line of CSV")
CSV_COLUMNS = Limit(1024, "columns of CSV", "export fewer channels")
VCD_HEADER = Limit(1 << 24, "characters in a VCD's header", "export fewer signals")
SESSION_SAMPLES = Limit(4_000_000_000, "samples in a sigrok session", _SHORTER)
SESSION_BYTES = Limit(16_000_000_000, "bytes in an unpacked sigrok session", _SHORTER)
SESSION_DIRECTORY = Limit(32_000_000, "bytes in a sigrok session's directory", _SHORTER)
SESSION_METADATA = Limit(32_000, "bytes in a sigrok session's metadata")

SOURCE_BYTES = Limit(1_000_000, "bytes in a script, a module or a PIO program")
PYTHON_NESTING = Limit(300, "levels of nesting in Python")
PIO_LINES = Limit(5000, "lines of PIO source")
PIO_LINE = Limit(1000, "characters in a line of PIO source")
ASM_PIO_NODES = Limit(10_000, "syntax nodes in an @asm_pio function")
ASM_PIO_STATEMENTS = Limit(2000, "statements in an @asm_pio function", "its loops make too many instructions")

UF2_BYTES = Limit(64_000_000, "bytes in a UF2 image")
