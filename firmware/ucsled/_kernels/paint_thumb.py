"""paint.py in Thumb, for counts of 1 and more."""

import micropython
from micropython import const

# The fields of `params`, in bytes.
_COUNT = const(4 * 0)
_FIRST = const(4 * 1)
_STEP = const(4 * 2)
_OFFSET = const(4 * 3)
_COLOURS = const(4 * 4)
_STRIDE = const(4 * 5)
_AMOUNT = const(4 * 6)

# Instructions that MicroPython's assembler lacks.
_LDR_R4_R3_R4 = const(0x591C)  # ldr r4, [r3, r4]
_LDRB_R6_R0_R2 = const(0x5C86)  # ldrb r6, [r0, r2]
_UXTB_R4_R4 = const(0xB2E4)  # uxtb r4, r4
_ASR_R4_R4_8 = const(0x1224)  # asrs r4, r4, #8
_ADD_R0_R12 = const(0x4460)  # add r0, r12
_ADD_R1_LR = const(0x4471)  # add r1, lr
_ADD_R4_R8 = const(0x4444)  # add r4, r8
_ADD_R6_R8 = const(0x4446)  # add r6, r8
_CMP_R4_R11 = const(0x455C)  # cmp r4, r11
_CMP_R0_R10 = const(0x4550)  # cmp r0, r10


@micropython.asm_thumb
def paint(r0, r1, r2, r3) -> int:  # field, words, params, palette
    ldr(r4, [r2, _OFFSET])
    add(r0, r0, r4)
    ldr(r4, [r2, _FIRST])
    lsl(r4, r4, 2)
    add(r1, r1, r4)
    ldr(r4, [r2, _STEP])
    lsl(r4, r4, 2)
    mov(lr, r4)
    ldr(r4, [r2, _STRIDE])
    mov(r5, 1)
    lsl(r5, r5, 24)
    sub(r4, r4, r5)  # less its bias
    mov(r12, r4)
    sub(r5, 1)  # the mask: no white
    ldr(r4, [r2, _COLOURS])
    cmp(r4, 3)
    beq(MASKED)
    mov(r5, 0)
    mvn(r5, r5)
    label(MASKED)
    ldr(r6, [r2, _AMOUNT])
    ldr(r7, [r2, _COUNT])

    label(PIXEL)
    ldrb(r4, [r0, 0])
    add(r4, r4, r6)
    data(2, _UXTB_R4_R4)
    lsl(r4, r4, 2)
    data(2, _LDR_R4_R3_R4)
    and_(r4, r5)
    str(r4, [r1, 0])
    data(2, _ADD_R0_R12, _ADD_R1_LR)
    sub(r7, 1)
    bne(PIXEL)


@micropython.asm_thumb
def blur(r0, r1, r2, r3) -> int:  # words, at, step, params
    # In the loop: r1 the share, r3 the count, r4 the value before less this one, r5 this one, r6 the next.
    add(r0, r0, r1)
    ldr(r1, [r3, _AMOUNT])
    ldr(r3, [r3, _COUNT])
    ldrb(r5, [r0, 0])
    neg(r4, r5)
    sub(r3, 1)
    beq(LAST)

    label(VALUE)
    data(2, _LDRB_R6_R0_R2)
    sub(r7, r5, r6)
    sub(r4, r4, r7)
    mul(r4, r1)
    data(2, _ASR_R4_R4_8)
    add(r4, r4, r5)
    strb(r4, [r0, 0])
    add(r0, r0, r2)
    mov(r4, r7)
    mov(r5, r6)
    sub(r3, 1)
    bne(VALUE)

    label(LAST)
    sub(r4, r4, r5)
    mul(r4, r1)
    data(2, _ASR_R4_R4_8)
    add(r4, r4, r5)
    strb(r4, [r0, 0])


@micropython.asm_thumb
def blend(r0, r1, r2) -> int:  # words, other, params
    # In the loop: r2 the share, r3 the even bytes' mask, r8 two halves, r9 the odd bytes' mask without any
    # white that is not wanted, r10 the end of the words, r11 the word as it was, and r12 and lr the steps.
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r4, r5, r6, r7})
    ldr(r4, [r2, _FIRST])
    lsl(r4, r4, 2)
    add(r0, r0, r4)
    ldr(r4, [r2, _OFFSET])
    lsl(r4, r4, 2)
    add(r1, r1, r4)
    ldr(r4, [r2, _STRIDE])
    lsl(r4, r4, 8)  # which drops its bias
    lsr(r4, r4, 6)
    mov(lr, r4)
    ldr(r4, [r2, _STEP])
    lsl(r4, r4, 2)
    mov(r12, r4)
    ldr(r5, [r2, _COUNT])
    mul(r4, r5)
    add(r4, r4, r0)
    mov(r10, r4)
    mov(r4, 128)
    lsl(r5, r4, 16)
    orr(r4, r5)
    mov(r8, r4)
    mov(r3, 255)
    lsl(r5, r3, 8)
    lsl(r4, r3, 16)
    orr(r3, r4)
    ldr(r4, [r2, _COLOURS])
    cmp(r4, 3)
    beq(MASKED)
    lsl(r5, r3, 8)
    label(MASKED)
    mov(r9, r5)
    ldr(r2, [r2, _AMOUNT])

    label(PIXEL)  # a * 256 + (b - a) * share, for two bytes at a time
    ldr(r5, [r0, 0])
    ldr(r4, [r1, 0])
    mov(r11, r5)
    lsr(r7, r5, 8)
    lsr(r6, r4, 8)
    and_(r4, r3)
    and_(r5, r3)
    and_(r6, r3)
    and_(r7, r3)
    sub(r4, r4, r5)
    sub(r6, r6, r7)
    mul(r4, r2)
    mul(r6, r2)
    data(2, _ADD_R4_R8, _ADD_R6_R8)
    lsr(r4, r4, 8)
    add(r4, r4, r5)
    lsl(r7, r7, 8)
    add(r6, r6, r7)
    and_(r4, r3)
    mov(r7, r9)
    and_(r6, r7)
    orr(r4, r6)
    data(2, _CMP_R4_R11)
    beq(STUCK)
    label(STORE)
    str(r4, [r0, 0])
    data(2, _ADD_R0_R12, _ADD_R1_LR, _CMP_R0_R10)
    bne(PIXEL)
    b(END)

    label(STUCK)  # r5 is the goal, and r6 a step of one byte
    ldr(r5, [r1, 0])
    orr(r7, r3)
    and_(r5, r7)
    cmp(r4, r5)
    beq(STORE)
    mov(r6, 1)
    push({r2, r3})
    label(BYTE)
    lsl(r2, r6, 8)
    sub(r2, r2, r6)
    mov(r3, r2)
    and_(r2, r4)
    and_(r3, r5)
    cmp(r2, r3)
    beq(NEXT_BYTE)
    bhi(DOWN)
    add(r4, r4, r6)
    b(NEXT_BYTE)
    label(DOWN)
    sub(r4, r4, r6)
    label(NEXT_BYTE)
    lsl(r6, r6, 8)
    bne(BYTE)
    pop({r2, r3})
    b(STORE)

    label(END)
    pop({r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)
