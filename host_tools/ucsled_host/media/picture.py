"""GIF and PNG files, still or animated."""

import io
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageSequence

from ..errors import UcsledError

_ENDINGS = {b"GIF8": b"\0;", b"\x89PNG": b"IEND"}
MAGICS = tuple(_ENDINGS)
_TAIL_BYTES = 4096
_UNTIMED_S = 0.1  # as browsers show a GIF frame of 10 ms or less
_PILLOW_ERRORS = (OSError, ValueError, SyntaxError, EOFError, IndexError, struct.error, UserWarning)


class Picture:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.frames = 0
        self.size = (0, 0)
        for image, _ in self._images():
            self.frames, self.size = self.frames + 1, image.size
        # Pillow takes a file for whole that stops between two frames.
        with path.open("rb") as file:
            ending = _ENDINGS[file.read(4)]
            file.seek(max(0, file.seek(0, io.SEEK_END) - _TAIL_BYTES))
            tail = file.read()
        if not (ending in tail if ending == b"IEND" else tail.rstrip(b"\0\r\n\x1a ").endswith(ending)):
            raise UcsledError(f"{path} is damaged: it is cut short after frame {self.frames}")

    def read(self, width: int, height: int) -> Iterator[tuple[NDArray[np.uint8], float]]:
        """Each frame as rows of RGB at this size, with its time in seconds. Transparent is dark."""
        for image, seconds in self._images():
            if image.mode.startswith("I"):  # 16-bit grey, which Pillow would clip
                image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
            flat = Image.alpha_composite(Image.new("RGBA", image.size, "black"), image.convert("RGBA"))
            yield np.asarray(flat.convert("RGB").resize((width, height), Image.Resampling.BOX)), seconds

    def _images(self) -> Iterator[tuple[Image.Image, float]]:
        try:
            with warnings.catch_warnings(action="error"):
                file = Image.open(self._path, formats=("GIF", "PNG"))
            with file:
                for image in ImageSequence.Iterator(file):
                    image.load()
                    duration_ms = image.info.get("duration") or 0
                    yield (image, duration_ms / 1000 if duration_ms > 10 * (file.format == "GIF") else _UNTIMED_S)
        except (Image.DecompressionBombError, Image.DecompressionBombWarning):
            raise UcsledError(f"{self._path} has over {Image.MAX_IMAGE_PIXELS} pixels; scale it down") from None
        except _PILLOW_ERRORS as error:
            raise UcsledError(f"{self._path} is damaged: {error}") from None
