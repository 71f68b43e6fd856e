"""Keeps a command from writing over a file that it reads, or two of its outputs into one file."""

import contextlib
import os
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from ..errors import UcsledError

_outputs: ContextVar[dict[object, str]] = ContextVar("outputs")


@contextlib.contextmanager
def guarding(outputs: list[tuple[str, Path]]) -> Iterator[None]:
    """Within the block, `reads` refuses these files. Each comes with the option that names it."""
    claimed: dict[object, str] = {}
    for option, path in outputs:
        if path.exists() and not path.is_file():  # a pipe or a device holds nothing to lose
            continue
        if (identity := _identity(path)) in claimed:
            raise UcsledError(f"{claimed[identity]} and {option} both name {path}; give each a file of its own")
        claimed[identity] = option
    token = _outputs.set(claimed)
    try:
        yield
    finally:
        _outputs.reset(token)


def reads(path: str | Path) -> None:
    """Call it for each file of the user's that a command needs, before the command writes anything."""
    outputs = _outputs.get({})
    if outputs and (option := outputs.get(_identity(path))):
        raise UcsledError(f"{path} is this command's input; give {option} another file")


def _identity(path: str | Path) -> object:
    """The same for all names of one file: through links, `..` and, where the system ignores it, letter case."""
    name = os.path.realpath(path)
    with contextlib.suppress(OSError):
        if (found := os.stat(name)).st_ino:
            return found.st_dev, found.st_ino
    return name.casefold() if sys.platform in ("win32", "darwin") else name
