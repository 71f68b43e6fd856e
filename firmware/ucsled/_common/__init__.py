"""What the host tools need too. Nothing here imports hardware, or the rest of the firmware."""
