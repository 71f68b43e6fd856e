"""Turns an xLights show folder into a board file."""
