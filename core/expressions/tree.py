"""The parsed form of an expression, and its form as plain data.

An expression is an integer, the name of a variable, or an operator applied to operands:

    +  min  max  and  or  all  any  all_different      any number of operands
    neg  not  abs                                      one
    *  //  %  **                                       two; the exponent is a number
    ==  !=  <  <=  >  >=                               two; `a < b <= c` has the operator `< <=`
    if             condition, value if true, value if false
    element        index, item, ...
    in_range       value, start, stop, step; the step is a number
    in             list of values, then one list for each row
    no_overlap     list of starts, list of durations
    cumulative     list of starts, list of durations, list of demands, capacity

A list is the operator `list`. The plain data is stored, so no operator may change its meaning.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple, TypeAlias

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT

NESTING_LIMIT = 100
EXPONENT_LIMIT = 64
TOO_DEEP = f"the expression is nested more than {NESTING_LIMIT} deep"

RELATIONS = frozenset({"==", "!=", "<", "<=", ">", ">="})
GLOBALS = ("all_different", "no_overlap", "cumulative")

_TESTS = frozenset({"not", "all", "any", "in", "in_range", *GLOBALS, *RELATIONS})
_INDEX = re.compile(r"\[[0-9]+(,[0-9]+)*\]\Z")


class Operation(NamedTuple):
    operator: str
    operands: tuple[Expression, ...]


Expression: TypeAlias = int | str | Operation
Data: TypeAlias = "int | str | list[Data]"


def items(expression: Expression) -> tuple[Expression, ...]:
    """The operands of what is known to be an operation, such as a `list`."""
    assert isinstance(expression, Operation)
    return expression.operands


def operator_of(expression: Expression) -> str:
    """The operator, which for a chain of comparisons is the first one. A leaf has none."""
    return expression.operator.partition(" ")[0] if isinstance(expression, Operation) else ""


def is_test(expression: Expression) -> bool:
    """Whether its form alone shows that the value is true or false."""
    if operator_of(expression) in ("and", "or"):
        return all(map(is_test, items(expression)))
    return operator_of(expression) in _TESTS


def levels(expression: Expression) -> Iterator[list[Expression]]:
    """The expression, then its operands, then theirs, and so on."""
    level = [expression]
    while level:
        yield level
        level = [each for node in level if isinstance(node, Operation) for each in node.operands]


def first_variable(expression: Expression) -> str | None:
    """The leftmost one, if there is any."""
    if isinstance(expression, Operation):
        return next(filter(None, map(first_variable, expression.operands)), None)
    return expression if isinstance(expression, str) else None


def to_data(expression: Expression) -> Data:
    """Nested lists such as `["<", "x", 3]`, fit for JSON."""
    if isinstance(expression, Operation):
        return [expression.operator, *map(to_data, expression.operands)]
    return expression


def from_data(data: object, unchecked: Collection[str] = ()) -> Expression:
    """The inverse of `to_data`. Raises `InputError` for anything that is not an expression.

    It also lets the `unchecked` operators pass, with any operands.
    """
    expression = _read(data, 0, unchecked)
    if _is_list(expression):
        raise InputError("a stored expression cannot be a list")
    return expression


def _read(data: object, depth: int, unchecked: Collection[str]) -> Expression:
    if depth > NESTING_LIMIT:
        raise InputError(TOO_DEEP)
    match data:
        case int() if not isinstance(data, bool) and abs(data) <= INTEGER_LIMIT:
            return data
        case str() if _INDEX.sub("", data).isidentifier():
            return data
        case [str(operator), *rest]:
            operands = tuple([_read(each, depth + 1, unchecked) for each in rest])
            if not (operator in unchecked or _fits(operator, operands)):
                raise InputError(f"a stored expression has a malformed {operator[:40]!r}")
            return Operation(operator, operands)
    raise InputError(
        f"a stored expression may hold only integers within ±{INTEGER_LIMIT:,}, names of "
        "variables, and lists that start with an operator"
    )


def _is_list(expression: Expression) -> bool:
    return isinstance(expression, Operation) and expression.operator == "list"


def _fits(operator: str, operands: tuple[Expression, ...]) -> bool:
    count = len(operands)
    lists = {"in": count, "no_overlap": 2, "cumulative": 3}.get(operator, 0)
    if any(_is_list(each) != (i < lists) for i, each in enumerate(operands)):
        return False
    if lists and len({len(items(each)) for each in operands[:lists]}) != 1:
        return False
    match operator, operands:
        case "+" | "all" | "any" | "all_different" | "list", _:
            return True
        case "min" | "max" | "and" | "or" | "in", _:
            return count >= 1
        case "element", _:
            return count >= 2
        case "**", (_, int(exponent)):
            return 0 <= exponent <= EXPONENT_LIMIT
        case "in_range", (_, _, _, int(step)):
            return step != 0
    relations = operator.split(" ")
    if RELATIONS.issuperset(relations):
        return count == len(relations) + 1
    return count == _ARITIES.get(operator)


_ARITIES = {
    **dict.fromkeys(("neg", "not", "abs"), 1),
    **dict.fromkeys(("*", "//", "%", "no_overlap"), 2),
    "if": 3,
    "cumulative": 4,
}
