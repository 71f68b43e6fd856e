"""Colours as people write them, on the command line and in board files."""

import re

from PIL import ImageColor

from ..errors import UcsledError

Colour = tuple[int, ...]


def parse_colour(written: str) -> Colour:
    """Red, green and blue, and white if it is given."""
    text = written.strip().lower()
    if match := re.fullmatch(r"(?:#|0x)?([0-9a-f]{6}|[0-9a-f]{8})", text):
        return tuple(bytes.fromhex(match[1]))
    if re.fullmatch(r"\(?\s*\d{1,9}(\s*[, ]\s*\d{1,9}){2,3}\s*\)?", text):
        values = tuple(map(int, re.findall(r"\d+", text)))
    else:
        try:
            # The web's green is half bright, and nobody means that of an LED.
            values = ImageColor.getrgb({"green": "lime", "off": "black"}.get(text, text))[:3]
        except ValueError:
            raise UcsledError(f"{written} is not a colour such as red, ff8000, 255,128,0 or 0,0,0,255") from None
    if max(values) > 255:
        raise UcsledError(f"{written} has a value over 255")
    return values
