"""Outputs of a recording: the terminal, JSON, VCD, GIF and the HTML report."""
