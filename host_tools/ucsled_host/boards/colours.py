"""Colours as people write them, on the command line and in board files."""

import re
from typing import Any

from PIL import ImageColor

from ..errors import UcsledError

Colour = tuple[int, ...]
_TEN_BITS = "/1023"


def parse_colour(written: str) -> Colour:
    """Red, green and blue, and white if it is given."""
    text = written.strip().lower()
    if match := re.fullmatch(r"(?:#|0x)?([0-9a-f]{6}|[0-9a-f]{8})", text):
        return tuple(bytes.fromhex(match[1]))
    if not (values := _numbers(text)):
        try:
            # The web's green is half bright, and nobody means that of an LED.
            values = ImageColor.getrgb({"green": "lime", "off": "black"}.get(text, text))[:3]
        except ValueError:
            raise UcsledError(f"{written} is not a colour such as red, ff8000, 255,128,0 or 0,0,0,255") from None
    if max(values) > 255:
        raise UcsledError(f"{written} has a value over 255")
    return values


def parse_deep_colour(written: str) -> tuple[Colour, int]:
    """A colour and its bits. Numbers have 10 if one is over 255, or if `/1023` follows them."""
    text = written.strip()
    values = _numbers(text.removesuffix(_TEN_BITS))
    if not values or (max(values) <= 255 and not text.endswith(_TEN_BITS)):
        return parse_colour(written), 8
    if max(values) > 1023:
        raise UcsledError(f"{written} has a value over 255, and over the 1023 of a 10-bit chip")
    return values, 10


def read_colour(value: Any) -> list[int]:
    """Three values, or four with white, from a colour as a board file may hold it."""
    if type(value) is int and 0 <= value <= 0xFFFFFF:
        return list(value.to_bytes(3))
    colour = parse_colour(value) if isinstance(value, str) else value
    listed = isinstance(colour, list | tuple) and len(colour) in (3, 4)
    if not listed or not all(type(each) is int and 0 <= each <= 255 for each in colour):
        raise UcsledError(f'{value!r} is not a colour such as "red", "ff8000" or [255, 128, 0]')
    return list(colour if any(colour[3:]) else colour[:3])


def read_rgb(value: Any, user: str) -> list[int]:
    """A colour without white. `user` names what takes it."""
    if len(colour := read_colour(value)) > 3:
        raise UcsledError(f"{user} take a colour without a white value")
    return colour


def _numbers(text: str) -> Colour:
    """Empty unless the text is three or four of them."""
    is_list = re.fullmatch(r"\(?\s*\d{1,9}(\s*[, ]\s*\d{1,9}){2,3}\s*\)?", text)
    return tuple(map(int, re.findall(r"\d+", text))) if is_list else ()
