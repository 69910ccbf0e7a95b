"""Fuzzy constraints over an ordered scale, and the problems made of them.

An assignment is as good as its least satisfied constraint. The best one is wanted.

A solution needs a degree above 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from operator import contains
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.expressions.costs import Cost, Tier
from accord.core.expressions.evaluate import UndefinedError
from accord.core.frozen import Frozen
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Constraint
from accord.core.primitives.domain import Domain

Row = tuple[int, ...]


class FuzzyConstraint(NamedTuple):
    """Gives a degree to each row of values for `scope`, in which no variable appears twice.

    A nogood also has the `forbidden` values of each variable, so that its rows need no listing.
    """

    scope: tuple[str, ...]
    degree: Callable[[Row], int]
    forbidden: tuple[frozenset[int], ...] | None = None


class Scale(Frozen):
    """The degrees from 0, wholly violated, to `top`, wholly satisfied.

    Priorities have the same range. A constraint of priority `p` is never satisfied to less than
    `top - p`, so priority `top` is imperative and priority 0 is irrelevant.
    """

    top: int

    def __post_init__(self) -> None:
        if self.top < 1:
            raise InputError(f"the top of a scale must be at least 1, not {self.top}")

    def require(self, what: str, number: int) -> None:
        if not 0 <= number <= self.top:
            raise InputError(f"{what} {number} is not on the scale 0..{self.top}")

    def prioritised(self, constraint: Constraint, priority: int | None = None) -> FuzzyConstraint:
        """A constraint that holds or does not. Without a priority it is imperative."""
        scope, violated = tuple(dict.fromkeys(constraint.scope)), self._least(priority)

        def degree(row: Row) -> int:
            return self.top if constraint.holds(dict(zip(scope, row, strict=True))) else violated

        return FuzzyConstraint(scope, degree)

    def preference(
        self,
        scope: tuple[str, ...],
        degrees: Mapping[Row, int],
        default: int = 0,
        priority: int | None = None,
    ) -> FuzzyConstraint:
        """A degree for each listed row and `default` for the rest, lifted by any `priority`."""
        if len(set(scope)) < len(scope):
            raise InputError(f"a preference over {', '.join(scope)} names a variable twice")
        for row in degrees:
            if len(row) != len(scope):
                raise InputError(f"the row {row} does not fit a preference over {', '.join(scope)}")
        for degree in (default, *degrees.values()):
            self.require("degree", degree)
        least = self._least(priority)
        lifted = {row: max(least, degree) for row, degree in degrees.items()}
        unlisted = max(least, default)
        return FuzzyConstraint(scope, lambda row: lifted.get(row, unlisted))

    def nogood(self, values: Mapping[str, frozenset[int]]) -> FuzzyConstraint:
        """Wholly violated if every one of the variables takes one of its `values`."""
        sets = tuple(values.values())
        return FuzzyConstraint(
            tuple(values), lambda row: 0 if all(map(contains, sets, row)) else self.top, sets
        )

    def below_top(self, cost: Cost) -> FuzzyConstraint:
        """Each unit of cost is one step down. A cost of `top` or more, or none, is degree 0."""
        scope = tuple(dict.fromkeys(cost.scope))

        def degree(row: Row) -> int:
            values = dict(zip(scope, row, strict=True))
            try:
                steps = cost.value(values)
            except UndefinedError:
                return 0
            if steps < 0:
                raise InputError(f"the cost {steps} at {values} is above the top of the scale")
            return max(0, self.top - steps)

        return FuzzyConstraint(scope, degree)

    def _least(self, priority: int | None) -> int:
        if priority is None:
            return 0
        self.require("priority", priority)
        return self.top - priority


class FuzzyProblem(Frozen):
    """A solution gives every variable a value, and has a degree above `floor`.

    A restriction or a relaxation is another problem: `dataclasses.replace` makes one.
    """

    scale: Scale
    domains: Mapping[str, Domain]
    constraints: tuple[FuzzyConstraint, ...]
    floor: int = 0

    def __post_init__(self) -> None:
        self.scale.require("floor", self.floor)
        for constraint in self.constraints:
            for name in constraint.scope:
                if name not in self.domains:
                    raise InputError(f"a constraint mentions {name!r}, which has no domain")

    def is_solved_by(self, values: Values) -> bool:
        if not all(name in values and values[name] in d for name, d in self.domains.items()):
            return False
        degrees = (c.degree(tuple(values[name] for name in c.scope)) for c in self.constraints)
        return min(degrees, default=self.scale.top) > self.floor

    @classmethod
    def from_tier(
        cls,
        scale: Scale,
        domains: Mapping[str, Domain],
        hard: Iterable[Constraint],
        tier: Tier,
        floor: int = 0,
    ) -> FuzzyProblem:
        """The problem whose best degree is `scale.top` less the least cost of a "max" tier.

        A cost of `top` is degree 0, and so is no solution. To admit every cost up to `c`, use
        `Scale(c + 1)`.
        """
        if tier.aggregate != "max":
            raise InputError(f"a fuzzy problem needs a 'max' tier, not {tier.aggregate!r}")
        constraints = (*map(scale.prioritised, hard), *map(scale.below_top, tier.costs))
        return cls(scale, domains, constraints, floor)
