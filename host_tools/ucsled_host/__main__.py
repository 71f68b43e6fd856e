"""`python -m ucsled_host` is the `ucsled` command."""

from .cli.main import main

main(prog_name="ucsled")
