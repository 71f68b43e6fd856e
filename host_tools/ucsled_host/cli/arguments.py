"""A look at any command's arguments before click reads them: repeated options, and patterns on Windows."""

import collections
import glob
import logging
import os

import click

_SHELL_EXPANDS = os.name != "nt"


def prepared(command: click.Command, args: list[str]) -> list[str]:
    """Notes the options that are given in vain. Where no shell has done so, expands file names, and only those."""
    lenient = click.Context(command, resilient_parsing=True, ignore_unknown_options=True)
    values, _, given = command.make_parser(lenient).parse_args(list(args))
    file_names = set()
    for param, times in collections.Counter(given).items():
        if times > 1 and not param.multiple:
            note_repeated(param.opts[0], times)
        if isinstance(param.type, click.Path) or param.name == "font":
            value = values.get(str(param.name))
            file_names |= set(value) if isinstance(value, list | tuple) else {value}
    if _SHELL_EXPANDS:
        return args
    return [each for arg in args for each in (_expanded(arg) if {arg, arg.partition("=")[2]} & file_names else [arg])]


def note_repeated(option: str, times: int) -> None:
    logging.getLogger("ucsled").warning(f"{option} is given {times} times, and only the last one counts.")


def _expanded(name: str) -> list[str]:
    pattern = os.path.expandvars(os.path.expanduser(name))
    return sorted(glob.glob(pattern, recursive=True)) or [pattern]
