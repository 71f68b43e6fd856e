"""A rainbow that travels along a strip."""

import time

from ucsled import Strip

strip = Strip("UCS1904", 2, 60, gamma=2.2)
strip.gradient((0, 1, 1), (354, 1, 1))
while True:
    strip.show()
    strip.rotate()
    time.sleep_ms(33)
