"""What everything that drives pins shares: which pins and memory it has, and the end of its life."""

import gc
import sys

from machine import Pin
from micropython import const

from ._pixels.buffer import CLOSED, PixelBuffer
from ._pixels.sequence import Pixels, later

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Self

    Sizes = Callable[[int], tuple[int, ...]]  # of the buffers, in bytes, for a number of pixels

_BOARD = getattr(sys.implementation, "_machine", "")
RP2350 = "RP2350" in _BOARD

_WIFI_PINS = (23, 24, 25, 29) if "Pico" in _BOARD and " W " in _BOARD else ()
_LARGE_BYTES = const(16_000)  # for less, it does not pay to ask first how much is free: that takes 7 ms
_HEADROOM_BYTES = const(8192)  # left for the user's program
_MOST_GARBAGE_BYTES = const(4096)
_MOST_PIXELS = const(1 << 18)

in_use: "list[Resources]" = []  # this also keeps a frame's buffers from the collector while DMA reads them
listeners: "list[Callable[[dict[str, Any]], None]]" = []  # told of each new chain of chips, and Matrix


class Device:
    _resources: "Resources"

    def show(self) -> None:
        raise NotImplementedError

    def write(self) -> None:
        """The same as `show()`, by neopixel's name."""
        self.show()

    def deinit(self) -> None:
        """Finish the frame, leave the pins at rest and free everything."""
        self._stop()
        self._resources.release()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.deinit()

    def _stop(self) -> None:
        raise NotImplementedError


class Resources:
    """One device's pins, pixels and wire. The rest of the firmware finds them here, by `resources_of`."""

    lanes: "Sequence[Pixels]" = ()  # the strip itself, or a bank's lanes
    buffers: "Sequence[PixelBuffer]" = ()  # one for each of those, and any more that close with them
    wire: "Any" = None
    size_bytes = 0

    def __init__(self, device: Device, pins: "Sequence[Any]") -> None:
        self.device, self.pins = device, tuple(pin_number(pin) for pin in pins)
        for pin in self.pins:
            if pin in _WIFI_PINS:
                raise ValueError(f"GPIO {pin} belongs to this board's Wi-Fi chip; use 0 to 22 or 26 to 28")

    def claim(self, count: int, sizes: "Sizes") -> "list[bytearray]":
        """Replace whatever drives these pins, and return buffers of `sizes(count)` bytes."""
        replaced = [other for other in in_use if any(pin in other.pins for pin in self.pins)]
        if any(other.lanes and other not in replaced for other in in_use):
            later.import_bulk_calls()  # now, as two cores or a callback must not both import
        held_bytes, self.size_bytes = sum(other.size_bytes for other in replaced), sum(sizes(count))
        buffers = None
        if _has_room(self.size_bytes, held_bytes):  # else it is hopeless, so spare the old strip
            # The old one goes first, or the new buffers would lie beyond it and split the free memory.
            for other in replaced:
                other.device.deinit()
            buffers, held_bytes = _allocate(sizes(count)), 0
        if buffers is None:
            raise MemoryError(f"{count} pixels do not fit in the free memory; {_fitting(count, sizes, held_bytes)} do")
        in_use.append(self)
        return buffers

    def release(self) -> None:
        for buffer in self.buffers:
            buffer.close()
        if self in in_use:
            in_use.remove(self)


def resources_of(target: "Any") -> Resources:
    """Of a device, or of one of its lanes."""
    for resources in in_use:
        if resources.device is target or any(lane is target for lane in resources.lanes):
            return resources
    raise RuntimeError(CLOSED)


def announce(**chain: "Any") -> None:
    for listener in listeners:
        listener(chain)


def pin_number(pin: "Any") -> int:
    """The GPIO number of a `Pin`, or of anything that `Pin()` takes."""
    try:
        # A Pin tells its number only in its text.
        return int(str(Pin(pin))[len("Pin(GPIO") :].replace(")", ",").split(",")[0])
    except (ValueError, TypeError):
        raise ValueError(f"{pin} is not a GPIO of this chip")


def packing_tightly(work: "Callable[..., Any]", *arguments: "Any") -> "Any":
    """Collect often while `work` runs. What it keeps then fills gaps, and leaves more in one piece for buffers."""
    threshold = gc.threshold()
    gc.collect()
    gc.threshold(_MOST_GARBAGE_BYTES)
    try:
        return work(*arguments)
    finally:
        gc.threshold(threshold)


def _has_room(size_bytes: int, held_bytes: int = 0) -> bool:
    if size_bytes < _LARGE_BYTES:
        return True
    gc.collect()
    return size_bytes <= gc.mem_free() + held_bytes


def _allocate(sizes: "tuple[int, ...]") -> "list[bytearray] | None":
    gc.collect()
    try:
        return [bytearray(size) for size in sizes]
    except MemoryError:
        return None


def _fitting(count: int, sizes: "Sizes", held_bytes: int) -> int:
    """How many pixels fit, found by trying, as free memory may lie in pieces. `held_bytes` count as free."""
    fits, too_many = 0, min(count, _MOST_PIXELS)
    while too_many - fits > 1:
        middle = (fits + too_many) // 2
        wanted = sizes(middle) + (_HEADROOM_BYTES,)
        lacking = tuple(size - size * held_bytes // sum(wanted) for size in wanted)
        if sum(wanted) <= held_bytes or (_has_room(sum(lacking)) and _allocate(lacking)):
            fits = middle
        else:
            too_many = middle
    return fits
