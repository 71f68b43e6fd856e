"""The machine code that mpy-cross makes of a module's functions for a Pico."""

import ast
import functools
import io
import tempfile
from pathlib import Path
from typing import NamedTuple

import mpy_cross

BYTECODE, NATIVE, VIPER, THUMB = range(4)
_NUMBERS_AFTER_CODE = {BYTECODE: 0, NATIVE: 1, VIPER: 1, THUMB: 3}
_HEADER_BYTES = 4
_STR, _BYTES, _TUPLE = 5, 6, 10  # types of constants; those before _STR have no data


class Function(NamedTuple):
    kind: int
    code: bytes
    returns_int: bool


@functools.cache
def compile_functions(source):
    """By name. A .mpy file lists them in the source's order, and so the module may have no class or lambda."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "module.py")
        path.write_text(source, "utf-8")
        assert mpy_cross.run("-march=armv6m", str(path)).wait() == 0
        file = io.BytesIO(path.with_suffix(".mpy").read_bytes()[_HEADER_BYTES:])
    names, constants = _number(file), _number(file)
    for _ in range(names):
        length, built_in = divmod(_number(file), 2)
        file.read(0 if built_in else length + 1)
    for _ in range(constants):
        _skip_constant(file)
    _, _, children = _code(file)
    definitions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    return {
        node.name: Function(kind, code, getattr(node.returns, "id", None) in ("int", "uint"))
        for node, (kind, code, _) in zip(definitions, children, strict=True)
    }


def _number(file):
    """Seven bits a byte, the highest first. The top bit says that more follow."""
    number, more = 0, True
    while more:
        more, bits = divmod(file.read(1)[0], 128)
        number = number << 7 | bits
    return number


def _skip_constant(file):
    kind = file.read(1)[0]
    if kind == _TUPLE:
        for _ in range(_number(file)):
            _skip_constant(file)
    elif kind >= _STR:
        file.read(_number(file) + (kind in (_STR, _BYTES)))


def _code(file):
    head = _number(file)
    length, has_children, kind = head >> 3, head & 4, head & 3
    code = file.read(length)
    for _ in range(_NUMBERS_AFTER_CODE[kind]):
        _number(file)
    return kind, code, [_code(file) for _ in range(_number(file) if has_children else 0)]
