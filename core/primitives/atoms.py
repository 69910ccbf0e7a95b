"""Atoms, the statements that assumptions, explanations and nogoods are made of."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from typing import Literal, NamedTuple

from accord.core.primitives.domain import INTEGER_LIMIT, Domain

Values = Mapping[str, int]
"""Variable name to value."""

Relation = Literal["==", "!=", "<=", ">="]

COMPARE: dict[Relation, Callable[[int, int], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
}


class Unary(NamedTuple):
    """`variable relation value`, such as `x <= 3`."""

    variable: str
    relation: Relation
    value: int

    @property
    def scope(self) -> tuple[str, ...]:
        return (self.variable,)

    def holds(self, values: Values) -> bool:
        return COMPARE[self.relation](values[self.variable], self.value)

    def within(self, domain: Domain) -> Domain:
        """Those of the values for which it holds."""
        if self.relation == "!=":
            return domain - Domain.of([self.value])
        low = -2 * INTEGER_LIMIT if self.relation == "<=" else self.value
        return domain.clipped(low, 2 * INTEGER_LIMIT if self.relation == ">=" else self.value)

    def negated(self) -> Unary:
        match self.relation:
            case "==":
                return Unary(self.variable, "!=", self.value)
            case "!=":
                return Unary(self.variable, "==", self.value)
            case "<=":
                return Unary(self.variable, ">=", self.value + 1)
            case ">=":
                return Unary(self.variable, "<=", self.value - 1)

    def __str__(self) -> str:
        return f"{self.variable} {self.relation} {self.value}"


class Difference(NamedTuple):
    """`left - right <= at_most`."""

    left: str
    right: str
    at_most: int

    @property
    def scope(self) -> tuple[str, ...]:
        return (self.left, self.right)

    def holds(self, values: Values) -> bool:
        return values[self.left] - values[self.right] <= self.at_most

    def negated(self) -> Difference:
        return Difference(self.right, self.left, -self.at_most - 1)

    def __str__(self) -> str:
        return f"{self.left} - {self.right} <= {self.at_most}"


Atom = Unary | Difference


class Nogood(NamedTuple):
    """Atoms that are never all true in a solution, whatever anyone's current values are.

    `tags` stand for the constraints that it rests on. A nogood without atoms proves that those
    constraints have no solution.
    """

    atoms: tuple[Atom, ...]
    tags: frozenset[int]

    @property
    def scope(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for atom in self.atoms for name in atom.scope))

    def rules_out(self, values: Values) -> bool:
        """Whether every atom is known to be true under `values`, which may be partial."""
        try:
            return all(atom.holds(values) for atom in self.atoms)
        except KeyError:
            return False
