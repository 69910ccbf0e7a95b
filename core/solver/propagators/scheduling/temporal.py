"""Simple temporal networks: minimum and maximum lags between time points.

Bounds travel along the lags before any other propagator runs, first in first out, which is the
algorithm of Bellman and Ford. A cycle of lags that add up to more than 0 would push its bounds
round and round. It shows as a cycle among the lags that last raised each earliest time.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

from accord.core.solver.facts import Fact, Variable, is_false, is_true
from accord.core.solver.lower_bounds import LowerBound, Term, lag_bounds
from accord.core.solver.store import ConflictError, Priority, Propagator, Store


class TemporalNetwork:
    """Finds positive cycles among the lags of one store.

    Backtracking leaves its records stale, so it verifies a cycle before it reports one.
    """

    def __init__(self) -> None:
        self._raised_by: dict[Variable, Lag] = {}
        self._pushes = 0

    def note_push(self, lag: Lag) -> None:
        """Look for a cycle once in as many pushes as there are points, a constant cost each."""
        self._raised_by[lag.later] = lag
        self._pushes += 1
        if self._pushes > len(self._raised_by):
            self._pushes = 0
            self._refute_cycles()

    def _refute_cycles(self) -> None:
        unvisited = dict(self._raised_by)
        for point in self._raised_by:
            path: dict[Variable, Lag] = {}
            while point in unvisited:
                path[point] = unvisited.pop(point)
                point = path[point].earlier
            if point in path:
                cycle = list(path.values())[list(path).index(point) :]
                conditions = [lag.when for lag in cycle]
                if sum(lag.least for lag in cycle) > 0 and all(map(is_true, conditions)):
                    raise ConflictError(conditions)


class Lag(Propagator):
    """`earlier + least <= later`, `when` a fact is true.

    A maximum lag is a negative lag in the other direction.
    """

    priority = Priority.FIRST

    def __init__(
        self, network: TemporalNetwork, earlier: Variable, least: int, later: Variable, when: Fact
    ) -> None:
        self.scope = (when[0], earlier, later)
        self.earlier, self.least, self.later, self.when = earlier, least, later, when
        self._network = network

    def propagate(self, store: Store) -> None:
        earlier, least, later, when = self.earlier, self.least, self.later, self.when
        first, last = earlier.min + least, later.max - least
        if first > later.max:
            if not is_false(when):
                store.forbid(when, [earlier.at_least(last + 1), later.at_most(later.max)])
        elif (first > later.min or last < earlier.max) and is_true(when):
            if first > later.min:
                store.forbid(later.at_most(first - 1), [when, earlier.at_least(first - least)])
                self._network.note_push(self)
            if last < earlier.max:
                store.forbid(earlier.at_least(last + 1), [when, later.at_most(last + least)])

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]:
        if is_true(self.when):
            yield from lag_bounds(self.earlier, self.least, self.later, [self.when])
