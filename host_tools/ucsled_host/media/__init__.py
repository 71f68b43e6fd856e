"""Reads the files that `ucsled play` shows, a frame at a time."""
