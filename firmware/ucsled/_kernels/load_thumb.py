"""load.py in Thumb, for counts of 1 and more."""

import micropython
from micropython import const

# The fields of `params`, in bytes.
_COUNT = const(4 * 0)
_FIRST = const(4 * 1)
_STEP = const(4 * 2)
_OFFSET = const(4 * 3)
_LAYOUT = const(4 * 4)

_WORD = const(1)
_RGB = const(3)


@micropython.asm_thumb
def load(r0, r1, r2, r3) -> int:  # source, words, params, stride
    ldr(r4, [r2, _OFFSET])
    add(r0, r0, r4)
    ldr(r4, [r2, _FIRST])
    lsl(r4, r4, 2)
    add(r1, r1, r4)
    ldr(r6, [r2, _STEP])
    lsl(r6, r6, 2)
    ldr(r7, [r2, _LAYOUT])
    ldr(r2, [r2, _COUNT])
    cmp(r7, _RGB)
    bne(FOUR_BYTES)

    label(THREE_BYTES)
    ldrb(r4, [r0, 0])  # red
    lsl(r4, r4, 8)
    ldrb(r5, [r0, 1])  # green
    orr(r4, r5)
    lsl(r4, r4, 8)
    ldrb(r5, [r0, 2])  # blue
    orr(r4, r5)
    str(r4, [r1, 0])
    add(r0, r0, r3)
    add(r1, r1, r6)
    sub(r2, 1)
    bne(THREE_BYTES)
    b(END)

    label(FOUR_BYTES)  # a word and RGBW differ in the places of the first and the third byte
    ldrb(r4, [r0, 1])
    strb(r4, [r1, 1])
    ldrb(r4, [r0, 3])
    strb(r4, [r1, 3])
    ldrb(r4, [r0, 0])
    ldrb(r5, [r0, 2])
    cmp(r7, _WORD)
    beq(AS_IT_IS)
    strb(r5, [r1, 0])
    strb(r4, [r1, 2])
    b(NEXT)
    label(AS_IT_IS)
    strb(r4, [r1, 0])
    strb(r5, [r1, 2])
    label(NEXT)
    add(r0, r0, r3)
    add(r1, r1, r6)
    sub(r2, 1)
    bne(FOUR_BYTES)
    label(END)
