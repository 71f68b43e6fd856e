"""256 colours, blended from a few."""

from .._common.catalogue import PALETTES
from .buffer import whole_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_RED, _GREEN, _BLUE, _WHITE = 2, 1, 0, 3  # the bytes of a pixel word


class Palette:
    """From a name, from colours to spread evenly, or from (position, colour) pairs. Values have 8 bits."""

    NAMES = tuple(sorted(PALETTES))

    def __init__(self, colours: "Any") -> None:
        stops = _stops(colours)
        self._has_white = any(values[_WHITE] for _, values in stops)
        words = self.words = bytearray(4 * 256)  # a pixel word for each position
        stops = [(0, stops[0][1])] + stops + [(255, stops[-1][1])]
        for (first, left), (last, right) in zip(stops, stops[1:]):  # noqa: RUF007  # MicroPython has no pairwise
            steps = last - first
            for byte in range(4):
                start, rise = left[byte], right[byte] - left[byte]
                for step in range(steps):
                    words[4 * (first + step) + byte] = start + (rise * step + steps // 2) // steps
        words[-4:] = stops[-1][1]

    def __len__(self) -> int:
        return 256

    def __getitem__(self, position: int) -> "tuple[int, ...]":
        if not isinstance(position, int):
            raise TypeError(f"a palette's position is a whole number, not {position}")
        if not 0 <= position <= 255:
            raise IndexError(f"a palette's position is from 0 to 255, not {position}")
        words, at = self.words, 4 * position
        colour = words[at + _RED], words[at + _GREEN], words[at + _BLUE]
        return colour + (words[at + _WHITE],) if self._has_white else colour


def _stops(colours: "Any") -> "list[tuple[int, bytes]]":
    """Positions, each with its colour as the bytes of a pixel word."""
    if isinstance(colours, str):
        if colours.lower() not in PALETTES:
            raise ValueError(f"unknown palette {colours}; known: {', '.join(Palette.NAMES)}")
        colours = PALETTES[colours.lower()]
    if not isinstance(colours, (list, tuple)):
        raise TypeError(f"a palette takes a name or a list of colours, not {colours}")
    if not 1 <= len(colours) <= 256:
        raise ValueError(f"a palette takes 1 to 256 colours, not {len(colours)}")
    if not all(isinstance(each, (list, tuple)) and len(each) == 2 for each in colours):
        gaps = max(1, len(colours) - 1)
        return [((255 * at + gaps // 2) // gaps, _word(colour)) for at, colour in enumerate(colours)]
    positions = [whole_number("a position", position, 0, 255) for position, _ in colours]
    if positions != sorted(positions):
        raise ValueError(f"a palette's positions must not fall: {positions}")
    return [(position, _word(colour)) for position, colour in colours]


def _word(colour: "Any") -> bytes:
    if isinstance(colour, int):
        return whole_number("a colour", colour, 0, 0xFFFFFF).to_bytes(4, "little")
    if not isinstance(colour, (list, tuple)):
        raise TypeError(f"a colour is 3 or 4 whole numbers, or 0xRRGGBB; not {colour}")
    if len(colour) not in (3, 4):
        raise ValueError(f"a colour is 3 or 4 whole numbers, or 0xRRGGBB; not {colour}")
    red, green, blue, white = [whole_number("a colour's value", value, 0, 255) for value in (list(colour) + [0])[:4]]
    return bytes((blue, green, red, white))
