"""The `ucsled` command: one module for each group of subcommands."""
