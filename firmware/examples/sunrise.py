"""The UCS3903's 10 bits: a slow rise without visible steps."""

import time

from ucsled import Strip

strip = Strip("UCS3903", 2, 30, depth=10)
for frame in range(80):
    for pixel in range(len(strip)):
        level = min(1023, frame * frame * (pixel + 3) // 200)
        strip[pixel] = (level, level // 3, level // 30)
    strip.show()
    time.sleep_ms(33)
