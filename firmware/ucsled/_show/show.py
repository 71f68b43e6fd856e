"""A stored show on its pixels, as a source."""

from micropython import const

from .._chain import Chain
from .._common.files import located
from .._common.show_format import FILE
from .._pixels import loading
from .._source import REST_US, Source
from .reader import Header, Readers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_AGAIN = "store it again with `ucsled deploy"
_MOST_SKIPPED = const(7)  # in a row, so that a show that is too fast to unpack is still seen
_MOST_LATE_US = const(10_000_000)  # beyond this, lost time is not made up


class Show(Source):
    """It loops for ever, or ends after so many `frames`. Those whose time has passed are skipped."""

    def __init__(self, chain: Chain, path: str, readers: Readers, frames: "int | None" = None) -> None:
        self._chain, self._path, self._readers, self._frames_left = chain, path, readers, frames
        self._file: Any = None
        self.ended = frames is not None and frames <= 0
        try:
            with open(located(path), "rb") as file:
                self._header = Header(file)
        except (OSError, ValueError) as error:
            raise self._explained(error)
        readers.expect(self._header)
        self.moves = self._header.frames > 1

    def still(self) -> "Still":
        """Its first frame, which takes less memory than a reader."""
        try:
            self.start()
            self._unpack()
        finally:
            self.stop()
        return Still(self._chain, self._reader.frame[: self._header.pixels * self._header.colours], self._header)

    def start(self) -> None:
        self._reader = self._readers.take()
        self._picture = _picture(self._reader.frame, self._header)
        self._left_us = 0  # of the frame that the reader holds
        try:
            self._file = open(located(self._path), "rb")  # noqa: SIM115
            self._reader.open(self._file, self._header)
        except OSError as error:
            raise self._explained(error)

    def draw(self, passed_us: int) -> int:
        self._left_us -= passed_us
        unpacked = 0
        while self._left_us <= 0 and unpacked <= _MOST_SKIPPED and not self.ended:
            self._unpack()
            unpacked += 1
        if self._left_us < -_MOST_LATE_US:
            self._left_us = 0
        self._chain.load(self._picture, 0, self._header.pixels)
        return max(0, self._left_us)

    def stop(self) -> None:
        if self._file:
            self._file.close()
            self._readers.give_back(self._reader)
            self._file = None

    def _unpack(self) -> None:
        try:
            self._left_us += self._reader.next()
        except (OSError, ValueError) as error:
            raise self._explained(error)
        if self._frames_left is not None:
            self._frames_left -= 1
            self.ended = self._frames_left <= 0

    def _explained(self, error: Exception) -> Exception:
        again = _AGAIN + (" --show`" if self._path == FILE else "`")
        if isinstance(error, OSError):
            return OSError(f"{self._path} is missing or unreadable; {again}")
        return ValueError(f"{self._path} cannot be played: {error}; {again}")


class Still(Source):
    def __init__(self, chain: Chain, frame: bytearray, header: Header) -> None:
        self._chain, self._picture, self._pixels = chain, _picture(frame, header), header.pixels

    def draw(self, passed_us: int) -> int:
        self._chain.load(self._picture, 0, self._pixels)
        return REST_US


def _picture(frame: bytearray, header: Header) -> loading.Source:
    return loading.Source(frame, loading.RGBW if header.colours == 4 else loading.RGB)
