"""What is optimised. Every objective is a list of tiers of integer costs, all to be minimised.

An earlier tier outweighs all later ones. Each cost has a plain `value` that defines it, which like
a constraint's `holds` is no ground for any verdict of an engine.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Literal, NamedTuple

from msgspec import Struct

from accord.core.expressions.evaluate import evaluate
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression
from accord.core.primitives.atoms import Values

Aggregate = Literal["sum", "max", "worst-agent"]
"""The sum of all costs, the largest cost, or the largest of the agents' own sums."""


class Term(Struct, frozen=True, dict=True):
    """The value of an expression. Values under which it is undefined are no solution."""

    expression: Expression

    @cached_property
    def scope(self) -> tuple[str, ...]:
        return Formula(self.expression).scope

    def value(self, values: Values) -> int:
        return evaluate(self.expression, values)


class Penalty(Struct, frozen=True, dict=True):
    """Nothing if the formula holds, and otherwise `weight`."""

    formula: Formula
    weight: int

    @cached_property
    def scope(self) -> tuple[str, ...]:
        return self.formula.scope

    def value(self, values: Values) -> int:
        return 0 if self.formula.holds(values) else self.weight


class CostTable(Struct, frozen=True):
    """The cost of the row that the variables' values form, or `default` if it is not listed."""

    scope: tuple[str, ...]
    costs: Mapping[tuple[int, ...], int]
    default: int = 0

    def value(self, values: Values) -> int:
        return self.costs.get(tuple(values[name] for name in self.scope), self.default)


Cost = Term | Penalty | CostTable


class Tier(NamedTuple):
    """One agent's costs in a tier. An agent without costs in a tier does not count in it."""

    aggregate: Aggregate
    costs: tuple[Cost, ...]


def across_agents(aggregate: Aggregate, own_costs: Iterable[int]) -> int:
    return sum(own_costs) if aggregate == "sum" else max(own_costs, default=0)
