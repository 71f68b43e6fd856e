"""Turns the wire words of a bank's lanes into bit times, in viper. transpose_thumb.py has the same for Arm cores."""

import micropython
from micropython import const

# The fields of `params`.
_ROWS = const(0)
_ROW_BYTES = const(1)  # from one row of wire words, one for each lane, to the next
_PIXEL_BYTES = const(2)  # from one row's bit times to the next's
_WIDTH = const(3)  # bytes for each bit time: 1 for up to 8 lanes, else 2
_FROM = const(4)  # the first row, in bytes


@micropython.viper
def transpose(place: ptr32, to: int, wire: ptr8, params: ptr32) -> object:
    """Write the rows at `place` into `wire`, from byte `to` on. Bit k of a bit time is lane k's.

    For each 8 words, three rounds swap blocks of 4, 2 and 1 bits between them, which transposes four 8 x 8 squares
    at once. It reads 8 words even of fewer lanes, and stores all 32 bit times: the next row overwrites
    those that the chip does not have. `place` has a register, so it serves for reading and for writing.
    """
    rows = int(place) + params[_FROM]
    start = int(wire) + to
    width = params[_WIDTH]
    fours = 0x0F0F0F0F
    twos = 0x33333333
    ones = twos ^ (twos << 1)  # as a literal it would be too big for viper
    for eight in range(width):
        row = rows + 32 * eight
        at = start + eight
        count = params[_ROWS]
        while count:
            place = ptr32(row)
            to = (place[0] >> 4 ^ place[4]) & fours  # `to` has the other register, and now holds what is swapped
            a = to << 4 ^ place[0]
            e = to ^ place[4]
            to = (place[1] >> 4 ^ place[5]) & fours
            b = to << 4 ^ place[1]
            f = to ^ place[5]
            to = (place[2] >> 4 ^ place[6]) & fours
            c = to << 4 ^ place[2]
            g = to ^ place[6]
            to = (place[3] >> 4 ^ place[7]) & fours
            d = to << 4 ^ place[3]
            h = to ^ place[7]

            # The other two rounds stay within four words: first those of the top bits, then the rest.
            for half in range(2):
                to = (e >> 2 ^ g) & twos
                e = to << 2 ^ e
                g = to ^ g
                to = (f >> 2 ^ h) & twos
                f = to << 2 ^ f
                h = to ^ h
                to = (g >> 1 ^ h) & ones
                g = to << 1 ^ g
                h = to ^ h
                to = (e >> 1 ^ f) & ones
                e = to << 1 ^ e
                f = to ^ f

                place = ptr32(at + 4 * half * width)
                to = 24
                while to >= 0:
                    if width == 1:
                        ptr8(place)[0] = h >> to
                        ptr8(place)[1] = g >> to
                        ptr8(place)[2] = f >> to
                        ptr8(place)[3] = e >> to
                        place = ptr32(int(place) + 8)
                    else:
                        ptr8(place)[0] = h >> to
                        ptr8(place)[2] = g >> to
                        ptr8(place)[4] = f >> to
                        ptr8(place)[6] = e >> to
                        place = ptr32(int(place) + 16)
                    to -= 8
                e = a
                f = b
                g = c
                h = d
            row += params[_ROW_BYTES]
            at += params[_PIXEL_BYTES]
            count -= 1
