"""The stored show, which docs/reference.md describes."""

FILE = "ucsled.show"
MAGIC = b"UCSSHOW"
VERSION = 1

# The magic, the version, and the CRC-32 of all that follows. Every version starts so.
SEAL = "<7sBI"
# Pixels, frames, a number that stands for the layout, bytes a pixel, and the bits of DEFLATE's window.
HEADER = "<IIIBB"
# One raw DEFLATE stream follows. In it each frame has its kind and its time in microseconds, and then its bytes.
FRAME = "<BI"
LONGEST_US = 1 << 27  # well within what `time.ticks_us` can tell apart

# The kinds of frame. Sums wrap at 256.
PLAIN = 0
FROM_LEFT = 1  # each byte is to be added to that of the pixel before
NEW_GUESSES = 2  # first 256 guesses, each to be added to the one before; then as FROM_LAST
FROM_LAST = 3  # each byte is to be added to the guess for the value that it had in the frame before
SAME = 4  # no bytes follow
