"""Eight lanes from one state machine, as the rows of a sign."""

import time

from ucsled import Bank, Matrix

bank = Bank("UCS1904", 2, 8, 30, gamma=2.2)
sign = Matrix(bank, 30, 8, serpentine=False)
for frame in range(60):
    for row, lane in enumerate(bank):
        hue = 6 * frame + 12 * row
        lane.gradient((hue, 1, 0.8), (hue + 150, 1, 0.8))
    sign[frame % 30, abs(frame % 14 - 7)] = (255, 255, 255)
    bank.show()
    time.sleep_ms(33)
