"""A white lamp, dimmed by a knob on GP26. It is red while a button joins GP15 to ground."""

import time

from machine import ADC, Pin

from ucsled import Strip

strip = Strip("UCS1904", 2, 8)
knob = ADC(26)
button = Pin(15, Pin.IN, Pin.PULL_UP)
while True:
    level = knob.read_u16() >> 8
    strip.fill((level, level, level) if button.value() else (255, 0, 0))
    strip.show()
    time.sleep_ms(50)
