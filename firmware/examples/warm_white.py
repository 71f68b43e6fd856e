"""RGBW: pale colours go to the white LED, and the strip stays within a USB port's current."""

import time

from ucsled import Strip

strip = Strip("UCS2904B", 2, 30, gamma=2.2, extract_white=True, max_ma=450)
for frame in range(75):
    strip.gradient((30, 1, 1), (30, 1 - frame / 74, 1))
    strip.show()
    time.sleep_ms(33)
