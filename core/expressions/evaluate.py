"""Evaluates an expression as Python would. This defines what expressions mean."""

import operator
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

from accord.core.expressions.tree import Expression
from accord.core.primitives.atoms import Values


class UndefinedError(ArithmeticError):
    """Evaluation reached a division by zero or an index out of range."""


def evaluate(expression: Expression, values: Values) -> int:
    """The value, with 1 for true and 0 for false. Raises `UndefinedError` if there is none."""
    try:
        return int(_value(expression, values))
    except (ZeroDivisionError, IndexError) as error:
        raise UndefinedError(str(error)) from None


def _value(expression: Expression, values: Values) -> Any:
    if isinstance(expression, int):
        return expression
    if isinstance(expression, str):
        return values[expression]
    name, operands = expression
    if name in _FUNCTIONS:
        return _FUNCTIONS[name](*[_value(operand, values) for operand in operands])
    value = _value(operands[0], values)
    if name == "if":
        return _value(operands[1 if value else 2], values)
    if name in ("and", "or"):
        for operand in operands[1:]:
            if bool(value) == (name == "or"):
                break
            value = _value(operand, values)
        return value
    for relation, operand in zip(name.split(), operands[1:], strict=True):
        left, value = value, _value(operand, values)
        if not COMPARISONS[relation](left, value):
            return False
    return True


def _no_overlap(starts: Sequence[int], durations: Sequence[int]) -> bool:
    tasks = zip(starts, durations, strict=True)
    spans = [(start, start + duration) for start, duration in tasks]
    return all(duration >= 0 for duration in durations) and all(
        max(start, other_start) >= min(end, other_end)
        for (start, end), (other_start, other_end) in combinations(spans, 2)
    )


def _cumulative(
    starts: Sequence[int], durations: Sequence[int], demands: Sequence[int], capacity: int
) -> bool:
    tasks = list(zip(starts, durations, demands, strict=True))
    return min([*durations, *demands, capacity]) >= 0 and all(
        sum(demand for start, duration, demand in tasks if start <= time < start + duration)
        <= capacity
        for time in starts
    )


COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

# These evaluate all their operands. The other operators stop as soon as the answer is known.
_FUNCTIONS: dict[str, Callable[..., object]] = {
    "+": lambda *terms: sum(terms),
    "neg": operator.neg,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "not": operator.not_,
    "abs": abs,
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "all": lambda *terms: all(terms),
    "any": lambda *terms: any(terms),
    "list": lambda *terms: terms,
    "in": lambda row, *rows: row in rows,
    "in_range": lambda value, start, stop, step: value in range(start, stop, step),
    "element": lambda index, *terms: terms[index],
    "all_different": lambda *terms: len(set(terms)) == len(terms),
    "no_overlap": _no_overlap,
    "cumulative": _cumulative,
}
