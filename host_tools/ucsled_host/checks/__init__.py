"""What `ucsled verify` runs: our firmware, or a PIO program of anyone's."""
