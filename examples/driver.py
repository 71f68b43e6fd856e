"""A script with a PIO driver of its own, that of driver.pio. It turns eight pixels orange."""

# ruff: noqa: F821  (asm_pio supplies the instructions' names)
import time

import rp2
from machine import Pin


@rp2.asm_pio(
    set_init=rp2.PIO.OUT_LOW, out_init=rp2.PIO.OUT_LOW, out_shiftdir=rp2.PIO.SHIFT_LEFT, autopull=True, pull_thresh=24
)
def driver() -> None:
    out(x, 1)
    set(pins, 1).delay(7)
    mov(pins, x).delay(8)
    set(pins, 0).delay(7)


machine = rp2.StateMachine(0, driver, freq=20_000_000, set_base=Pin(2), out_base=Pin(2))
machine.active(1)
for _ in range(8):
    machine.put(0xFF6000, 8)
time.sleep_ms(1)
