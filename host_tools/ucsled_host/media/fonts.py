"""Finds a font that has a text's letters, and draws the text as large as fits."""

import bisect
import logging
import os
import unicodedata
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw, ImageFont, features

from ..boards.table import plain_name
from ..errors import UcsledError
from ..files import guard
from ..files.limits import FONT_BYTES, TEXT_PIXELS

Colour = tuple[int, ...]
_Font = ImageFont.FreeTypeFont | ImageFont.ImageFont

_SUFFIXES = (".ttf", ".otf", ".ttc", ".bdf", ".pcf", ".pil")
_FOLDERS = (
    *("~/.local/share/fonts", "~/.fonts", "/usr/local/share/fonts", "/usr/share/fonts"),
    *("~/Library/Fonts", "/Library/Fonts", "/System/Library/Fonts"),
    *("$WINDIR/Fonts", "$LOCALAPPDATA/Microsoft/Windows/Fonts"),
)
_SMALLEST = 4
_MARGIN = 4
_FIRST_SHAPED = 0x590  # behind Latin, Greek, Cyrillic and Armenian
_LARGEST_STRIKE = 160  # a font of bitmaps has only some sizes; those of emoji go up to this
_NO_SUCH_LETTER = "\U0010ffff"
_CRISP_ROWS = 16  # on so few rows, half-lit pixels only blur


def draw_text(text: str, font_name: str | None, rows: int, colour: Colour) -> Image.Image:
    """RGB on black, cut to its ink, and no higher than `rows`."""
    if right_to_left(text) and not features.check("raqm"):
        raise UcsledError("Pillow needs the FriBiDi library for right-to-left text; install it, and try again")
    path = _named(font_name, text) if font_name else _any_with(text)
    # Without shaping, Pillow keeps letters whole pixels apart, which small ones need.
    shaped = any(ord(letter) >= _FIRST_SHAPED or unicodedata.combining(letter) for letter in text)
    fonts = [font for size in range(_SMALLEST, 2 * rows + _SMALLEST) if (font := _load(path, size, shaped=shaped))]
    fitting = bisect.bisect(fonts, rows, key=lambda font: _drawn(text, font, rows, colour).height)
    font = fonts[max(0, fitting - 1)] if fonts else _some_size(path)
    assert font
    image = _drawn(text, font, rows, colour)
    if not image.getbbox():
        raise UcsledError("the text draws nothing")
    if image.height > rows:
        logging.getLogger("ucsled").warning(
            f"The text needs {image.height} rows in {path.name if path else 'the built-in font'}, and is shrunk to "
            f"{rows}, which blurs it. Give it more rows, or a smaller --font."
        )
        image.thumbnail((image.width, rows), Image.Resampling.BOX)
    return image


def right_to_left(text: str) -> bool:
    """By its first letter that has a direction."""
    directions = (unicodedata.bidirectional(letter) for letter in text)
    return next((each for each in directions if each in ("L", "R", "AL")), "L") != "L"


def _named(name: str, text: str) -> Path:
    """A font's file, or the name of one that is installed."""
    wanted = plain_name(Path(name).stem if Path(name).suffix.lower() in _SUFFIXES else name)
    installed = (path for path in _installed() if plain_name(path.stem) in (wanted, wanted + "regular"))
    path = Path(name) if os.path.isfile(name) else next(installed, None)
    if not path:
        raise UcsledError(f"{name} is no file, and no installed font's file has that name")
    guard.reads(path)
    FONT_BYTES.check(path.stat().st_size, path)
    if not (font := _some_size(path)):
        raise UcsledError(f"{path} is no font that Pillow can read")
    if missing := _missing(text, font):
        raise UcsledError(f"{path.name} has no {_described(missing)}; give another --font")
    return path


def _any_with(text: str) -> Path | None:
    """None for Pillow's own font, which is the same on every computer."""
    missing = ""
    for path in chain([None], _installed()):
        if font := _some_size(path):
            lacks = _missing(text, font)
            if not lacks:
                return path
            missing = min(missing or lacks, lacks, key=len)
    raise UcsledError(f"no installed font has all of the text, such as {_described(missing)}; give one with --font")


def _installed() -> Iterator[Path]:
    """Upright sans-serif fonts first, and of a family the plain one, whose name is the shortest."""
    folders = (Path(os.path.expanduser(os.path.expandvars(folder))) for folder in _FOLDERS)
    paths = [path for folder in folders for path in folder.rglob("*") if path.suffix.lower() in _SUFFIXES]
    # macOS's LastResort has a box for every letter.
    usable = (path for path in paths if "lastresort" not in path.name.lower())
    yield from sorted(usable, key=lambda path: ("sans" not in path.name.lower(), len(path.name), path.name))


def _load(path: Path | None, size: int, *, shaped: bool = False) -> _Font | None:
    try:
        if path is None:
            return ImageFont.load_default(size)
        if path.suffix.lower() == ".pil":
            return ImageFont.load(str(path))
        return ImageFont.FreeTypeFont(path, size, layout_engine=None if shaped else ImageFont.Layout.BASIC)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None


def _some_size(path: Path | None) -> _Font | None:
    sizes = (32, *range(1, _LARGEST_STRIKE + 1))
    return next((font for size in sizes if (font := _load(path, size))), None)


def _missing(text: str, font: _Font) -> str:
    """The letters that it draws as it does one that no font has."""
    # Blanks, joiners and marks draw nothing by themselves.
    letters = [each for each in dict.fromkeys(text) if unicodedata.category(each) not in ("Zs", "Cc", "Cf", "Mn")]
    if isinstance(font, ImageFont.ImageFont):
        return "".join(letter for letter in letters if ord(letter) > 255)

    def look(letter: str) -> tuple[tuple[int, int], bytes]:
        image = _drawn(letter, font, _CRISP_ROWS + 1, (255, 255, 255))
        return image.size, image.tobytes()

    if str(font.path).lower().endswith((".bdf", ".pcf")):  # these use a real letter for that, such as ?
        letters = [letter for letter in letters if not letter.isascii()]
    stand_in = look(_NO_SUCH_LETTER)
    return "".join(letter for letter in letters if look(letter) == stand_in)


def _described(letters: str) -> str:
    return f"U+{ord(letters[0]):04X} {unicodedata.name(letters[0], '')}".strip()


def _drawn(text: str, font: _Font, rows: int, colour: Colour) -> Image.Image:
    """Cut to its ink."""
    family = font.getname()[0] or "" if isinstance(font, ImageFont.FreeTypeFont) else ""
    style: dict[str, Any] = {
        "spacing": 1,
        "align": "center",
        "embedded_color": "emoji" in family.lower() or "color" in family.lower(),
    }
    box = ImageDraw.Draw(Image.new("RGB", (1, 1))).textbbox((0, 0), text, font, **style)
    left, top, right, bottom = map(round, box)
    # That box is the smooth text's, and crisp letters may each take a few pixels more.
    width, height = right - left + _MARGIN * (len(text) + 2), bottom - top + 2 * _MARGIN
    TEXT_PIXELS.check(width * height, "the text in this font")
    image = Image.new("RGB", (width, height))
    pen = ImageDraw.Draw(image)
    pen.fontmode = "1" if rows <= _CRISP_ROWS and not style["embedded_color"] else "L"
    pen.text((_MARGIN - left, _MARGIN - top), text, colour, font, **style)
    return image.crop(image.getbbox() or (0, 0, 1, 1))
