"""The UCS3906 datasheet's single-colour chase: 10110000 runs along the strip, leaving a blue tail."""

import time

from ucsled import FADE_DOWN, OFF, FadeStrip

fader = FadeStrip(30, data=10, clock=11, latch=12, speed=13)
fader.show()
for _ in range(len(fader)):
    fader.push()  # clears the bytes that show() left in the chips
fader.run_fades(seconds=1)
while True:
    fader.push(OFF, OFF, FADE_DOWN)
    for _ in range(len(fader) - 1):
        time.sleep_ms(60)
        fader.push()
    time.sleep_ms(60)
