"""One agent's own view in a blind choice: its values, its clashes, and its price for each value.

Local search moves the public variables. The engine finds the private ones once all public ones
have values. If it cannot, its core becomes one more condition on the public variables.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from functools import lru_cache
from itertools import islice

from accord.agents.local_solver import SLICE_SECONDS, LocalSolution
from accord.agents.protocols.blind.vectors import PriceFormat
from accord.agents.protocols.interface import Context
from accord.core.algorithms.local_search.conditions import Condition
from accord.core.algorithms.local_search.evaluator import MoveEvaluator, Prices
from accord.core.primitives.atoms import Unary, Values
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.network import Network

_CLASHES_TO_DRAW_FROM = 16
_MOST_OPTIONS = 4

# Each choice costs many messages, so a clash should soon outweigh those that would replace it.
_WEIGHT_STEP = 3

# On a plateau all values break the same conditions, so no weight favours a move, and ties go to a
# value that was chosen before. A clashing value therefore weighs one more each time that it has
# stayed this often. To leave it sooner would show more values, and slow down tight problems.
_STAYS_PER_WEIGHT = 2

# Under a lenient order, a cost above its target begins with a weight that displaces a few other
# values. It weighs more in an earlier tier and for a larger amount, and is waived after some tries.
_TARGET_WEIGHT, _TIER_FACTOR, _MOST_STAKE, _TRIES = 4, 3, 10, 4


class Pricer:
    def __init__(self, context: Context, prices: PriceFormat) -> None:
        self._solver = solver = context.solver
        self._prices = prices
        self._public = [
            name for name in solver.subproblem.domains if name in solver.subproblem.public
        ]
        self._private = frozenset(solver.subproblem.domains.keys() - self._public)
        self.is_hopeless = False
        """Whether no public values would do for the private ones."""
        domains = {name: solver.domain(name) for name in solver.subproblem.domains}
        if self._private and self._public and (network := self._propagated({})):
            domains = {name: network.domain(name) for name in domains}
        self._evaluator = MoveEvaluator(
            solver.subproblem, domains, {}, prices.scales, self._private
        )
        shared = context.start.committees or {}
        self.dependents = {
            leading: name
            for name in self._public
            if name not in shared and 0 < len(domains[name]) <= _MOST_OPTIONS
            for leading in self._evaluator.always_with(name)
            if leading in shared
        }
        """For a shared variable, a small one of this agent's that matters only along with it.

        Whether an optional attendee comes is such a variable, and follows the meeting's start.
        """
        self._wishes = {n: v for n, v in context.previous.items() if n in self._private}
        self._cores: dict[tuple[str, ...], tuple[Condition, set[tuple[int, ...]]]] = {}
        self._targets: Sequence[int | None] = [None] * len(prices.scales)
        self._first_weights: dict[Condition, int] = {}
        self._moved_at: dict[str, int] = {}
        self._stays: dict[str, Counter[int]] = {}
        self._clock = 0
        self._is_solving = False
        self.lowers_costs = False
        self.solution: LocalSolution | None = None
        """The local solution at the present values, once `complete` has found it."""

    @property
    def values(self) -> Values:
        return self._evaluator.values

    def domain(self, name: str) -> Domain:
        return self._evaluator.domains[name]

    def set(self, name: str, value: int) -> None:
        self._clock += 1
        self._moved_at[name] = self._clock
        if self.values.get(name) != value:
            self._evaluator.set(name, value)
            self.solution, self._is_solving = None, False
        elif any(name in condition.scope for condition in self._evaluator.broken):
            self._stays.setdefault(name, Counter())[value] += 1

    def aim(self, targets: Sequence[int | None], lowers_costs: bool, is_lenient: bool) -> None:
        kinds = (tier.aggregate for tier in self._solver.subproblem.tiers)
        fair = {at: targets[at] or 0 for at, kind in enumerate(kinds) if kind == "worst-agent"}
        self._evaluator.fair_shares = fair
        targets = [None if at in fair else target for at, target in enumerate(targets)]
        if list(targets) != list(self._targets):
            self._targets, self.solution, self.is_hopeless = targets, None, False
            self._evaluator.aim(targets)
            for condition, rows in self._cores.values():
                rows.clear()
                self._evaluator.review(condition)
        if lowers_costs and not self.lowers_costs:
            self.solution = None
        self.lowers_costs = lowers_costs
        if is_lenient or self._first_weights:
            self._begin_anew(is_lenient)

    def _begin_anew(self, is_lenient: bool) -> None:
        """Take back what was waived, and forget the weights, which would freeze the search."""
        self._first_weights.clear()
        self._stays.clear()
        self._evaluator.reset_weights()
        aimed = [tier for tier, target in enumerate(self._targets) if target is not None]
        for rank, tier in enumerate(reversed(aimed) if is_lenient else ()):
            for reach in self._evaluator.reaches[tier]:
                reach.weight = _TARGET_WEIGHT * _TIER_FACTOR**rank * min(reach.stake, _MOST_STAKE)
                self._first_weights[reach] = reach.weight

    def waive(self) -> bool:
        """Stop mending a cost that keeps missing its target. It still counts in prices."""
        for condition in self._evaluator.broken:
            if (
                condition.weight
                >= self._first_weights.get(condition, math.inf) + _TRIES * _WEIGHT_STEP
            ):
                condition.weight = self._first_weights[condition]
                self._evaluator.waive(condition)
                return True
        return False

    def prices(
        self, name: str, candidates: Domain, kept: int | None, tried: Container[int]
    ) -> list[tuple[int, int]]:
        """The position and price of each possible candidate. It would rather stay at `kept`."""
        possible = list(candidates & self.domain(name))
        self._solver.checks += len(candidates)  # this count is sent, so it must be public
        weights, costs = self._with_dependent(name, possible)
        if self._private and possible:
            others = {n: v for n, v in self.values.items() if n != name and n not in self._private}
            if network := self._propagated(others):
                left = network.domain(name)
                weights = [w + (v not in left) for w, v in zip(weights, possible, strict=True)]
        if stays := self._stays.get(name):
            pairs = zip(weights, possible, strict=True)
            weights = [w and w + stays[value] // _STAYS_PER_WEIGHT for w, value in pairs]
        prices = self._prices.prices(possible, weights, costs, kept, tried)
        return list(zip(map(_positions(candidates).__getitem__, possible), prices, strict=True))

    def _with_dependent(self, name: str, candidates: Sequence[int]) -> Prices:
        """Each value is priced with the value of its dependent that goes best with it."""
        if not (dependent := self.dependents.get(name)):
            return self._evaluator.prices(name, candidates)
        evaluator, options, rows = self._evaluator, list(self.domain(dependent)), []
        with evaluator.supposing(name, None):
            alone = evaluator.prices(dependent, options)
        for option, weight, cost in zip(options, *alone, strict=True):
            with evaluator.supposing(dependent, option):
                pairs = zip(*evaluator.prices(name, candidates), strict=True)
                rows.append([(weight + w, cost + c) for w, c in pairs])
        best = [min(column) for column in zip(*rows, strict=True)]
        return Prices([weight for weight, _ in best], [cost for _, cost in best])

    @property
    def has_clash(self) -> bool:
        return bool(self._evaluator.broken)

    def culprit(self, secret: random.Random) -> str | None:
        """Make one clash weigh more, and name the variable in it that has stood the longest.

        So a newcomer displaces its rival, and the holders of both mostly ask for the same move.
        """
        condition = secret.choice(list(islice(self._evaluator.broken, _CLASHES_TO_DRAW_FROM)))
        condition.weight += _WEIGHT_STEP
        return min(condition.culprits(self.values), key=self._moved_at.__getitem__, default=None)

    def complete(self) -> None:
        """All public variables have values that break no condition. Work toward a `solution`."""
        if not (self._private or self._evaluator.needs_audit):
            self.solution = LocalSolution(dict(self.values), self._evaluator.own_costs())
            return
        solver = self._solver
        fixed = [Unary(name, "==", self.values[name]) for name in self._public]
        fixed += [
            Unary(name, "<=", target)
            for tier, name in solver.flat.cost_variables.items()
            if (target := self._targets[tier]) is not None
            and solver.subproblem.tiers[tier].aggregate == "max"
        ]
        # Once a slice has run out, any solution is welcome: the same call must go on next time.
        outcome = solver.solve_keeping(fixed, {} if self._is_solving else self._wishes)
        self._is_solving = outcome is None
        if isinstance(outcome, Core):
            self._forbid(
                [
                    name
                    for name in self._public
                    if Unary(name, "==", self.values[name]) in outcome.atoms
                ]
            )
        elif isinstance(outcome, Solution):
            self._adopt(
                solver.cheapen(fixed, outcome) if self.lowers_costs and self._private else outcome
            )

    def _adopt(self, found: Solution) -> None:
        self._wishes = {name: found.values[name] for name in sorted(self._private)}
        for name, value in self._wishes.items():
            self._evaluator.set(name, value)
        self.solution = self._solver.local_solution(found.values)

    def _forbid(self, names: Sequence[str]) -> None:
        if not (scope := tuple(names)):
            self.is_hopeless = True
            return
        if scope not in self._cores:
            rows: set[tuple[int, ...]] = set()
            condition = Condition(scope, lambda v: tuple([v[name] for name in scope]) not in rows)
            self._cores[scope] = condition, rows
            self._evaluator.add(condition)
        condition, rows = self._cores[scope]
        rows.add(tuple(self.values[name] for name in scope))
        self._evaluator.review(condition)

    def _propagated(self, fixed: Mapping[str, int]) -> Network | None:
        """The agent's constraints after propagation with these values, unless that refutes them."""
        network, flat = Network(), self._solver.flat
        for name, domain in flat.own_domains.items():
            network.add_variable(name, Domain.of([fixed[name]]) if name in fixed else domain)
        for primitive in flat.primitives:
            network.add(primitive)
        return network if network.propagate(SLICE_SECONDS) else None


@lru_cache(maxsize=8)
def _positions(candidates: Domain) -> dict[int, int]:
    return {value: position for position, value in enumerate(candidates)}
