"""Chip models: pin edges in, frames and violations out. They know the datasheets, not the driver."""
