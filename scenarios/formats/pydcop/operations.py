"""Python's operators and functions, limited so that no single one can take long or much memory.

Collections hold at most `SIZE_LIMIT` values however they nest, and integers `BIT_LIMIT` bits.
"""

import ast
import math
import operator
from collections.abc import Callable
from typing import Any

from accord.core.errors import InputError

SIZE_LIMIT = 100_000
BIT_LIMIT = 1024

Operation = Callable[..., Any]


def size(value: object) -> int:
    """How many values it holds. Raises `InputError` if that, or an integer, is too large."""
    total, pending = 0, [value]
    while pending:
        match each := pending.pop():
            case int() if each.bit_length() > BIT_LIMIT:
                raise InputError(f"a number exceeds the limit of {BIT_LIMIT} bits")
            case str() | range():
                total += len(each)
            case list() | tuple() | set() | dict():
                total += len(each)
                pending += [*each, *each.values()] if isinstance(each, dict) else each
        if total > SIZE_LIMIT:
            raise InputError(f"a value exceeds the limit of {SIZE_LIMIT:,} items")
    return total


def _numeric(operation: Operation, sign: str) -> Operation:
    """Repeating a list or formatting a string could fill the memory in one step."""

    def guarded(left: Any, right: Any) -> Any:
        if not (isinstance(left, int | float) and isinstance(right, int | float)):
            raise TypeError(f"{sign} needs two numbers")
        return operation(left, right)

    return guarded


def _power(base: Any, exponent: Any) -> Any:
    if type(base) is type(exponent) is int and (abs(base).bit_length() - 1) * exponent > BIT_LIMIT:
        raise OverflowError("the power is too large")
    return base**exponent


def _round(number: Any, digits: Any = None) -> Any:
    if digits is not None and abs(digits) > BIT_LIMIT:
        raise OverflowError("too many digits to round to")
    return round(number, digits)


def _sum(terms: Any, start: Any = 0) -> Any:
    if not isinstance(start, int | float):
        raise TypeError("sum adds numbers")
    return sum(terms, start)


def _text(value: Any) -> str:
    if not isinstance(value, int | float | str):
        raise TypeError("str needs a number or text")
    return str(value)


BINARY: dict[type[ast.AST], Operation] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: _numeric(operator.mul, "*"),
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: _numeric(operator.mod, "%"),
    ast.Pow: _numeric(_power, "**"),
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
}
UNARY: dict[type[ast.AST], Operation] = {
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
}
COMPARISONS: dict[type[ast.AST], Operation] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda item, collection: item in collection,
    ast.NotIn: lambda item, collection: item not in collection,
    ast.Is: lambda left, right: type(left) is type(right) and left == right,
    ast.IsNot: lambda left, right: type(left) is not type(right) or left != right,
}
FUNCTIONS: dict[str, Operation] = {
    **{f.__name__: f for f in (abs, all, any, divmod, len, max, min, ord, sorted)},
    **{f.__name__: f for f in (bool, float, int, list, range, set, tuple)},
    "enumerate": lambda *arguments: list(enumerate(*arguments)),
    "zip": lambda *lists: list(zip(*lists, strict=False)),
    "pow": BINARY[ast.Pow],
    "round": _round,
    "str": _text,
    "sum": _sum,
}
MATH: dict[str, Any] = {
    name: getattr(math, name)
    for name in (
        "ceil", "cos", "e", "exp", "fabs", "floor", "hypot", "inf", "log", "log10", "log2", "pi",
        "pow", "sin", "sqrt", "tan", "trunc",
    )
}  # fmt: skip
