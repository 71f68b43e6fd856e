"""Talks to a Pico, real or virtual, over mpremote's transport."""
