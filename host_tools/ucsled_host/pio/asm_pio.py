"""Reads a MicroPython `@rp2.asm_pio` program, and its settings, from a file that is parsed and never run."""

import ast
import contextlib
import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..errors import UcsledError
from ..files.limits import ASM_PIO_NODES, ASM_PIO_STATEMENTS
from ..files.nesting import parse_python
from .assembler import Program, assemble_lines, choose
from .constants import NoValue, evaluate, last_name

_PIO_NAMES = {"IN_LOW": 0, "IN_HIGH": 1, "OUT_LOW": 2, "OUT_HIGH": 3, "SHIFT_LEFT": 0, "SHIFT_RIGHT": 1}
_PLAIN = "pins x y null pindirs pc status isr osr exec gpio pin irq block noblock iffull ifempty clear"
_OPERANDS = {name: name for name in _PLAIN.split()} | {
    "not_x": "!x",
    "x_dec": "x--",
    "not_y": "!y",
    "y_dec": "y--",
    "x_not_y": "x!=y",
    "not_osre": "!osre",
}
_MODIFIERS = {"invert": "!{}", "reverse": "::{}", "rel": "{} rel"}
_INSTRUCTIONS = ("nop", "jmp", "wait", "in_", "out", "push", "pull", "mov", "irq", "set", "word")
_OPTIONS = ("out_init", "sideset_init", "side_pindir", "out_shiftdir", "autopull", "pull_thresh")


def is_python(source: str) -> bool:
    decorated = re.search(r"^[ \t]*@[\w.]*asm_pio\b", source, re.M)
    return bool(decorated and not re.search(r"^[ \t]*\.program\b", source, re.M))


def read_asm_pio(source: str, name: str | None, defines: Mapping[str, int]) -> Program:
    """The function called `name`, or the only one. `defines` take the place of the file's own constants."""
    try:
        tree = parse_python(source)
        found = {each.name: (each, call, scopes) for each, call, scopes in _decorated(tree, [tree])}
        if not found:
            raise UcsledError("no function here has @rp2.asm_pio")
        name = choose(found, name)
        function, decorator, scopes = found[name]
        ASM_PIO_NODES.check(sum(1 for _ in ast.walk(function)), name)
        if unknown := set(defines) - {last_name(node) for node in ast.walk(tree) if isinstance(node, ast.expr)}:
            raise UcsledError(f"the program defines no {', '.join(sorted(unknown))}")
        names = ChainMap(dict(defines), _constants(scopes, defines))
        options = _options(decorator.keywords, names) | _machine_options(tree, name, defines)
        return _program(function, options, _Body(names.parents, defines).lines(function.body), source)
    except SyntaxError as error:
        raise UcsledError(f"line {error.lineno}: this is not Python ({error.msg})") from None
    except (RecursionError, MemoryError):
        raise UcsledError("its code is nested too deeply") from None


def _program(
    function: ast.FunctionDef, options: Mapping[str, Any], lines: list[tuple[int, str]], source: str
) -> Program:
    if side_pins := _pin_count(options.get("sideset_init")):
        optional = any(" side " not in text for _, text in lines if not text.startswith(".wrap") and text[-1] != ":")
        side_set = f".side_set {side_pins}" + " opt" * optional + " pindirs" * bool(options.get("side_pindir"))
        lines = [(function.lineno, side_set), *lines]
    program = assemble_lines(function.name, lines)
    threshold = options.get("pull_thresh", 32)
    if not isinstance(threshold, int):
        raise UcsledError(f"pull_thresh must be a whole number, not {threshold!r}")
    settings = {
        "auto_pull": bool(options.get("autopull")),
        "pull_threshold": threshold % 32 or 32,
        "out_shift_right": options.get("out_shiftdir") == _PIO_NAMES["SHIFT_RIGHT"],
        "out_pin_count": _pin_count(options.get("out_init")),
        "frequency": options.get("freq"),
    }
    written = source.split("\n")
    places = tuple((number, " ".join(written[number - 1].split("#")[0].split())) for number, _ in program.lines)
    return replace(program, lines=places, settings={**program.settings, **settings})


def _pin_count(initial: Any) -> int:
    return len(initial) if isinstance(initial, tuple) else int(initial is not None)


def _decorated(node: ast.AST, scopes: list[ast.AST]) -> Iterator[tuple[ast.FunctionDef, ast.Call, list[ast.AST]]]:
    """Each program, with its decorator and the scopes around it, the outermost first."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef):
            for call in child.decorator_list:
                if isinstance(call, ast.Call) and last_name(call.func) == "asm_pio":
                    yield child, call, scopes
        yield from _decorated(child, [*scopes, child] if isinstance(child, ast.FunctionDef | ast.ClassDef) else scopes)


def _constants(scopes: Iterable[ast.AST], defines: Mapping[str, int]) -> dict[str, Any]:
    """What plain assignments and default arguments give."""
    known: dict[str, Any] = dict(_PIO_NAMES)
    names = ChainMap(dict(defines), known)
    for scope in scopes:
        pairs: list[tuple[ast.expr, ast.expr]] = []
        if isinstance(scope, ast.FunctionDef):
            arguments = zip(reversed(scope.args.args), reversed(scope.args.defaults), strict=False)
            pairs += [(ast.Name(argument.arg), default) for argument, default in arguments]
        for statement in ast.iter_child_nodes(scope):
            pairs += _assigned(statement)
        for target, value in pairs:
            known.pop(last_name(target) or "", None)
            with contextlib.suppress(NoValue):
                _bind(known, target, evaluate(value, names))
    return known


def _assigned(statement: ast.AST) -> list[tuple[ast.expr, ast.expr]]:
    if isinstance(statement, ast.AnnAssign) and statement.value:
        return [(statement.target, statement.value)]
    return [(target, statement.value) for target in statement.targets] if isinstance(statement, ast.Assign) else []


def _bind(known: dict[str, Any], target: ast.expr, value: Any) -> None:
    if isinstance(target, ast.Tuple) and isinstance(value, tuple):
        for part, item in zip(target.elts, value, strict=False):
            _bind(known, part, item)
    elif name := last_name(target):
        known[name] = value


def _options(keywords: Iterable[ast.keyword], names: Mapping[str, Any]) -> dict[str, Any]:
    options = {}
    for keyword in keywords:
        if keyword.arg in _OPTIONS:
            with _on_line(keyword.lineno):
                options[keyword.arg] = evaluate(keyword.value, names)
        elif keyword.arg is None:
            raise UcsledError(f"line {keyword.lineno}: write out the options that `**` passes to asm_pio")
    return options


def _machine_options(tree: ast.Module, name: str, defines: Mapping[str, int]) -> dict[str, Any]:
    """What `StateMachine(id, name, freq)` or its `init` adds, as far as that is constant."""
    scopes = [node for node in ast.walk(tree) if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)]
    for scope in reversed(scopes):
        for call in (node for node in ast.walk(scope) if isinstance(node, ast.Call)):
            passed = [last_name(argument) for argument in call.args]
            if last_name(call.func) in ("StateMachine", "init") and name in passed:
                names = ChainMap(
                    dict(defines), _constants([each for each in scopes if call in ast.walk(each)], defines)
                )
                given = dict(zip(["freq"], call.args[passed.index(name) + 1 :], strict=False))
                given |= {keyword.arg or "": keyword.value for keyword in call.keywords}
                options = {}
                for key in given.keys() & {"freq", "out_shiftdir", "pull_thresh"}:
                    with contextlib.suppress(NoValue):
                        options[key] = evaluate(given[key], names)
                return options
    return {}


@contextlib.contextmanager
def _on_line(number: int) -> Iterator[None]:
    try:
        yield
    except NoValue as error:
        remedy = f"; give it with -D {error.name}=N" if error.name else ""
        raise UcsledError(f"line {number}: {error} without running the file{remedy}") from None


class _Body:
    """Writes a program's statements down as PIO source."""

    def __init__(self, outer: Mapping[str, Any], defines: Mapping[str, int]) -> None:
        self._locals = dict(outer)
        self._names = ChainMap(dict(defines), self._locals)
        self._labels: dict[Any, str] = {}
        self._statements = 0

    def lines(self, statements: Iterable[ast.stmt]) -> list[tuple[int, str]]:
        lines = []
        for statement in statements:
            self._statements += 1
            ASM_PIO_STATEMENTS.check(self._statements, f"line {statement.lineno}")
            with _on_line(statement.lineno):
                lines += self._statement(statement)
        return lines

    def _statement(self, statement: ast.stmt) -> list[tuple[int, str]]:
        match statement:
            case ast.Pass() | ast.Global() | ast.Expr(value=ast.Constant()):
                return []
            case ast.Assign() | ast.AnnAssign():
                for target, value in _assigned(statement):
                    _bind(self._locals, target, self._value(value))
                return []
            case ast.If(test=test, body=then, orelse=otherwise):
                return self.lines(then if self._value(test) else otherwise)
            case ast.For(target=target, iter=items, body=body, orelse=[]) if isinstance(self._value(items), tuple):
                lines = []
                for item in self._value(items):
                    _bind(self._locals, target, item)
                    lines += self.lines(body)
                return lines
            case ast.Expr(value=call) if text := self._instruction(call):
                return [(statement.lineno, text)]
        written = ast.unparse(statement).split("\n")[0]
        raise UcsledError(f"line {statement.lineno}: `{written}` is no PIO instruction, assignment, `if` or `for`")

    def _instruction(self, node: ast.expr) -> str | None:
        match node:
            case ast.Subscript(value=inner, slice=steps) | ast.Call(ast.Attribute(inner, "delay"), [steps]):
                return (text := self._instruction(inner)) and f"{text} [{self._operand(steps)}]"
            case ast.Call(ast.Attribute(inner, "side"), [value]):
                return (text := self._instruction(inner)) and f"{text} side {self._operand(value)}"
            case ast.Call(ast.Name("wrap" | "wrap_target" as directive), []):
                return f".{directive}"
            case ast.Call(ast.Name("label"), [label]):
                return f"{self._label(label)}:"
            case ast.Call(ast.Name("jmp"), [*condition, label]):
                return " ".join(["jmp", *map(self._operand, condition), self._label(label)])
            case ast.Call(ast.Name(keyword), operands, []) if keyword in _INSTRUCTIONS:
                words = list(map(self._operand, operands))
                if keyword in ("push", "pull"):
                    words.sort(key=lambda word: "block" in word)
                return " ".join([".word" if keyword == "word" else keyword.rstrip("_"), *words])
        return None

    def _operand(self, node: ast.expr) -> str:
        match node:
            case ast.Name(id=name) if name in _OPERANDS:
                return _OPERANDS[name]
            case ast.Call(ast.Name(name), [inner]) if name in _MODIFIERS:
                return _MODIFIERS[name].format(self._operand(inner))
        if not isinstance(value := self._value(node), int):
            raise UcsledError(f"line {node.lineno}: {ast.unparse(node)} is no whole number")
        return str(int(value))

    def _label(self, node: ast.expr) -> str:
        label = self._value(node)
        return self._labels.setdefault(label, re.sub(r"\W", "_", f"at_{label}_{len(self._labels)}", flags=re.ASCII))

    def _value(self, node: ast.expr) -> Any:
        return evaluate(node, self._names)
