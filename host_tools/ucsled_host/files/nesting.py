"""Refuses text that is nested so deeply that its parser, or a walk of its tree, would run out of stack or memory."""

import ast
import re
import warnings

import numpy as np

from .limits import BOARD_WORD, NESTING, PYTHON_NESTING

# Each string may be left open, so that no match fails and is tried again further on.
_JSON_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_TOML_PROSE = re.compile(
    "|".join((r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}', r"'''.*?(?:'{3,5}|\Z)", _JSON_STRING, r"'[^'\n]*'?", r"#[^\n]*")),
    re.DOTALL,
)


def check_json(text: str) -> None:
    _check_brackets(re.sub(_JSON_STRING, "", text))


def check_toml(text: str) -> None:
    """Each part of a dotted key is a level too."""
    syntax = _TOML_PROSE.sub("", text)
    _check_brackets(syntax)
    NESTING.check(max(key.count(".") for key in re.split(r"[=,\n]", syntax)) + 1)
    BOARD_WORD.check(max(map(len, re.findall(r"\w+", syntax)), default=0))


def parse_python(source: str, place: str = "") -> ast.Module:
    """Raises SyntaxError as `ast.parse` does."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (RecursionError, MemoryError):  # the parser's own stack is full
        raise PYTHON_NESTING.refusal(place) from None
    level: list[ast.AST] = [tree]
    for _ in range(PYTHON_NESTING.most):
        if not (level := [child for node in level for child in ast.iter_child_nodes(node)]):
            return tree
    raise PYTHON_NESTING.refusal(place)


def _check_brackets(syntax: str) -> None:
    codes = np.frombuffer(syntax.encode("ascii", "ignore"), np.uint8)
    opens, closes = ((codes == square) | (codes == curly) for square, curly in (b"[{", b"]}"))
    steps = opens.astype(np.int8) - closes
    NESTING.check(int(np.cumsum(steps[steps != 0], dtype=np.int32).max(initial=0)))
