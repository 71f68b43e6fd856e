"""The loops over a field: one byte for each pixel."""

import micropython


@micropython.viper
def add(at: int, field: ptr8, amount: int) -> object:
    """Add `amount` to each byte before `at`, and stop at 0 and 255."""
    while at > 0:
        at -= 1
        value = field[at] + amount
        if value >> 8:
            value = 0 if value < 0 else 255
        field[at] = value


@micropython.viper
def wave(
    at: int, angle: int, field: ptr8, count: int, width: int, sine: ptr8, step_x: int, step_y: int, weight: int
) -> object:
    """Mix a wave into the rows from byte `at` on. Angles are in 1 / 2**16 of a turn, and `weight` in 1 / 256."""
    while at < count:
        row_end = at + width
        next_angle = (angle + step_y) & 0xFFFF
        while at < row_end:
            value = field[at]
            field[at] = value + (((sine[angle >> 8 & 255] - value) * weight + 128) >> 8)
            angle += step_x
            at += 1
        angle = next_angle
