"""Board files: which Pico, and which strips on which pins."""
