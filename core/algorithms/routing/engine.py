"""A robot's engine for ABT: space-time search, backed by the native engine."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from accord.core.algorithms.routing.grid import Grid, Trip
from accord.core.algorithms.routing.reservations import Reservations
from accord.core.algorithms.routing.spacetime import earliest_path
from accord.core.primitives.atoms import Atom, Unary
from accord.core.primitives.constraints import Primitive
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Core, Solution
from accord.core.solver.engines.native import NativeEngine


class PathEngine:
    """Proposes the earliest path past the robots `above`, once the assumptions say where those are.

    The general engine holds the nogoods, which may tie any steps together and so do not fit a
    search over cells. It vets the proposal, looks further if that fails, and gives every core.
    It is always the native one: on these long chains of steps, one call of Pumpkin 0.5 can overrun
    its time by tens of seconds.
    """

    def __init__(
        self,
        grid: Grid,
        trip: Trip,
        own: Sequence[str],
        above: Sequence[Sequence[str]],
    ) -> None:
        self._grid, self._trip, self._own, self._above = grid, trip, own, above
        self._general = NativeEngine(trip.start)
        self._rng = Random(trip.start)
        self._is_resuming = False

    def add_variable(self, name: str, domain: Domain) -> None:
        self._general.add_variable(name, domain)

    def add(self, constraint: Primitive) -> None:
        self._general.add(constraint)

    def solve(self, assumptions: Sequence[Atom], seconds: float) -> Solution | Core | None:
        if not self._is_resuming and (proposal := self._proposal(assumptions)):
            outcome = self._general.solve([*assumptions, *proposal], seconds)
            if isinstance(outcome, Solution):
                return outcome
        outcome = self._general.solve(assumptions, seconds)
        self._is_resuming = outcome is None
        return outcome

    def _proposal(self, assumptions: Sequence[Atom]) -> list[Atom]:
        view = {a.variable: a.value for a in assumptions if isinstance(a, Unary) and a[1] == "=="}
        if not all(name in view for names in self._above for name in names):
            return []
        if not view.keys().isdisjoint(self._own):
            return []
        others = Reservations(self._grid)
        for robot, names in enumerate(self._above):
            cells = [view[name] for name in names]
            if self._grid.is_walk(cells) and not others.clashes(cells):
                others.add(robot, cells)
        path = earliest_path(others, self._trip, self._rng, len(self._own) - 1)
        if path is None:
            return []
        return [Unary(name, "==", path[min(t, len(path) - 1)]) for t, name in enumerate(self._own)]
