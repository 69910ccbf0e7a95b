"""An agent's subproblem under prices. It lasts from epoch to epoch, and several protocols use it.

Give each holder of a shared variable its own copy, and its own prices for the copy. In an answer
the copies are equal, and if the holders' prices add up to 0, the payments cancel. So no answer
costs less than the sum of what each agent must pay at least: the *dual bound* of Lagrangian
decomposition (Guignard and Kim, 1987).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from accord.agents.local_solver import SLICE_SECONDS, LocalSolver
from accord.broker.messages import COST_BOUND, DualBound, Epoch
from accord.core.errors import InputError
from accord.core.expressions.costs import Cost, CostTable, Term, Tier
from accord.core.expressions.flatten_costs import flatten_tier
from accord.core.expressions.tree import Operation
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Linear
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.linear.prices import SCALE, Cheapest, Prices, Pull, width_of

if TYPE_CHECKING:
    from accord.core.solver.linear.engine import LinearEngine
    from accord.core.solver.linear.linearisation import Survey

_FINEST_PRUNING = 64


class LocalBound(NamedTuple):
    """At the `prices` that an order ended with, the agent pays at least `least`.

    Its `share` of the dual bound also has the least that it earns as a decider.
    """

    epoch: Epoch
    serial: int
    prices: Prices
    least: int
    share: int
    values: Values


class PricedSolver:
    def __init__(self, flat: FlatSubproblem) -> None:
        self._flat, self._declared = flat, flat.subproblem.domains
        self._engine: LinearEngine | None = None
        self._shape: dict[str, int] = {}
        self.bound: LocalBound | None = None
        self.latest: Cheapest | None = None
        """The last local solution that it has found."""

    @cached_property
    def survey(self) -> Survey | None:
        """None if the subproblem has no linear form. Then prices are of no use."""
        from accord.core.solver.linear.linearisation import Survey
        from accord.core.solver.linear.rewriting import NotLinearError

        try:
            return Survey(self._flat)
        except (NotLinearError, InputError):
            return None

    def prepare(self, prices: Prices) -> None:
        """Get ready for prices like these, which show what is a quantity and what a category."""
        shape = {name: len(own) for name, own in prices.items()}
        if self.survey and not (self._engine and shape == self._shape):
            from accord.core.solver.linear.engine import LinearEngine  # this loads HiGHS

            quantities = [name for name, size in shape.items() if size == 1]
            categories = [name for name, size in shape.items() if size > 1]
            self._engine = LinearEngine(self.survey, self._declared, quantities, categories)
            self._shape, self.bound = shape, None

    def minimise(
        self, prices: Prices, pulls: Mapping[str, Pull], allowed: Mapping[str, Domain]
    ) -> Cheapest | None:
        assert self._engine
        found = self._engine.minimise(prices, pulls, allowed, SLICE_SECONDS)
        self.latest = found or self.latest
        return found

    def alike(self, name: str, value: int) -> Domain:
        assert self._engine
        return self._engine.alike(name, value)

    def prove_bound(self, epoch: Epoch, serial: int, prices: Prices, earned: int) -> None:
        assert self._engine
        least = self._engine.lower_bound(prices, SLICE_SECONDS)
        values = self.latest.values if self.latest else {}
        self.bound = LocalBound(epoch, serial, prices, least, least + earned, values)

    def guidance(self, dual: DualBound | None) -> Values:
        """The values that are cheapest at the prices of this bound."""
        own = self._share_in(dual)
        return own.values if own else {}

    def prune(self, solver: LocalSolver, dual: DualBound | None) -> None:
        """Rule out the local solutions that the dual bound shows to be too dear.

        An answer costs the dual bound plus what each agent pays above its least. So no agent may
        pay more above its least than the cost bound leaves. Rounding only weakens this rule.
        """
        own, cost = self._share_in(dual), self._flat.cost_variables.get(0)
        if not (dual and own and solver.declared.get(COST_BOUND)):
            return
        terms = [*([(1, cost)] if cost else []), (-1, COST_BOUND)]
        reach = sum(max(-(d := solver.declared[name]).min, d.max) for _, name in terms)
        for name, prices in own.prices.items():
            reach += 2 * max(map(abs, prices)) * width_of(self._declared[name], prices) // SCALE + 1
        steps = min(_FINEST_PRUNING, INTEGER_LIMIT // (2 * reach + 1))
        limit = (own.least - dual.total) * steps // SCALE
        if not steps or abs(limit) > INTEGER_LIMIT:
            return
        payments = [self._payment(name, prices, steps) for name, prices in own.prices.items()]
        with suppress(InputError):  # the payments are too large for an engine
            domains, rules, paid = flatten_tier(Tier("sum", tuple(payments)), solver.declared)
            scaled = ((1, paid), *((steps * by, name) for by, name in terms))
            solver.add_implied(domains, [*rules, Linear(scaled, "<=", limit)])

    def _share_in(self, dual: DualBound | None) -> LocalBound | None:
        own = self.bound
        return own if own and dual and (own.epoch, own.serial) == dual[:2] else None

    def _payment(self, name: str, prices: Sequence[int], steps: int) -> Cost:
        """In so many steps per unit of cost, rounded down."""
        declared, rounded = self._declared[name], [price * steps // SCALE for price in prices]
        if len(prices) == 1:
            return Term(Operation("*", (rounded[0], Operation("+", (name, -declared.min)))))
        return CostTable((name,), {(v,): p for v, p in zip(declared, rounded, strict=True)})
