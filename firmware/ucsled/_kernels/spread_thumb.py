"""spread.py in Thumb, for counts and repeats of 1 and more."""

import micropython
from micropython import const

# The fields of `params`, in bytes.
_COUNT = const(4 * 0)
_FIRST = const(4 * 1)
_STEP = const(4 * 2)
_FROM = const(4 * 3)
_REPEATS = const(4 * 4)


@micropython.asm_thumb
def spread(r0, r1, r2, r3) -> int:  # source, wire, params, stride
    ldr(r4, [r2, _FROM])
    lsl(r4, r4, 2)
    add(r0, r0, r4)
    ldr(r4, [r2, _FIRST])
    lsl(r4, r4, 2)
    add(r1, r1, r4)
    lsl(r3, r3, 2)
    ldr(r6, [r2, _STEP])
    lsl(r6, r6, 2)
    ldr(r7, [r2, _COUNT])
    ldr(r2, [r2, _REPEATS])
    label(WORD)
    ldr(r4, [r0, 0])
    mov(r5, r2)
    label(AGAIN)
    str(r4, [r1, 0])
    add(r1, r1, r6)
    sub(r5, 1)
    bne(AGAIN)
    add(r0, r0, r3)
    sub(r7, 1)
    bne(WORD)
