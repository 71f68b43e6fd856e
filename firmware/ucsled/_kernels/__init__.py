"""The inner loops. Each is in viper, and where that pays also in Thumb, in a file of its own."""

import sys

HAS_THUMB = 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8  # its code is for ARMv6-M to ARMv7E-M
