"""A network on timelines as a subproblem with a growing horizon: stage n allows up to n steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from accord.core.algorithms.timelines.dyndfs import DynDfs
from accord.core.algorithms.timelines.extension import Extension, propagated
from accord.core.algorithms.timelines.network import Domains, TimelineNetwork
from accord.core.algorithms.timelines.timeline import LONGEST, UNBOUNDED
from accord.core.errors import InputError
from accord.core.expressions.costs import Tier
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.central import Alone
from accord.core.solver.ring import IMPOSSIBLE, Heuristic
from accord.core.solver.stages import Stage
from accord.core.solver.subproblem import HeuristicFactory, Subproblem

_PROPAGATION_SECONDS = 0.5


@dataclass
class TimelineStages:
    """The `Stages` of one agent, and the `HeuristicFactory` of an agent that is alone.

    The agent answers for its `owned` lengths: propagation tells it whether one can outgrow a stage,
    and at what cost. Unless `extends` is set, that propagation builds no step.
    """

    whole: TimelineNetwork
    owned: Collection[str]
    extends: bool = True
    details: Callable[[Values], Values] | None = None
    omitted_cost: int = IMPOSSIBLE
    """If the network lacks some of the problem's solutions: what the agent pays at least in one."""
    longest: int = LONGEST
    """The last stage that can hold anything new."""
    largest_beside_heuristics: float = math.inf
    """In constraints times steps. An agent cannot report a candidate while it builds a stage."""

    def with_longer_lengths(self) -> TimelineStages:
        """A length without a bound stops at `UNBOUNDED`, which alone must not refute a network."""
        domains, top = self.whole.template.domains, INTEGER_LIMIT
        capped = [name for name in self.whole.lengths if UNBOUNDED in domains[name]]
        while capped and top > UNBOUNDED and self._start.is_refuted:
            wider = {name: Domain.between(domains[name].min, top) for name in capped}
            try:
                return replace(self, omitted_cost=self._least_cost_of([self._propagated(wider)]))
            except InputError:  # an expression would pass the integer limit
                top //= 2
        return self

    def root(self, heuristic_factory: HeuristicFactory | None) -> Subproblem:
        template = self.whole.template
        tiers = tuple(Tier(tier.aggregate, ()) for tier in template.tiers)
        empty = replace(template, domains={}, public=frozenset(), rules=(), tiers=tiers)
        return replace(empty, heuristic_factory=heuristic_factory, stages=self)

    def for_dyndfs(self, search: Callable[[], Heuristic]) -> Subproblem:
        """A root that offers no stage, so that every answer and proof comes from the `search`."""
        return replace(self, longest=0).root(Alone(search))

    def heuristic(self, subproblem: Subproblem, previous: Values, seed: int) -> Heuristic:
        return DynDfs(self.whole, self.omitted_cost)

    @property
    def least_cost(self) -> int | None:
        least = self._least_cost_of([self._start])
        return None if least == IMPOSSIBLE else least

    @property
    def first(self) -> int:
        return 1 if self._start.is_refuted else max(1, self._start.least_steps)

    def is_affordable(self, number: int, has_heuristics: bool) -> bool:
        size = number * len(self.whole.template.rules)
        if has_heuristics and size >= self.largest_beside_heuristics:
            return False
        return not self._start.is_refuted and self.first <= number <= self.longest

    def at(self, number: int) -> Stage[Subproblem]:
        left = self._start.domains
        longer = (left[name].clipped(number + 1, UNBOUNDED) for name in self.owned)
        overruns = [
            self._propagated({name: domain})
            for name, domain in zip(self.owned, longer, strict=True)
            if domain
        ]
        least = self._least_cost_of(overruns)
        return Stage(
            self.whole.within(number),
            following=min(number + max(number // 2, 1), self.longest),
            overrun_cost=min(least, INTEGER_LIMIT),
            is_exhaustive=least == IMPOSSIBLE,
            details=self.details,
        )

    def _least_cost_of(self, relaxations: Iterable[Extension]) -> int:
        """The least cost of any solution of the relaxations, or of any omitted solution."""
        costs = (each.cost.min for each in relaxations if not each.is_refuted)
        return min([self.omitted_cost, *costs])

    @cached_property
    def _start(self) -> Extension:
        return self._propagated({})

    def _propagated(self, narrowed: Domains) -> Extension:
        return propagated(self.whole, narrowed, _PROPAGATION_SECONDS, self.extends)
