"""Checks the goals and soft constraints that a user states, and builds the types of `goals.py`."""

import math
import reprlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product
from numbers import Real
from typing import TypeVar, get_args

from accord.core.errors import InputError
from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.evaluate import UndefinedError, evaluate
from accord.core.expressions.flatten_costs import flatten_tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.linear import safe_bounds
from accord.core.expressions.ratios import Ratio
from accord.core.expressions.tree import Operation, levels
from accord.core.model.amounts import Exact, Extent, Number, exact
from accord.core.model.goals import (
    Amount,
    AmountTable,
    FuzzyGoal,
    Preference,
    PrioritisedConstraint,
    Row,
    Sense,
    Sharing,
    WeightedConstraint,
    WeightedGoal,
)
from accord.core.model.variables import Variables, check_text, is_collection
from accord.core.primitives.constraints import Table
from accord.core.wording import quoted, suggestion

DEGREE_LIMIT = 101
QUOTIENT_LIMIT = 20_000

_PARTIAL_OPERATORS = ("//", "%", "element")

Key = TypeVar("Key", bound=tuple[int | str, ...] | int | str)
"""A row of a table. Over one variable it may be the bare value."""
Cell = TypeVar("Cell")


def weighted_goal(sense: Sense, aggregate: Sharing) -> WeightedGoal:
    for what, given, kind in ("sense", sense, Sense), ("aggregate", aggregate, Sharing):
        if given not in get_args(kind):
            raise InputError(f"the {what} is {' or '.join(get_args(kind))}, not {quoted(given)}")
    return WeightedGoal(sense, aggregate)


def fuzzy_goal(degrees: Sequence[str], leximin: bool) -> FuzzyGoal:
    if not is_collection(degrees) or isinstance(degrees, set | frozenset):
        raise InputError(f"a scale is a list of degrees, worst first, not {quoted(degrees)}")
    scale = tuple(degrees)
    if not 3 <= len(scale) <= DEGREE_LIMIT:
        raise InputError(f"a scale needs from 3 to {DEGREE_LIMIT} degrees, not {len(scale)}")
    for degree in scale:
        check_text(degree, "a degree")
        if scale.count(degree) > 1:
            raise InputError(f"the scale has the degree {quoted(degree)} twice")
    return FuzzyGoal(scale, bool(leximin))


def amount(
    variables: Variables, text: str, factor: Number, sense: Sense | None
) -> tuple[Formula | None, Amount | AmountTable]:
    """The rule that the amount is defined, if it might not be, and the amount."""
    (expression, divisor), by = variables.parse(text), exact(factor, "a factor")
    defined = None
    if (bounds := safe_bounds(expression, variables.domains)) is None:
        auxiliaries, _, name = flatten_tier(Tier("sum", (Term(expression),)), variables.domains)
        bounds = auxiliaries[name].min, auxiliaries[name].max
        nodes = (node for level in levels(expression) for node in level)
        if any(isinstance(n, Operation) and n.operator in _PARTIAL_OPERATORS for n in nodes):
            defined = Formula(Operation("==", (expression, expression)))
    if not isinstance(divisor, int):
        return defined, _quotients(variables, Ratio(expression, divisor), by, sense)
    by = by if divisor == 1 else Fraction(by, divisor)
    largest = max(1, -bounds[0], bounds[1])
    return defined, Amount(expression, by, sense, Extent.of([by, by * largest]))


def _quotients(variables: Variables, ratio: Ratio, by: Exact, sense: Sense | None) -> AmountTable:
    """To divide by a variable leaves no unit but that of the quotients, so they are listed."""
    scope, amounts = Formula(Operation("+", ratio)).scope, dict[Row, Exact]()
    if math.prod(len(variables.domains[name]) for name in scope) > QUOTIENT_LIMIT:
        raise InputError(
            f"an amount may divide by a variable only if its variables have up to"
            f" {QUOTIENT_LIMIT:,} combinations of values; write `//`, or split it up"
        )
    for row in product(*(variables.domains[name] for name in scope)):
        values = dict(zip(scope, row, strict=True))
        with suppress(UndefinedError):
            amounts[row] = by * Fraction(*(evaluate(part, values) for part in ratio))
    return AmountTable(scope, amounts, 0, sense, Extent.of({0, *amounts.values()}))


def amount_table(
    variables: Variables,
    names: Sequence[str],
    table: Mapping[Key, Number],
    default: Number,
    sense: Sense | None,
) -> tuple[Table | None, AmountTable]:
    """The rule that infinite amounts stand for, if there are any, and the finite amounts."""
    scope = variables.scope(names)
    rows = _rows(variables, scope, table, partial(_finite, what="an amount", sense=sense))
    amounts = {row: each for row, each in rows.items() if each is not None}
    rest, hard = _finite(default, "the default", sense), None
    if rest is None:
        hard = Table(scope, frozenset(amounts))
    elif len(amounts) < len(rows):
        hard = Table(scope, frozenset(rows.keys() - amounts.keys()), allowed=False)
    extent = Extent.of({rest or 0, *amounts.values()})
    return hard, AmountTable(scope, amounts, rest or 0, sense, extent)


def _finite(number: object, what: str, sense: Sense | None) -> Exact | None:
    """None if it is infinitely bad."""
    if not (sense and isinstance(number, Real) and number in (math.inf, -math.inf)):
        return exact(number, what)
    if (number == math.inf) != (sense == "min"):
        kind, forbidding = ("cost", "inf") if sense == "min" else ("utility", "-inf")
        raise InputError(f"a {kind} of {number} leaves no best answer; {forbidding} forbids values")
    return None


def weighted(formula: Formula, weight: Number | None) -> WeightedConstraint:
    meant = 1 if weight is None else exact(weight, "a weight")
    if meant < 0:
        raise InputError(f"a weight cannot be negative, but is {weight}; negate the constraint")
    return WeightedConstraint(formula, meant)


def prioritised(goal: FuzzyGoal, formula: Formula, priority: str | None) -> PrioritisedConstraint:
    if priority is None:
        raise InputError("in a problem with a scale, a soft constraint needs a priority")
    return PrioritisedConstraint(formula, _degree(goal, priority, "priority"))


def preference(
    goal: FuzzyGoal,
    variables: Variables,
    names: Sequence[str],
    table: Mapping[Key, str],
    default: str | None,
    priority: str | None,
) -> Preference:
    scope = variables.scope(names)
    return Preference(
        scope,
        _rows(variables, scope, table, partial(_degree, goal)),
        0 if default is None else _degree(goal, default),
        goal.top if priority is None else _degree(goal, priority, "priority"),
    )


def _degree(goal: FuzzyGoal, name: object, what: str = "degree") -> int:
    if name not in goal.scale:
        hint = suggestion(name, goal.scale) if isinstance(name, str) else ""
        hint = hint or f", which is {', '.join(map(repr, goal.scale))}"
        raise InputError(f"the {what} {quoted(name)} is not on the scale{hint}")
    return goal.scale.index(name)


def _rows(
    variables: Variables,
    scope: tuple[str, ...],
    table: Mapping[Key, object],
    read: Callable[[object], Cell],
) -> dict[Row, Cell]:
    if not isinstance(table, Mapping):
        raise InputError(f"a table must be a mapping whose keys are rows: {reprlib.repr(table)}")
    rows = {}
    for key, cell in table.items():
        try:
            row = variables.code_row(scope, key if isinstance(key, tuple) else (key,))
            if row in rows:
                raise InputError("it is listed twice")
            rows[row] = read(cell)
        except InputError as error:
            raise InputError(f"row {quoted(key)}: {error}") from None
    return rows
