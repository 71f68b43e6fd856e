"""Works out a constant Python expression from its syntax tree. None of the user's code is run."""

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any

_MOST = 1 << 40
_MOST_ITEMS = 64
_MOST_PARTS = 512  # of tuples within tuples, which could else double with each line
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.LShift: lambda value, bits: value << min(bits, 64),
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "const": lambda value: value,
    "int": int,
    "round": lambda value: round(value),
    "min": min,
    "max": max,
    "len": len,
    "tuple": tuple,
    "list": tuple,
    "range": lambda *bounds: tuple(range(*bounds)[: _MOST_ITEMS + 1]),
}


class NoValue(Exception):
    def __init__(self, node: ast.expr) -> None:
        super().__init__(f"{ast.unparse(node)} has no value")
        self.name = last_name(node) if isinstance(node, ast.Name | ast.Attribute) else None
        """Where a name is all that is missing."""


def last_name(node: ast.expr) -> str | None:
    """`asm_pio`, of both `asm_pio` and `rp2.asm_pio`."""
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else None


def evaluate(node: ast.expr, names: Mapping[str, Any]) -> Any:
    """A number, a string, a tuple or None. An attribute is looked up in `names` by its last part."""
    try:
        value = _evaluate(node, names)
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise NoValue(node) from None
    too_long = isinstance(value, tuple | str) and len(value) > _MOST_ITEMS
    if too_long or _parts(value) > _MOST_PARTS or (isinstance(value, int | float) and not abs(value) < _MOST):
        raise NoValue(node)
    return value


def _parts(value: Any) -> int:
    return 1 + sum(map(_parts, value)) if isinstance(value, tuple) else 1


def _evaluate(node: ast.expr, names: Mapping[str, Any]) -> Any:
    def of(part: ast.expr) -> Any:
        return evaluate(part, names)

    match node:
        case ast.Constant(value=int() | float() | str() | None):
            return node.value
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return names[name]
        case ast.Tuple(elts=items) | ast.List(elts=items):
            return tuple(map(of, items))
        case ast.Subscript(value=items, slice=index):
            return of(items)[of(index)]
        case ast.UnaryOp(op=op, operand=operand):
            return _OPERATORS[type(op)](of(operand))
        case ast.BinOp(left=left, op=op, right=right) | ast.Compare(left=left, ops=[op], comparators=[right]):
            return _combine(_OPERATORS[type(op)], of(left), of(right))
        case ast.IfExp(test=test, body=then, orelse=otherwise):
            return of(then if of(test) else otherwise)
        case ast.Call(func=function, args=arguments, keywords=[]):
            return _FUNCTIONS[last_name(function) or ""](*map(of, arguments))
        case ast.ListComp(elt=item, generators=[loop]) | ast.GeneratorExp(elt=item, generators=[loop]) if not loop.ifs:
            inner = evaluate(item, names)  # the same for each, as in `[PIO.OUT_LOW for _ in range(8)]`
            return tuple(inner for _ in of(loop.iter))
    raise NoValue(node)


def _combine(function: Callable[..., Any], left: Any, right: Any) -> Any:
    numbers = [each for each in (left, right) if isinstance(each, int | float)]
    if function is operator.mod and len(numbers) < 2:
        raise TypeError
    if function is operator.mul and len(numbers) == 1 and numbers[0] > _MOST_ITEMS:
        raise OverflowError
    return function(left, right)
