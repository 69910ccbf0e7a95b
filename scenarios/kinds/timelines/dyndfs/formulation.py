"""What the three networks have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from accord.core.algorithms.timelines.dyndfs import DynDfs, Strategy
from accord.core.algorithms.timelines.network import TimelineNetwork
from accord.core.primitives.atoms import Values
from accord.core.solver.ring import IMPOSSIBLE
from accord.scenarios.kinds.timelines.plan import TimedAction, as_values


class Formulation(NamedTuple):
    """A plan that the network lacks ends no sooner than `omitted_cost`."""

    network: TimelineNetwork
    strategy: Strategy
    timed_actions: Callable[[Values], Iterable[TimedAction]]
    omitted_cost: int = IMPOSSIBLE

    def search(self) -> DynDfs:
        def plan(values: Values) -> Values:
            return as_values(self.timed_actions(values))

        return DynDfs(self.network, self.omitted_cost, self.strategy, plan)
