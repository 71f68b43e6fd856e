"""Plans an installation from the datasheets."""
