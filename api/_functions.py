"""The global constraints, and the functions for which Python's own would need a truth value.

Wherever one takes several items, they may be an array, a list or a generator, in any nesting.
"""

from functools import partial
from typing import Any

from accord import _phrases as phrases
from accord._expressions import (
    Array,
    Axis,
    Compound,
    Expression,
    applied,
    flattened,
    is_array,
    items_of,
    phrase_of,
    reduced,
)
from accord._operators import Operand
from accord._phrases import Phrase
from accord.core.errors import InputError
from accord.core.wording import quoted


def total(*items: Operand) -> Expression:
    """Like `sum`, but it is an expression even if there are no items."""
    return Compound(phrases.total(_each(items)))


def minimum(*items: Operand, axis: Axis = None) -> Any:
    """The least item or, with an `axis`, an array of the least along it."""
    return _aggregate("min", items, axis)


def maximum(*items: Operand, axis: Axis = None) -> Any:
    """The greatest item or, with an `axis`, an array of the greatest along it."""
    return _aggregate("max", items, axis)


def all_of(*conditions: Operand, axis: Axis = None) -> Any:
    """The condition that all hold or, with an `axis`, an array of such conditions."""
    return _aggregate("all", conditions, axis)


def any_of(*conditions: Operand, axis: Axis = None) -> Any:
    """The condition that at least one holds or, with an `axis`, an array of such conditions."""
    return _aggregate("any", conditions, axis)


def if_then_else(condition: Operand, then: Operand, otherwise: Operand) -> Any:
    """`then if condition else otherwise`, item by item if any of them is an array."""
    return applied(phrases.choice, condition, then, otherwise)


def element(items: Operand, index: Operand) -> Any:
    """`items[index]`, for a list or a NumPy array, which would not take a variable as its index.

    A table takes a tuple of indices.
    """
    if not is_array(items):
        raise InputError(f"element takes a list or an array, not {quoted(items)}")
    return Array(items_of(items))[index]


def all_different(*items: Operand) -> Expression:
    """The condition that no two items are equal."""
    return Compound(phrases.call("all_different", phrases.alike(_each(items))))


def table(items: Operand, rows: Operand) -> Expression:
    """The condition that the items' values form one of the rows."""
    lines = [_each(items), *map(_each, rows)]
    if not lines[0] or any(len(line) != len(lines[0]) for line in lines):
        raise InputError("a table needs at least one item, and rows with a value for each")
    columns = ([item, *phrases.options(cells)] for item, *cells in zip(*lines, strict=True))
    head, *body = map(phrases.listing, zip(*columns, strict=True))
    return Compound(phrases.comparison("in", head, phrases.listing(body)))


def no_overlap(starts: Operand, durations: Operand) -> Expression:
    """The condition that no two tasks run at once. One duration may stand for all."""
    return Compound(phrases.call("no_overlap", _tasks(starts, durations)))


def cumulative(
    starts: Operand, durations: Operand, demands: Operand, capacity: Operand
) -> Expression:
    """The condition that the running tasks never demand more than the capacity.

    One duration or demand may stand for all.
    """
    arguments = [*_tasks(starts, durations, demands), phrase_of(capacity)]
    return Compound(phrases.call("cumulative", arguments))


def _each(items: Operand) -> list[Phrase]:
    return list(map(phrase_of, flattened([items])))


def _aggregate(function: str, items: tuple[Operand, ...], axis: Axis) -> Any:
    return reduced(
        partial(phrases.aggregate, function), items[0] if len(items) == 1 else items, axis
    )


def _tasks(starts: Operand, *others: Operand) -> list[Phrase]:
    first = _each(starts)
    rest = [_each(each) if is_array(each) else [phrase_of(each)] * len(first) for each in others]
    return list(map(phrases.listing, [first, *rest]))
