"""draw.py in Thumb. A gradient has a count of 1 or more."""

import micropython
from micropython import const

# The fields of a ramp, in bytes.
_COUNT = const(4 * 0)
_FIRST = const(4 * 1)
_HUE = const(4 * 2)
_HUE_CHANGE = const(4 * 3)
_SATURATION = const(4 * 4)
_SATURATION_CHANGE = const(4 * 5)
_VALUE = const(4 * 6)
_VALUE_CHANGE = const(4 * 7)
_UNIT_BITS = const(24)

# Instructions that MicroPython's assembler lacks.
_UXTH_R5_R4 = const(0xB2A5)  # uxth r5, r4
_ADD_R0_R10 = const(0x4450)  # add r0, r10
_CMP_R0_R12 = const(0x4560)  # cmp r0, r12


@micropython.asm_thumb
def reverse(r0, r1, r2, r3) -> int:  # words, first, step, count
    lsl(r1, r1, 2)
    add(r0, r0, r1)
    lsl(r2, r2, 2)
    sub(r3, 1)
    ble(END)
    mul(r3, r2)
    add(r1, r0, r3)  # the last

    label(PAIR)
    ldr(r4, [r0, 0])
    ldr(r5, [r1, 0])
    str(r5, [r0, 0])
    str(r4, [r1, 0])
    add(r0, r0, r2)
    sub(r1, r1, r2)
    cmp(r1, r0)
    bhi(PAIR)
    label(END)


@micropython.asm_thumb
def gradient(r0, r1, r2, r3) -> int:  # words, ramp, step, depth
    # In the loop: r2 the hue, r8 the saturation, r9 the value, r10 the step, r11 the top and the span, r12 the end,
    # and lr whether the saturation or the value changes.
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r4, r5, r6, r7})
    ldr(r4, [r1, _FIRST])
    lsl(r4, r4, 2)
    add(r0, r0, r4)
    lsl(r2, r2, 2)
    mov(r10, r2)
    ldr(r4, [r1, _COUNT])
    mul(r4, r2)
    add(r4, r4, r0)
    mov(r12, r4)
    ldr(r5, [r1, _SATURATION_CHANGE])
    ldr(r6, [r1, _VALUE_CHANGE])
    mov(r7, 1)
    lsl(r7, r7, _UNIT_BITS)
    eor(r5, r7)
    eor(r6, r7)
    orr(r5, r6)
    mov(lr, r5)
    ldr(r2, [r1, _HUE])
    ldr(r5, [r1, _SATURATION])
    ldr(r6, [r1, _VALUE])

    label(SHADE)
    mov(r8, r5)
    mov(r9, r6)
    lsr(r6, r6, 10)
    mov(r4, r6)
    lsl(r4, r3)
    sub(r4, r4, r6)
    lsr(r4, r4, 9)  # top, 32 to a level
    lsr(r5, r5, 9)
    mul(r5, r4)
    lsr(r5, r5, 15)  # span
    lsl(r4, r4, 16)
    orr(r4, r5)
    mov(r11, r4)

    label(PIXEL)
    mov(r4, r11)
    data(2, _UXTH_R5_R4)
    lsr(r4, r4, 16)
    lsl(r6, r2, 32 - _UNIT_BITS)
    lsr(r6, r6, 17)
    mul(r6, r5)
    lsr(r6, r6, 15)  # move
    add(r4, 16)
    sub(r5, r4, r5)  # low

    # In each third of a turn one colour stays low. Of the two after it, r4 leads and r6 follows.
    lsr(r7, r2, _UNIT_BITS + 1)  # the third; its second half sets the carry
    bcs(FALLING)
    add(r6, r5, r6)
    b(LEVELS)
    label(FALLING)
    sub(r4, r4, r6)
    add(r6, r4, r6)
    label(LEVELS)
    lsr(r4, r4, 5)
    lsr(r5, r5, 5)
    lsr(r6, r6, 5)
    cmp(r7, 1)
    beq(RED_LOW)
    bhi(GREEN_LOW)
    lsl(r4, r3)
    orr(r4, r6)
    lsl(r4, r3)
    orr(r4, r5)
    b(STORE)
    label(RED_LOW)
    lsl(r5, r3)
    orr(r4, r5)
    lsl(r4, r3)
    orr(r4, r6)
    b(STORE)
    label(GREEN_LOW)
    lsl(r6, r3)
    orr(r6, r5)
    lsl(r6, r3)
    orr(r4, r6)
    label(STORE)
    str(r4, [r0, 0])
    data(2, _ADD_R0_R10, _CMP_R0_R12)
    beq(END)

    ldr(r4, [r1, _HUE_CHANGE])
    add(r2, r2, r4)
    mov(r7, 6)
    lsl(r7, r7, _UNIT_BITS)
    cmp(r2, r7)
    bcc(IN_TURN)
    sub(r2, r2, r7)
    label(IN_TURN)
    mov(r4, lr)
    cmp(r4, 0)
    beq(PIXEL)
    mov(r7, 1)
    lsl(r7, r7, _UNIT_BITS)
    mov(r5, r8)
    ldr(r4, [r1, _SATURATION_CHANGE])
    add(r5, r5, r4)
    sub(r5, r5, r7)
    mov(r6, r9)
    ldr(r4, [r1, _VALUE_CHANGE])
    add(r6, r6, r4)
    sub(r6, r6, r7)
    b(SHADE)

    label(END)
    pop({r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)
