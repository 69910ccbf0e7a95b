"""Time-table propagation for tasks that share a resource of some capacity."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from accord.core.solver.facts import Fact, Variable, is_false
from accord.core.solver.store import ConflictError, Priority, Propagator, Store


class Load(NamedTuple):
    start: Variable
    duration: int
    demand: int


class Cumulative(Propagator):
    """A task's compulsory part runs from its latest start to its earliest end.

    Where those parts leave too little of the capacity, no other task may run.
    """

    priority = Priority.COSTLY

    def __init__(self, loads: Iterable[Load], capacity: int) -> None:
        self._loads = [load for load in loads if load.duration and load.demand]
        self._capacity = capacity
        self.scope = [load.start for load in self._loads]

    def propagate(self, store: Store) -> None:
        if any(load.demand > self._capacity for load in self._loads):
            raise ConflictError(())
        for first, last, running in self._profile():
            spare = self._capacity - sum(load.demand for load in running.values())
            if spare < 0:
                raise ConflictError(_running_throughout(running.values(), first, first))
            for place, (start, duration, demand) in enumerate(self._loads):
                if demand > spare and place not in running:
                    clash = start.between(first - duration + 1, last)
                    if not is_false(clash):
                        store.forbid(clash, _running_throughout(running.values(), first, last))

    def _profile(self) -> Iterator[tuple[int, int, dict[int, Load]]]:
        """The first and last time of each stretch with compulsory parts, and the tasks there."""
        parts = [
            (load.start.max, load.start.min + load.duration, place)
            for place, load in enumerate(self._loads)
            if load.start.max < load.start.min + load.duration
        ]
        for begin, end in pairwise(sorted({time for part in parts for time in part[:2]})):
            running = {
                place: self._loads[place] for low, high, place in parts if low <= begin < high
            }
            if running:
                yield begin, end - 1, running


def _running_throughout(loads: Iterable[Load], first: int, last: int) -> list[Fact]:
    return [start.between(last - duration + 1, first) for start, duration, _ in loads]
