"""GIF, PNG, WebP, JPEG and BMP files, still or animated."""

import logging
import struct
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, ImageOps, ImageSequence
from PIL.GifImagePlugin import GifImageFile

from ..errors import UcsledError, within
from ..files import limits
from .picture_outline import gif_outline, png_outline

MAGIC_BYTES = 12
_MAGICS = {b"GIF8": "GIF", b"\x89PNG": "PNG", b"\xff\xd8\xff": "JPEG", b"BM": "BMP"}
UNTIMED_S = 0.1  # as browsers show a GIF or WebP frame of 10 ms or less
_PILLOW_ERRORS = (OSError, ValueError, SyntaxError, EOFError, IndexError, struct.error, UserWarning)
_OUTLINES = {"GIF": gif_outline, "PNG": png_outline}
_GIF_KEEP = 1  # the disposal that leaves a frame in place
_BAND_PIXELS = 1 << 20
_UPRIGHT, _SIDEWAYS = 1, (5, 6, 7, 8)  # Exif's orientations


def format_of(head: bytes) -> str | None:
    """Pillow's name for the format of a file that starts so."""
    if (head[:4], head[8:12]) == (b"RIFF", b"WEBP"):
        return "WEBP"
    return next((name for magic, name in _MAGICS.items() if head.startswith(magic)), None)


class Picture:
    def __init__(self, path: Path, form: str) -> None:
        self._path, self._form = path, form
        self._photo = form in ("JPEG", "WEBP")
        self._stills: dict[tuple[int, int], tuple[NDArray[np.uint8], float]] = {}
        self.frames = 0
        self.size = (0, 0)
        limits.PICTURE_BYTES.check(path.stat().st_size, path)
        with path.open("rb") as file, within(str(path)):
            outline = _OUTLINES[form](file) if form in _OUTLINES else None
            if outline and outline.frames:
                _check_size(outline.size, outline.frames)
        for image, _ in self._images():
            self.frames, self.size = self.frames + 1, _turned(image.size, self._orientation(image))
        # Pillow takes a file for whole that stops in the head of a frame.
        if not self.frames or (outline and not outline.ended and self.frames < outline.frames):
            raise UcsledError(f"{path} is damaged: it is cut short after frame {self.frames}")
        if outline and not outline.ended:
            logging.getLogger("ucsled").warning(
                f"{path} has no end mark after frame {self.frames}, so it may be cut short there."
            )

    def read(self, width: int, height: int) -> Iterator[tuple[NDArray[np.uint8], float]]:
        """Each frame as rows of RGB at this size, with its time in seconds. Transparent is dark."""
        size = width, height
        if size in self._stills:  # a loop cannot wait for a photo to be decoded each time
            yield self._stills[size]
            return
        for image, seconds in self._images():
            orientation = self._orientation(image)
            small = _scaled(image, _turned(size, orientation))
            if orientation != _UPRIGHT:
                small.getexif()[ExifTags.Base.Orientation] = orientation
                ImageOps.exif_transpose(small, in_place=True)
            frame = np.asarray(small), seconds
            if self.frames == 1:
                self._stills[size] = frame
            yield frame

    def _images(self) -> Iterator[tuple[Image.Image, float]]:
        try:
            # What Pillow warns of in a photo is its camera's notes, and in a PNG its frames.
            with warnings.catch_warnings(action="ignore" if self._photo else "error"):
                warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # the limits here take its place
                file = Image.open(self._path, formats=[self._form])
            with file:
                with within(str(self._path)):
                    _check_size(file.size, getattr(file, "n_frames", 1) if self._form == "WEBP" else 1)
                    if self._form == "WEBP":  # its decoder holds four copies
                        limits.WEBP_PIXELS.check(file.width * file.height)
                # An animated PNG may start with a picture for programs that cannot animate, and a
                # camera's JPEG may go on with previews.
                first, stop = int(file.info.get("default_image", 0)), 1 if self._form == "JPEG" else None
                for image in islice(ImageSequence.Iterator(file), first, stop):
                    image.load()
                    if isinstance(image, GifImageFile):
                        image.disposal_method = _GIF_KEEP  # else Pillow gives it to a next frame that names none
                    duration_ms = image.info.get("duration") or 0
                    timed = duration_ms > (0 if self._form == "PNG" else 10)
                    yield image, duration_ms / 1000 if timed else UNTIMED_S
        except Image.DecompressionBombError:
            raise limits.PICTURE_PIXELS.refusal(self._path) from None
        except _PILLOW_ERRORS as error:
            raise UcsledError(f"{self._path} is damaged: {error}") from None

    def _orientation(self, image: Image.Image) -> int:
        """How its camera was held, if that can be read."""
        try:
            with warnings.catch_warnings(action="ignore"):
                found = image.getexif().get(ExifTags.Base.Orientation) if self._photo else None
        except (*_PILLOW_ERRORS, TypeError):
            return _UPRIGHT
        return found if isinstance(found, int) else _UPRIGHT


def _check_size(size: tuple[int, int], frames: int) -> None:
    pixels = size[0] * size[1]
    (limits.FRAME_PIXELS if frames > 1 else limits.PICTURE_PIXELS).check(pixels)
    limits.PICTURE_SIDE.check(max(size))
    limits.ANIMATION_FRAMES.check(frames)
    limits.ANIMATION_PIXELS.check(pixels * frames)


def _turned(size: tuple[int, int], orientation: int) -> tuple[int, int]:
    return size[::-1] if orientation in _SIDEWAYS else size


def _scaled(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    """RGB on black. It is narrowed a band of rows at a time, so that a photo is never copied whole."""
    width, rows = size[0], _BAND_PIXELS // max(image.width, size[0]) + 1
    narrow = Image.new("RGB", (width, image.height))
    for top in range(0, image.height, rows):
        band = image.crop((0, top, image.width, min(top + rows, image.height)))
        if band.mode.startswith("I"):  # 16-bit grey, which Pillow would clip
            band = Image.fromarray((np.asarray(band) >> 8).astype(np.uint8))
        if band.has_transparency_data:
            band = Image.alpha_composite(Image.new("RGBA", band.size, "black"), band.convert("RGBA"))
        narrow.paste(band.convert("RGB").resize((width, band.height), Image.Resampling.BOX), (0, top))
    return narrow.resize(size, Image.Resampling.BOX)
