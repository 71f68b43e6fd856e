"""Gradient noise, with a random height at each lattice point too, so that those are not all mid-grey.

Along a row only x changes. So the four corners of each lattice column collapse to one straight line, and a pixel is a
blend of the lines to its left and right. No value needs more than 32 bits, and of a hash only the lowest 32 are read.
"""

import micropython
from micropython import const

_CELL = const(256)
_LAST_CELL = const(0xFFFF)  # the lattice repeats after it

# Odd numbers with well-mixed bits.
_HASH_X = const(0x2C1B3C6D)
_HASH_Y = const(0x297A2D39)
_HASH_Z = const(0x1B873593)
_HASH_MIX = const(0x3D4D51CB)
_TOP_17 = const(0x1FFFF)  # what is left of 32 bits after a shift by 15

# A corner's hash has two pairs of 6-bit values: `xy`, its slopes in x and y, and `zh`, its slope in z and its height.
_PAIR = const(0x3F003F)  # one multiplication weighs both
_ZERO = const(63 * _CELL // 2)  # the middle of such a value, once weighed

# The parts of the curves.
_EASE = const(0)  # the far side's weight in 1 / 256, for each place in a cell
_CONTRAST = const(256)  # the byte for each height; it bends towards 0 and 255, where clipping would leave flat patches
_HEIGHTS = const(1856)  # the corners' slopes reach 768 either way, their heights 128, and the rest is for rounding
_BEND = const(512)  # heights from the middle to the extreme
_MIDDLE = const(_CONTRAST + _HEIGHTS // 2)
CURVES_BYTES = const(_CONTRAST + _HEIGHTS)


@micropython.viper
def fill_curves(curves: ptr8) -> object:
    for place in range(_CELL):
        eased = place * place * (3 * _CELL - 2 * place) + 0x8000 >> 16
        curves[_EASE + place] = eased - (eased >> 8)
    for height in range(_HEIGHTS // 2):
        rest = _BEND - height if height < _BEND else 0
        short = rest * rest * rest >> 20  # of the extreme
        curves[_MIDDLE + height] = 255 - short + (short >> 7)
        curves[_MIDDLE - 1 - height] = short - (short >> 7)


@micropython.viper
def noise(field: ptr8, curves: ptr8, count: int, width: int, x: int, y: int, z: int, step: int) -> object:
    """`count` is a multiple of `width`. Heights are in 1 / 2**16 of a place in the contrast curve."""
    at = 0
    near_z = (z >> 8 & _LAST_CELL) * _HASH_Z
    far_z = ((z >> 8) + 1 & _LAST_CELL) * _HASH_Z
    z &= _CELL - 1
    far_z_weight = curves[_EASE + z]
    near_z_weight = _CELL - far_z_weight
    bias = _ZERO * (z - far_z_weight + (1 << 6))  # of the slopes in z and the heights
    while at < count:
        near_y = (y >> 8 & _LAST_CELL) * _HASH_Y
        far_y = ((y >> 8) + 1 & _LAST_CELL) * _HASH_Y
        near_dy = y & _CELL - 1
        far_y_weight = curves[_EASE + near_dy]
        row_end = at + width
        column = x >> 8  # the next to collapse
        dx = (x & _CELL - 1) + 2 * _CELL  # from the left column, which is two before that
        slope = 0  # the right column's line
        height = 0
        while at < row_end:
            if dx >= 3 * _CELL:  # a long step passes columns that no pixel needs
                column += (dx >> 8) - 2
                dx = (dx & _CELL - 1) + 2 * _CELL
            left_slope = slope
            left = height
            slope = 0
            height = 0
            seed = (column & _LAST_CELL) * _HASH_X
            row = near_y
            dy = near_dy
            weight = _CELL - far_y_weight
            while True:  # for each side in y, blend its two corners in z
                near = seed + row + near_z
                near = (near ^ (near >> 15 & _TOP_17)) * _HASH_MIX >> 4
                far = seed + row + far_z
                far = (far ^ (far >> 15 & _TOP_17)) * _HASH_MIX >> 4
                xy = (near >> 6 & _PAIR) * near_z_weight + (far >> 6 & _PAIR) * far_z_weight
                far = (far & _PAIR) * far_z_weight
                zh = (near & _PAIR) * near_z_weight + far
                slope += (xy >> 16) * weight
                height += (
                    ((xy & 0xFFFF) - _ZERO) * dy + (zh >> 16) * z - (far >> 16 << 8) + ((zh & 0xFFFF) << 6) - bias >> 4
                ) * weight
                if dy < 0:
                    break
                row = far_y
                dy -= _CELL
                weight = far_y_weight
            slope = (slope >> 4) - (_ZERO << 4)
            column += 1
            dx -= _CELL

            gap_slope = slope - left_slope  # from the left line up to the right one
            gap = height - (slope << 8) - left + gap_slope * dx
            left += left_slope * dx + (_MIDDLE << 16)
            gap_slope *= step
            left_slope *= step
            while dx < _CELL:
                field[at] = curves[left + (gap >> 8) * curves[_EASE + dx] >> 16]
                at += 1
                if at == row_end:
                    break
                left += left_slope
                gap += gap_slope
                dx += step
        y += step
