"""Plays the show that `ucsled deploy --show` or `--text` stored on this Pico."""

import time

from micropython import const

from ._chain import Chain
from ._common.files import located
from ._common.show_format import FILE
from ._pixels.loading import RGB, RGBW, Source
from ._show.reader import Reader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_AGAIN = "store it again with `ucsled deploy --show`"
_MOST_SKIPPED = const(7)  # in a row, so that a show that is too fast to unpack is still seen
_MOST_LATE_US = const(10_000_000)  # beyond this, lost time is not made up


def play(target: "Any", path: str = FILE, frames: "int | None" = None) -> None:
    """Loop the show on a strip, a bank or a list of them, laid end to end: for ever, or for so many `frames`.

    Where the strips cannot keep its pace, frames are skipped.
    """
    chain = Chain(target)
    try:
        with open(located(path), "rb") as file:
            _play(chain, Reader(file), frames)
    except OSError:
        raise OSError(f"{path} is missing or unreadable; {_AGAIN}")
    except ValueError as error:
        raise ValueError(f"{path} cannot be played: {error}; {_AGAIN}")


def _play(chain: Chain, reader: Reader, frames: "int | None") -> None:
    source = Source(reader.frame, RGBW if reader.colours == 4 else RGB)
    due_us: Any = None
    skipped = 0
    while frames is None or frames > 0:
        lasts_us = reader.next()
        if frames is not None:
            frames -= 1
        late_us = 0 if due_us is None else time.ticks_diff(time.ticks_us(), due_us)
        if late_us > lasts_us and skipped < _MOST_SKIPPED and frames != 0:
            skipped += 1
        else:
            skipped = 0
            chain.load(source, 0, reader.pixels)
            if due_us is None or late_us > _MOST_LATE_US:
                due_us = time.ticks_us()
            _sleep_until(due_us)
            chain.show()
        due_us = time.ticks_add(due_us, lasts_us)
    for output in chain.outputs:
        output.wait()


def _sleep_until(due_us: "Any") -> None:
    # Only `sleep_ms` rests the CPU and takes Ctrl-C.
    time.sleep_ms(max(0, time.ticks_diff(due_us, time.ticks_us()) // 1000 - 1))
    time.sleep_us(max(0, time.ticks_diff(due_us, time.ticks_us())))
