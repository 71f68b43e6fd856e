"""Arguments for each Thumb loop, from a generator with its name. Buffers end where the loop must stop.

No count is 0: a Thumb loop takes 1 and more, and its callers see to that.
"""

import itertools
import struct

from bare_core import Writable, words

_WHOLE = 1 << 20  # the factor that changes nothing
_LANES = (1, 2, 3, 16)  # words from one pixel to the next
_WORD, _RGB, _RGBW = 1, 3, 4


def _noise(rng, size):
    """With more of the extremes than chance gives."""
    return bytes(rng.choice((0, 255, byte, byte, byte)) for byte in rng.randbytes(size))


def _run(rng, count, step=1):
    """A run's first word, and a buffer that ends with its last."""
    first = rng.randrange(max(step, 3))
    return first, Writable(_noise(rng, 4 * (first + (count - 1) * step + 1)), 4 * first)


def _curve(rng, depth):
    return struct.pack(f"<{1 << depth}H", 0, *(rng.randrange(65536) for _ in range((1 << depth) - 2)), 65535)


def _params(rng, span=(0, 0), source=0, depth=8, colours=4, chip_depth=8, dither=False, extract_white=False):
    full_gain = 32 * ((1 << chip_depth) - 1)
    gains = [rng.choice((full_gain, rng.randrange(full_gain))) for _ in range(4)]
    shifts = [32 - chip_depth * (output + 1) for output in rng.sample(range(colours), colours)] + [0] * (4 - colours)
    rounding = (0xF000, 0x800) if dither else (0, 0x8000)
    return words(*span, 1, depth, colours, source, rng.randrange(65536), *rounding, extract_white, *gains, *shifts)


def repeat(rng):
    for count, step in itertools.product((1, 2, 7, 8, 9, 15, 16, 17, 23), _LANES):
        first, run = _run(rng, count, step)
        yield run, first, step, count


def fill_table(rng):
    for colour, colours, chip_depth in (0, 3, 8), (1, 3, 10), (2, 3, 10), (3, 4, 8):
        table = Writable(rng.randbytes(1024 * (colour + 1)), 1024 * colour)
        yield table, _curve(rng, 8), _params(rng, colours=colours, chip_depth=chip_depth), colour


def look_up(rng):
    for count, colours in itertools.product((1, 2, 3, 4, 5, 8, 13), (3, 4)):
        (first, wire), source = _run(rng, count), rng.randrange(5)
        params = _params(rng, (count, first), source, colours=colours)
        yield _noise(rng, 4 * (source + count)), rng.randbytes(1024 * colours), wire, params


def compute(rng):
    shapes = (8, 3, 8), (8, 3, 10), (10, 3, 10), (8, 4, 8)  # a pixel's depth and colours, and the chip's depth
    for shape, count, dither, extract_white in itertools.product(shapes, (1, 2, 17), (False, True), (False, True)):
        (first, wire), source = _run(rng, count), rng.randrange(5)
        pixels = _noise(rng, 4 * (source + 1)) + b"\xff" * 4 + _noise(rng, 4 * count)
        params = _params(rng, (count, first), source, *shape, dither, extract_white)
        yield pixels[: 4 * (source + count)], _curve(rng, shape[0]), wire, params


def _scalings(rng):
    for count, step in itertools.product((1, 2, 5), _LANES):
        for factor in 0, rng.randrange(_WHOLE), _WHOLE - 1, _WHOLE:
            first, run = _run(rng, count, step)
            yield run, words(count, first, step), factor


def scale_bytes(rng):
    for run, span, factor in _scalings(rng):
        yield run, span, factor, rng.choice((0, factor))


def scale_tens(rng):
    for scaling, lowest in itertools.product(_scalings(rng), (0, 2)):
        yield *scaling, lowest


def reverse(rng):
    """Alone of the loops it takes a count of 0, which is a rotation by no places."""
    for count, step in itertools.product((1, 2, 3, 8, 9), _LANES):
        first, run = _run(rng, count, step)
        yield run, first, step, count
        yield run, first, step, 0


def gradient(rng):
    unit = 1 << 24
    for count, step, depth in itertools.product((1, 2, 7, 25), _LANES, (8, 10)):
        first, run = _run(rng, count, step)
        ramp = [count, first, *(rng.choice((0, unit, rng.randrange(6 * unit), 6 * unit - 1)) for _ in range(2))]
        for _ in "saturation", "value":
            start, end = (rng.choice((0, unit, rng.randrange(unit), rng.randrange(unit))) for _ in range(2))
            ramp += start, unit + int((end - start) / max(1, count - 1))
        yield run, words(*ramp), step, depth


def load(rng):
    """A stream's black has the stride 0, RGBW for an RGB strip 4, and a matrix goes backwards and down columns."""
    for layout, size in (_WORD, 4), (_RGB, 3), (_RGBW, 4):
        for count, stride in itertools.product((1, 2, 9), (size, 4, 0, -size, 5 * size, -5 * size)):
            step, lowest, reach = rng.choice(_LANES), rng.randrange(4), (count - 1) * abs(stride)
            first, run = _run(rng, count, step)
            params = words(count, first, step, lowest + reach * (stride < 0), layout)
            yield _noise(rng, lowest + reach + size), run, params, stride


def spread(rng):
    for count, repeats, step, stride in itertools.product((1, 2, 9), (1, 3), _LANES, (1, -1, 2, -2)):
        (first, wire), lowest, reach = _run(rng, count * repeats, step), rng.randrange(4), (count - 1) * abs(stride)
        params = words(count, first, step, lowest + reach * (stride < 0), repeats)
        yield _noise(rng, 4 * (lowest + reach + 1)), wire, params, stride


def transpose(rng):
    """It reads 8 or 16 words of each row, and writes 32 bit times. A 16-bit pixel has a second word elsewhere."""
    for lanes, bits, rows in itertools.product((2, 5, 8, 9, 13, 16), (24, 30, 32, 48, 64), (1, 3)):
        width = 1 + (lanes > 8)
        start, to = 4 * rng.randrange(5), width * rng.randrange(9)
        wire = Writable(rng.randbytes(to + ((rows - 1) * bits + 32) * width), to)
        params = words(rows, 4 * lanes, bits * width, width, start)
        yield rng.randbytes(start + (rows - 1) * 4 * lanes + 32 * width), to, wire, params


def add_to_sums(rng):
    for count in 1, 2, 3, 63, 64, 257:
        for sums in bytes(4), bytes((254, 254, 254, 255)), bytes(rng.randrange(255) for _ in range(4)):
            at = rng.randrange(5)
            yield _noise(rng, at + count), at, count, Writable(sums)
    for byte in b"\0", b"\xff":
        yield byte, 0, 1, Writable(bytes(4))
    yield b"\xff" * 4096, 0, 4096, Writable(bytes((254, 254, 254, 0)))  # the largest sums


def paint(rng):
    for count, stride, colours in itertools.product((1, 2, 9), (1, -1, 7, -7), (3, 4)):
        step, lowest, reach = rng.choice(_LANES), rng.randrange(4), (count - 1) * abs(stride)
        first, run = _run(rng, count, step)
        params = words(
            count, first, step, lowest + reach * (stride < 0), colours, (1 << 24) + stride, rng.randrange(256)
        )
        yield _noise(rng, lowest + reach + 1), run, params, rng.randbytes(1024)


def blur(rng):
    for count, step, share in itertools.product((1, 2, 3, 9), (4, 12), (0, 1, 77, 128)):
        at = rng.randrange(8)
        yield Writable(_noise(rng, at + (count - 1) * step + 1), at), at, step, words(count, 0, 0, 0, 0, 0, share)


def blend(rng):
    for count, colours, share in itertools.product((1, 2, 9), (3, 4), (0, 1, 77, 255, 256)):
        step, other_step = rng.choice(_LANES), rng.choice(_LANES)
        (first, run), (other_first, other) = _run(rng, count, step), _run(rng, count, other_step)
        yield run, other.data, words(count, first, step, other_first, colours, (1 << 24) + other_step, share)
    for colours, share in itertools.product((3, 4), (0, 9)):  # pixels at their goal, or too near to move
        near = [bytes(rng.choice((0, 1, 254, 255)[at : at + 2]) for at in (0, 2) * 40) for _ in range(2)]
        pixels = bytes(value * (at % 4 < colours) for at, value in enumerate(near[0]))
        yield Writable(pixels), near[1], words(20, 0, 1, 0, colours, (1 << 24) + 1, share)
