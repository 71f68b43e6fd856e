"""All six single-wire chips and modes at once, each with a comet of its own colour."""

import time

from ucsled import Strip

strips = (
    (Strip("UCS1903C", 2, 30), 0xFF2000),
    (Strip("UCS1904", 3, 30), 0xFFA000),
    (Strip("UCS1904", 4, 30, mode="low-speed"), 0x20FF00),
    (Strip("UCS2904B", 5, 30), 0x00FFC0),
    (Strip("UCS2904B", 6, 30, mode="low-speed"), 0x0040FF),
    (Strip("UCS3903", 7, 30), 0xC000FF),
)
for strip, _ in strips:
    strip.show()  # the chips are blue from power-on until their first frame
    strip.show()  # a second frame may follow at once: PIO times the reset between them
for frame in range(60):
    for number, (strip, colour) in enumerate(strips):
        strip.fade(0.7)
        strip[(frame - 3 * number) % len(strip)] = colour
        strip.show()
    time.sleep_ms(40)
