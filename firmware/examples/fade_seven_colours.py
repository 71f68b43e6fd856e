"""The UCS3906 datasheet's seven-colour flow: 10001011 turns red to green, and then the next colour follows."""

import time

from ucsled import FADE_DOWN, FADE_UP, OFF, ON, FadeStrip

CHANGES = (
    (FADE_DOWN, FADE_UP, OFF),  # red to green
    (OFF, FADE_DOWN, FADE_UP),  # to blue
    (FADE_UP, FADE_UP, FADE_DOWN),  # to yellow
    (FADE_DOWN, ON, FADE_UP),  # to cyan
    (FADE_UP, FADE_DOWN, ON),  # to magenta
    (ON, FADE_UP, ON),  # to white
    (ON, FADE_DOWN, FADE_DOWN),  # to red
)

fader = FadeStrip(30, data=10, clock=11, latch=12, speed=13)
fader.run_fades(seconds=0.8)
while True:
    for change in CHANGES:
        fader.push(*change)
        for _ in range(15):
            time.sleep_ms(50)
            fader.push()
        time.sleep_ms(50)
