"""`make gallery`: plays every effect on `sim`, and puts them side by side in the manual's animated picture."""

import dataclasses
import sys
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from .boards.board_file import one_strip
from .boards.effects import EFFECTS, FIRST_EFFECTS
from .boards.matrix import Matrix
from .chips.recording import Recording
from .device.connection import open_connection
from .device.session import Target
from .report.gif import BACKGROUND, dots
from .report.reel import Reel

_WIDTH, _HEIGHT, _ACROSS = 24, 12, 3
_CELL, _MARGIN, _CAPTION = 7, 10, 18  # in the picture's pixels
_WARM_UP_FRAMES, _FRAMES, _STRIDE, _SCENE_MS = 60, 60, 2, 70
_COLOURS = 128


def _scenes(name: str) -> list[Image.Image]:
    matrix = Matrix(_WIDTH, 1 if name in FIRST_EFFECTS else _HEIGHT)
    board, reel = dataclasses.replace(one_strip("UCS1904", matrix.pixels, gamma=2.2), matrix=matrix), Reel(matrix)
    recording = Recording([reel])
    with open_connection(Target("sim", board, recording=recording)) as link:
        link.run("import random\nrandom.seed(1)")
        link.play_effect(name, _WARM_UP_FRAMES + _FRAMES, {})
    recording.finish()
    return [dots(cells, _CELL) for [(_, cells)], _ in list(reel.scenes())[-_FRAMES::_STRIDE]]


def _sheet(tiles: dict[str, Image.Image]) -> Image.Image:
    names, step = list(tiles), _WIDTH * _CELL + _MARGIN
    rows = [names[at : at + _ACROSS] for at in range(0, len(names), _ACROSS)]
    heights = [_CAPTION + max(tiles[name].height for name in row) + _MARGIN for row in rows]
    sheet = Image.new("RGB", (_MARGIN + _ACROSS * step, sum(heights)), (BACKGROUND,) * 3)
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(13)
    for number, row in enumerate(rows):
        top = sum(heights[:number])
        for column, name in enumerate(row):
            pen.text((_MARGIN + column * step, top + 2), name, "white", font)
            sheet.paste(tiles[name], (_MARGIN + column * step, top + _CAPTION))
    return sheet


def main(path: Path) -> None:
    names = sorted(EFFECTS, key=lambda name: name in FIRST_EFFECTS)
    moments = zip(*map(_scenes, names), strict=True)
    sheets = [_sheet(dict(zip(names, tiles, strict=True))) for tiles in moments]
    first, *rest = (sheet.quantize(_COLOURS, dither=Image.Dither.NONE) for sheet in sheets)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=_SCENE_MS, loop=0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
