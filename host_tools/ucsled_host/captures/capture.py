"""What every capture reader offers."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from ..chips.edges import Edges
from ..errors import UcsledError
from ..files.limits import CAPTURE_BYTES
from ..files.text import encoding_of

UNEVEN_RATES_MHZ = (1.5, 3, 6, 7.5, 12, 15, 16, 24, 30, 32, 48, 60, 64, 75, 80, 96, 120, 150, 160, 400)
"""Analysers' rates whose period a file may have to round."""
LONGEST_NS = 1e15


class Capture(ABC):
    channels: list[str]
    sample_ns: float | None = None
    """The time between samples, where the file states it."""
    rounding_ns: float = 0
    """How finely the file writes its times."""
    progress = 0.0
    """The share of the file that `pieces` has read."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @abstractmethod
    def pieces(self, channels: Sequence[int]) -> Iterator[Edges]:
        """Channel n is pin n % 32. The first edge is no change: it gives the levels at the start."""

    def notes(self, channel: int) -> list[str]:
        """Sentences on what was assumed in reading a channel."""
        return []

    def high_volts(self, channel: int) -> float | None:
        """Where the file has volts."""
        return None

    def _damaged(self, cause: str) -> UcsledError:
        return UcsledError(f"{self.path}: {cause}")


class FileCapture(Capture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._size = path.stat().st_size
        CAPTURE_BYTES.check(self._size, path)


class TextCapture(FileCapture):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with path.open("rb") as file:
            self._encoding = encoding_of(file.read(4))

    def _open(self) -> IO[str]:
        return self.path.open(encoding=self._encoding, errors="replace")

    def _share_read(self, file: IO[str]) -> float:
        return os.lseek(file.fileno(), 0, os.SEEK_CUR) / self._size


def parse_hz(text: str) -> float | None:
    """125000000, 125e6, 125M and 125 MHz are all the same."""
    match = re.fullmatch(r"\s*(\d[\d_]*\.?\d*(?:e\+?\d+)?)\s*([kmg]?)(?:hz)?\s*", text.lower())
    if not match:
        return None
    rate_hz = float(match[1].replace("_", "")) * {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[match[2]]
    return rate_hz if 1e-3 <= rate_hz <= 1e15 else None
