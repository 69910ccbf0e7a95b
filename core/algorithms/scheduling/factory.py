"""The entry point: what a scenario puts into a subproblem to give it a scheduler."""

from typing import NamedTuple

from accord.core.algorithms.scheduling.resource import ResourceView
from accord.core.primitives.atoms import Values
from accord.core.solver.ring import Heuristic
from accord.core.solver.subproblem import Subproblem


class SchedulerFactory(NamedTuple):
    """A `HeuristicFactory`. It loads the scheduler, and NumPy with it, only when one is wanted."""

    resource: ResourceView

    @property
    def is_sealed(self) -> bool:
        return True

    def heuristic(self, subproblem: Subproblem, previous: Values, seed: int) -> Heuristic:
        from accord.core.algorithms.scheduling.scheduler import Scheduler

        return Scheduler(subproblem, self.resource, previous, seed)
