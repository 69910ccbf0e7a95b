"""Constraints cut into small conditions, each with the weight that breakout has given it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations

from accord.core.expressions.costs import Cost, CostTable, Term
from accord.core.expressions.evaluate import UndefinedError
from accord.core.expressions.flatten import flatten
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression, Operation
from accord.core.primitives.atoms import COMPARE, Difference, Unary, Values
from accord.core.primitives.constraints import (
    AllDifferent,
    Clause,
    Constraint,
    Linear,
    Member,
    NoOverlap,
    Table,
    Task,
)
from accord.core.primitives.domain import Domain

# A larger constraint stays one condition, rather than one for each pair of its variables.
MOST_MEMBERS = 200
WIDEST_CLASH = 200
_LOAD_STEPS = 8

PROHIBITIVE = 10**9


class Condition:
    """A test that local search tries to pass, with its weight.

    `is_borrowed` says that the test is the checker's own, on which no verdict may rest.
    """

    __slots__ = ("is_borrowed", "is_met", "scope", "weight")

    def __init__(
        self, scope: tuple[str, ...], is_met: Callable[[Values], bool], is_borrowed: bool = False
    ) -> None:
        self.scope = tuple(dict.fromkeys(scope))
        self.is_met = is_met
        self.is_borrowed = is_borrowed
        self.weight = 1

    def excess(self, values: Values) -> int:
        """How far it is from being met."""
        return int(not self.is_met(values))

    def culprits(self, values: Values) -> Sequence[str]:
        """The variables that are worth moving."""
        return self.scope


class Reach(Condition):
    """A cost keeps to its target. The `stake` is how far above its least it can be."""

    __slots__ = ("stake",)

    def __init__(
        self, scope: tuple[str, ...], is_met: Callable[[Values], bool], stake: int
    ) -> None:
        super().__init__(scope, is_met)
        self.stake = stake


class Sum(Condition):
    """A linear constraint without a premise."""

    __slots__ = ("_linear",)

    def __init__(self, linear: Linear) -> None:
        super().__init__(linear.scope, lambda values: not self.excess(values))
        self._linear = linear

    def excess(self, values: Values) -> int:
        linear = self._linear
        over = sum(by * values[name] for by, name in linear.terms) - linear.constant
        return {"<=": max(over, 0), "==": abs(over), "!=": int(over == 0)}[linear.relation]

    def breaches(
        self, moved: Collection[str], candidates: Iterable[int], values: Values
    ) -> list[bool]:
        linear = self._linear
        factor = sum(by for by, name in linear.terms if name in moved)
        room = linear.constant - sum(
            by * values[name] for by, name in linear.terms if name not in moved
        )
        compare = COMPARE[linear.relation]
        return [not compare(factor * value, room) for value in candidates]


class Load(Condition):
    """A sum of expressions stays within a limit. A move is priced by its own terms alone."""

    __slots__ = ("_step", "limit", "terms")

    def __init__(self, formula: Formula, terms: Sequence[Expression], limit: int) -> None:
        super().__init__(formula.scope, formula.holds, is_borrowed=True)
        self.terms = [Term(term) for term in terms]
        self.limit = limit
        self._step = max(1, abs(limit) // _LOAD_STEPS)

    def excess_at(self, total: int) -> int:
        return max(0, -((self.limit - total) // self._step))

    def excess(self, values: Values) -> int:
        return self.excess_at(sum(amount(term, values) for term in self.terms))

    def culprits(self, values: Values) -> Sequence[str]:
        adding = [name for term in self.terms if amount(term, values) > 0 for name in term.scope]
        return adding if self.limit >= 0 and adding else self.scope


class Apart(Condition):
    """`left - right` lies outside `low..high`, if all of `when` are true."""

    __slots__ = ("high", "left", "low", "right", "when")

    def __init__(self, left: str, right: str, low: int, high: int, when: tuple[Unary, ...]) -> None:
        def is_met(values: Values) -> bool:
            clash = low <= values[left] - values[right] <= high
            return not (clash and all(atom.holds(values) for atom in when))

        super().__init__((left, right, *(atom.variable for atom in when)), is_met)
        self.left, self.right, self.low, self.high, self.when = left, right, low, high, when

    def applies(self, values: Values) -> bool:
        return all(atom.variable in values and atom.holds(values) for atom in self.when)

    def clash_of(self, moved: list[str]) -> tuple[str, range] | None:
        """If just one end moves: the other end, and the few distances from it that clash."""
        is_simple = self.left != self.right and self.high - self.low <= WIDEST_CLASH
        if not is_simple or any(atom.variable in moved for atom in self.when):
            return None
        if moved == [self.left]:
            return self.right, range(self.low, self.high + 1)
        return (self.left, range(-self.high, 1 - self.low)) if moved == [self.right] else None


def plain_form(constraint: Constraint, domains: Mapping[str, Domain]) -> Sequence[Constraint]:
    """An expression that is just a few plain constraints is taken as those, which are quick."""
    if not isinstance(constraint, Formula):
        return [constraint]
    auxiliaries, primitives = flatten([constraint], domains)
    return [constraint] if auxiliaries else primitives


def conditions_of(constraint: Constraint) -> Iterator[Condition]:
    match constraint:
        case Member():
            pass  # it is part of the domain
        case Linear(when=None):
            yield Sum(constraint)
        case AllDifferent(scope) if len(scope) <= MOST_MEMBERS:
            yield from conditions_of(NoOverlap(tuple(Task(name, 1) for name in scope)))
        case NoOverlap(tasks) if len(tasks) <= MOST_MEMBERS:
            yield from (apart(constraint, *pair) for pair in combinations(range(len(tasks)), 2))
        case Clause((Difference(x, y, before), Difference(v, u, after), *rest)) if (x, y) == (u, v):
            when = tuple(atom.negated() for atom in rest if isinstance(atom, Unary))
            if len(when) == len(rest):
                yield Apart(x, y, before + 1, -after - 1, when)
            else:
                yield _any_of(constraint)
        case Clause():
            yield _any_of(constraint)
        case Formula(Operation("<=", (Operation("+", terms), int(limit)))):
            yield Load(constraint, terms, limit)
        case Table(scope, rows, allowed):
            yield Condition(scope, lambda v: (tuple([v[n] for n in scope]) in rows) == allowed)
        case _:
            yield Condition(constraint.scope, constraint.holds, is_borrowed=True)


def apart(resource: NoOverlap, i: int, j: int) -> Apart:
    """The condition on the tasks at two positions."""
    one, other, gaps = resource.tasks[i], resource.tasks[j], resource.gaps
    there, back = (gaps[i][j], gaps[j][i]) if gaps else (0, 0)
    when = tuple(task.present for task in (one, other) if task.present)
    return Apart(one.start, other.start, 1 - one.duration - there, other.duration + back - 1, when)


def _any_of(clause: Clause) -> Condition:
    return Condition(clause.scope, lambda values: any(atom.holds(values) for atom in clause.atoms))


def amount(cost: Cost, values: Values) -> int:
    """What a cost comes to, or a prohibitive amount where it is undefined."""
    if isinstance(cost, CostTable):
        return cost.costs.get(tuple([values[name] for name in cost.scope]), cost.default)
    if isinstance(cost, Term) and isinstance(cost.expression, str):
        return values[cost.expression]
    with suppress(UndefinedError):
        return cost.value(values)
    return PROHIBITIVE
