"""The UCS3906 datasheet's full-colour flow: 10001001 turns red to yellow, and so on round the colour wheel."""

import time

from ucsled import FADE_DOWN, FADE_UP, OFF, ON, FadeStrip

fader = FadeStrip(30, data=10, clock=11, latch=12, speed=13)
fader.run_fades(200)
change = [ON, FADE_UP, OFF]
while True:
    for step in range(2 * 8):
        if step == 0:
            fader.push(*change)  # a colour comes in
        elif step == 8:
            fader.push(*[{ON: FADE_DOWN, FADE_UP: ON, OFF: OFF}[action] for action in change])  # the one before goes
        else:
            fader.push()
        time.sleep_ms(80)
    change = change[-1:] + change[:-1]
