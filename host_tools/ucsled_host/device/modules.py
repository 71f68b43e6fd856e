"""Finds what a script needs from its own folder, and lends its modules to a real Pico."""

import ast
import contextlib
import logging
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ..errors import UcsledError
from ..files.text import read_bytes, read_python
from .flash import Flash, folders_of
from .repl import Repl

_ENDINGS = (".py", ".mpy")
_NEVER = {"ucsled", "boot"}  # the installed firmware, and a file that a virtual Pico would run by itself
_DATA_NAME = re.compile(r"\w[\w .-]*(/\w[\w .-]*)*")
_MOST_DATA_BYTES = 500_000
_LENT = "/.ucsled-run"


def modules_beside(script: Path, source: str) -> dict[str, bytes]:
    """The modules and packages in the script's folder, and in `lib` there, that it imports, also through each other."""
    folders = (script.parent, script.parent / "lib")
    found: dict[str, bytes] = {}
    pending = [source.encode()]
    while pending:
        for name in _imported(pending.pop(), folders) - _NEVER:
            for path in (path for folder in folders for path in _files_of(folder / name)):
                relative = path.relative_to(script.parent).as_posix()
                if relative not in found:
                    found[relative] = read_python(path).encode() if path.suffix == ".py" else read_bytes(path)
                    pending.append(found[relative])
    return found


def data_beside(script: Path, code: Iterable[bytes]) -> dict[str, bytes]:
    """The other files in or below the script's folder that a string in the code names, such as `config.json`."""
    strings = (node.value for source in code for node in _nodes(source) if isinstance(node, ast.Constant))
    found: dict[str, bytes] = {}
    room = _MOST_DATA_BYTES
    for name in sorted({text.removeprefix(".").lstrip("/") for text in strings if isinstance(text, str)}):
        path = script.parent / name
        if _DATA_NAME.fullmatch(name) and path.suffix not in _ENDINGS and os.path.isfile(path):
            if path.stat().st_size > room:
                logging.getLogger("ucsled").warning(
                    f"{path} is too large for the virtual Pico's flash, and is left out."
                )
                continue
            found[name] = read_bytes(path)
            room -= len(found[name])
    return found


@contextlib.contextmanager
def lent(repl: Repl, files: Mapping[str, bytes]) -> Iterator[None]:
    """For the block, the files lie in a folder of their own on the Pico, and are found before the Pico's."""
    if not files:
        yield
        return
    try:
        with contextlib.closing(Flash(repl)) as flash:
            flash.remove(_LENT)  # what an unplugged Pico has kept
            flash.make_folders([_LENT, *(f"{_LENT}/{folder}" for folder in folders_of(files))])
            for name, data in files.items():
                flash.write(f"{_LENT}/{name}", data)
        repl.run(f"__import__('sys').path[:0] = {[_LENT, _LENT + '/lib']!r}")
        yield
    finally:
        with contextlib.suppress(UcsledError), contextlib.closing(Flash(repl)) as flash:
            flash.remove(_LENT)


def _files_of(module: Path) -> list[Path]:
    paths = (*(module.with_name(module.name + ending) for ending in _ENDINGS), *sorted(module.rglob("*")))
    return [path for path in paths if path.suffix in _ENDINGS and path.is_file()]


def _nodes(source: bytes) -> list[ast.AST]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(ast.walk(ast.parse(source.decode())))
    except (SyntaxError, ValueError, RecursionError):  # compiled, or the Pico will say what is wrong
        return []


def _imported(source: bytes, folders: tuple[Path, ...]) -> set[str]:
    """The names that it may import. Where its statements do not tell, any module whose name is in it."""
    names: list[str] = []
    nodes = _nodes(source)
    if not nodes or b"__import__" in source:
        beside = (path.stem for folder in folders if folder.is_dir() for path in folder.iterdir())
        names += [name for name in beside if name.isidentifier() and name != "lib" and name.encode() in source]
    for node in nodes:
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [node.module] if node.module else [alias.name for alias in node.names]
    return {name.split(".")[0] for name in names}
