"""Goals and soft constraints in the user's own numbers, and their translation into tiers.

A problem is weighted or fuzzy. Weighted, it has amounts to add up. Fuzzy, it has constraints that
are each satisfied to a degree, counted from 0, which is a violation, to the top of a scale.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from accord.core.expressions.costs import Cost, CostTable, Penalty, Term, Tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression, Operation
from accord.core.model.amounts import Exact, Extent
from accord.core.primitives.constraints import Constraint, Table

Sense = Literal["min", "max"]
Sharing = Literal["sum", "worst-agent"]
Row = tuple[int, ...]


class Amount(NamedTuple):
    """`factor` times an expression.

    Its `sense` is "min" for a cost, "max" for a utility, and None for whichever the goal's is.
    """

    expression: Expression
    factor: Exact
    sense: Sense | None
    extent: Extent

    @property
    def scope(self) -> tuple[str, ...]:
        return Formula(self.expression).scope


class AmountTable(NamedTuple):
    """An amount for each listed row, and `default` for the rest. `sense` is as for `Amount`."""

    scope: tuple[str, ...]
    amounts: Mapping[Row, Exact]
    default: Exact
    sense: Sense | None
    extent: Extent


class WeightedConstraint(NamedTuple):
    """Breaking it makes the objective worse by `weight`."""

    formula: Formula
    weight: Exact

    @property
    def scope(self) -> tuple[str, ...]:
        return self.formula.scope

    @property
    def extent(self) -> Extent:
        return Extent.of([self.weight])


class PrioritisedConstraint(NamedTuple):
    """Broken, it is still satisfied to the degree that lies `priority` below the top."""

    formula: Formula
    priority: int

    @property
    def scope(self) -> tuple[str, ...]:
        return self.formula.scope


class Preference(NamedTuple):
    """A degree for each row, which counts as no further below the top than `priority`."""

    scope: tuple[str, ...]
    degrees: Mapping[Row, int]
    default: int
    priority: int


Weighted = Amount | AmountTable | WeightedConstraint
Fuzzy = PrioritisedConstraint | Preference
Soft = Weighted | Fuzzy


class WeightedGoal(NamedTuple):
    """The least or greatest total: of all agents, or of the one that fares worst."""

    sense: Sense
    aggregate: Sharing

    def tiers(self, own: Sequence[Soft], unit: Fraction) -> tuple[Tier, ...]:
        costs = (self._cost(soft, unit) for soft in own if isinstance(soft, Weighted))
        return (Tier(self.aggregate, tuple(costs)),)

    def _cost(self, soft: Weighted, unit: Fraction) -> Cost:
        if isinstance(soft, WeightedConstraint):
            return Penalty(soft.formula, round(soft.weight / unit))
        if (soft.sense or self.sense) == "max":
            unit = -unit
        if isinstance(soft, Amount):
            by = round(soft.factor / unit)
            return Term(soft.expression if by == 1 else Operation("*", (by, soft.expression)))
        whole = {amount: round(amount / unit) for amount in set(soft.amounts.values())}
        costs = {row: whole[amount] for row, amount in soft.amounts.items()}
        return CostTable(soft.scope, costs, round(soft.default / unit))


def rounding_error(soft: Weighted, unit: Fraction) -> Exact:
    """The most by which rounding to the unit changes what it adds to the objective."""

    def error(amount: Exact) -> Exact:
        return abs(amount - round(amount / unit) * unit)

    if isinstance(soft, AmountTable):
        return max(map(error, {soft.default, *soft.amounts.values()}))
    if isinstance(soft, Amount):
        largest = Fraction(soft.extent.reach, max(soft.factor, -soft.factor) or 1)
        return error(soft.factor) * largest
    return error(soft.weight)


class FuzzyGoal(NamedTuple):
    """The highest least degree or, with `leximin`, the fewest constraints at each degree in turn.

    `scale` names the degrees, worst first.
    """

    scale: tuple[str, ...]
    leximin: bool

    @property
    def top(self) -> int:
        return len(self.scale) - 1

    def hard_part(self, soft: Fuzzy) -> Constraint | None:
        """What keeps the constraint above degree 0, if it can fall that far."""
        if soft.priority < self.top:
            return None
        if isinstance(soft, PrioritisedConstraint):
            return soft.formula
        allowed = soft.default == 0
        rows = frozenset(row for row, degree in soft.degrees.items() if (degree > 0) == allowed)
        return Table(soft.scope, rows, allowed) if rows or allowed else None

    def tiers(self, own: Sequence[Soft]) -> tuple[Tier, ...]:
        between = range(1, self.top)
        if self.leximin:
            return tuple(Tier("sum", self._costs(own, {degree: 1})) for degree in between)
        return (Tier("max", self._costs(own, {degree: self.top - degree for degree in between})),)

    def _costs(self, own: Sequence[Soft], prices: Mapping[int, int]) -> tuple[Cost, ...]:
        """The costs for these `prices` by degree. The hard parts already rule out degree 0."""
        costs: list[Cost] = []
        for soft in own:
            if isinstance(soft, PrioritisedConstraint):
                if price := prices.get(self.top - soft.priority):
                    costs.append(Penalty(soft.formula, price))
            elif isinstance(soft, Preference):
                least = self.top - soft.priority
                rows = {row: prices.get(max(least, own), 0) for row, own in soft.degrees.items()}
                default = prices.get(max(least, soft.default), 0)
                if default or any(rows.values()):
                    costs.append(CostTable(soft.scope, rows, default))
        return tuple(costs)


Goal = WeightedGoal | FuzzyGoal
