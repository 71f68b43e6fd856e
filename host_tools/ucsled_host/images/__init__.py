"""MicroPython images: their UF2 blocks, what they say of themselves, and their file system."""
