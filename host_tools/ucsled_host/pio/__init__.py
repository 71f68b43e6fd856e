"""Assembles PIO source, and runs PIO words on rp2040-pio-emulator."""
