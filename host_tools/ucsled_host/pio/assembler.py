"""Assembles Raspberry Pi's PIO syntax with adafruit_pioasm, after resolving what that lacks:
`.define`, expressions, several programs in a file, C comments and code blocks.
"""

import ast
import operator
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import UcsledError
from ..files.limits import PIO_LINE, PIO_LINES

_OPERATORS: dict[type, Callable[..., int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.floordiv,
    ast.LShift: lambda value, bits: value << min(bits, 64),
    ast.RShift: operator.rshift,
    ast.USub: operator.neg,
}
_IGNORED = re.compile(
    r"^[ \t]*%.*?(?:^[ \t]*%\}|(?P<code>\Z))|/\*.*?(?:\*/|(?P<comment>\Z))|(?:;|//)[^\n]*", re.DOTALL | re.MULTILINE
)
_VALUE_BITS = 128
_DIRECTIVES = ("side_set", "wrap", "wrap_target", "origin", "pio_version", "fifo", "out", "in", "set", "mov_status")


@dataclass(frozen=True)
class Program:
    name: str
    words: tuple[int, ...]
    lines: tuple[tuple[int, str], ...]
    """For each word, its line's number and text."""
    settings: Mapping[str, Any]
    """What the directives say, by adafruit_pioasm's names."""


def assemble(source: str, name: str | None = None, defines: Mapping[str, int] | None = None) -> Program:
    """The program called `name`, or the only one. `defines` take the place of the file's own values."""
    name, lines = _select(_IGNORED.sub(_blank, source), name)
    return assemble_lines(name, lines, defines)


def choose(names: Collection[str], name: str | None) -> str:
    """The program called `name`, or the only one."""
    if name is None and len(names) == 1:
        [name] = names
    if name is None or name not in names:
        raise UcsledError(f"choose a program with --program; the file has {', '.join(names)}")
    return name


def assemble_lines(name: str, lines: list[tuple[int, str]], defines: Mapping[str, int] | None = None) -> Program:
    """One program's lines, each with its number, and without comments."""
    symbols: dict[str, str] = {}
    for _, line in lines:
        if match := re.fullmatch(r"\.define\s+(?:public\s+)?(\w+)\s+(.+)", line, re.IGNORECASE):
            symbols[match[1]] = match[2]
    if unknown := set(defines or ()) - set(symbols):
        raise UcsledError(f"the program defines no {', '.join(sorted(unknown))}")
    symbols |= {key: str(value) for key, value in (defines or {}).items()}

    directives, instructions = _outline(lines, symbols)
    if not 0 < len(instructions) <= 32:
        raise UcsledError(f"{name} has {len(instructions)} instructions; a program has 1 to 32")
    # Labels are numbers by now, so each line assembles alone and an error can name its line.
    head = [text for _, text in directives if not text.startswith(".wrap")]
    words = [_assemble_line(head, number, line, symbols) for number, line in instructions]
    # Our firmware's programs are words and wraps alone, so `sim` runs them where adafruit_pioasm is missing.
    settings = _assembler()("\n".join([*head, "nop"])).pio_kwargs if head else {"sideset_enable": False}
    for at, text in directives:
        if text.startswith(".wrap"):
            settings |= {"wrap_target": at} if text.startswith(".wrap_target") else {"wrap": at - 1}
    return Program(name, tuple(words), tuple(instructions), settings)


def _assembler() -> Any:
    try:
        import adafruit_pioasm
    except ImportError:
        raise UcsledError(
            "the assembler is missing; run `pip install --no-deps adafruit-circuitpython-pioasm`"
        ) from None
    return adafruit_pioasm.Program


def _blank(ignored: re.Match[str]) -> str:
    if ignored.lastgroup:
        number = ignored.string.count("\n", 0, ignored.start()) + 1
        raise UcsledError(f"line {number}: this {ignored.lastgroup} block is never closed")
    return "\n" * ignored[0].count("\n")


def _select(source: str, name: str | None) -> tuple[str, list[tuple[int, str]]]:
    shared: list[tuple[int, str]] = []
    programs: dict[str, list[tuple[int, str]]] = {}
    lines = shared
    written = [(number, line) for number, line in enumerate(map(str.strip, source.split("\n")), 1) if line]
    PIO_LINES.check(len(written))
    for number, line in written:
        PIO_LINE.check(len(line), f"line {number}")
        if match := re.fullmatch(r"\.program\s+(\w+)", line, re.IGNORECASE):
            lines = programs[match[1]] = list(shared)
        else:
            lines.append((number, line))
    programs = programs or {"the program": shared}
    name = choose(programs, name)
    return name, programs[name]


def _outline(
    lines: list[tuple[int, str]], symbols: dict[str, str]
) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """Directives by address and instructions by line number. Labels go into `symbols`."""
    directives: list[tuple[int, str]] = []
    instructions: list[tuple[int, str]] = []
    for number, line in lines:
        if match := re.match(r"(?:public\s+)?(\w+):(?!:)\s*", line, re.IGNORECASE):
            symbols[match[1]] = str(len(instructions))
            line = line[match.end() :]
        keyword = line.lower().split()[0] if line else ""
        if keyword in ("", ".define", ".lang_opt", ".clock_div"):
            continue
        if not keyword.startswith(".") or keyword == ".word":
            instructions.append((number, line))
        elif keyword[1:] in _DIRECTIVES:
            if keyword == ".wrap" and not instructions:
                raise UcsledError(f"line {number}: .wrap stands before the first instruction")
            directives.append((len(instructions), _resolve(line, symbols)))
        else:
            raise UcsledError(f"line {number}: unknown directive {keyword}")
    return directives, instructions


def _assemble_line(head: list[str], number: int, line: str, symbols: dict[str, str]) -> int:
    try:
        text = _resolve(line, symbols)
        if text.startswith(".word"):
            return int(text.removeprefix(".word"), 0) & 0xFFFF
        program = _assembler()("\n".join([*head, text]))
        [word] = program.assembled
    except (UcsledError, RuntimeError, ValueError, SyntaxError, IndexError) as error:
        raise UcsledError(f"line {number}: cannot assemble `{line}`: {' '.join(map(str, error.args))}") from None
    settings = program.pio_kwargs
    if settings.get("sideset_pin_count") and not settings["sideset_enable"] and " side " not in text:
        raise UcsledError(f"line {number}: `{line}` needs a side value, as .side_set is not optional")
    return int(word)


def _resolve(line: str, symbols: dict[str, str]) -> str:
    """`line` with numbers for its names and expressions, in the spelling that adafruit_pioasm takes."""
    delay = ""
    if match := re.search(r"\[([^]]*)\]", line):
        delay = f" [{_value(match[1], symbols)}]"
        line = f"{line[: match.start()]} {line[match.end() :]}"
    while match := re.search(r"\(([^()]*)\)", line):
        line = f"{line[: match.start()]} {_value(match[1], symbols)} {line[match.end() :]}"
    line = re.sub(r"\b[A-Za-z_]\w*", lambda m: str(_value(m[0], symbols)) if m[0] in symbols else m[0], line)
    line = re.sub(r"\s*(--|!=)\s*(y\b)?", r"\1\2 ", line.lower().replace("~", "!"))
    line = re.sub(r"(!|::)\s+", r"\1", re.sub(r"\bside_?set\b(?<!\.side_set)", "side", line))
    return " ".join(line.replace(",", " ").split()) + delay


def _value(expression: str, symbols: dict[str, str]) -> int:
    def evaluate(node: ast.expr) -> int:
        match node:
            case ast.Constant(value=int(value)):
                return value
            case ast.Name(id=name) if name in symbols:
                symbols[name] = str(_value(symbols[name], symbols))  # once, however often others use it
                return int(symbols[name])
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](evaluate(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                result = _OPERATORS[type(op)](evaluate(left), evaluate(right))
                if result.bit_length() > _VALUE_BITS:
                    raise OverflowError
                return result
        raise UcsledError(f"{ast.unparse(node)} has no value")

    try:
        return evaluate(ast.parse(expression.strip(), mode="eval").body)
    except (SyntaxError, ArithmeticError, RecursionError, MemoryError, ValueError):
        raise UcsledError(f"{expression} has no value") from None
