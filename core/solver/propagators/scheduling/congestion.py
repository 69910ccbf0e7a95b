"""Refutes a nearly full resource by Lagrangian relaxation: it puts prices on the time points.

Counting misses that free half hours are of no use to long meetings, and clause learning takes
minutes to find that out.
"""

from collections.abc import Sequence
from itertools import accumulate

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import is_true
from accord.core.solver.propagators.scheduling.no_overlap import Task, coverable, scope_of
from accord.core.solver.store import ConflictError, Priority, Propagator, Store

_LEAST_LOAD = 0.9
_MOST_POINTS = 500
_ROUNDS = 80
_FIRST_PRICE = 2**20


class Congestion(Propagator):
    """Tasks that do not overlap pay for each point at most once, whatever the prices are.

    So if even their cheapest placements cost more than all the points together, they do not fit.
    Such prices exist exactly when the linear relaxation fails, which catches what counting misses,
    such as an hour's meeting and a free half hour. Subgradient steps raise crowded points' prices.
    That is slow, so it is done at the root only.
    """

    priority = Priority.LATE

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.scope = scope_of(tasks)
        self._tasks = tasks

    def propagate(self, store: Store) -> None:
        if store.level:
            return
        tasks = [task for task in self._tasks if is_true(task.present)]
        load = sum(task.duration for task in tasks)
        room = min(_MOST_POINTS, load / _LEAST_LOAD)
        if all(task.start.size == 1 for task in tasks) or any(t.start.size > room for t in tasks):
            return
        points = Domain.covering(coverable(tasks))
        if len(points) <= room and _is_overpriced(tasks, points):
            raise ConflictError(())


def _is_overpriced(tasks: Sequence[Task], points: Domain) -> bool:
    places = {point: place for place, point in enumerate(points)}
    placements = [([places[start] for start in task.start.domain], task.duration) for task in tasks]
    prices = [_FIRST_PRICE] * len(places)  # integers, so that the comparison is exact
    for turn in range(1, _ROUNDS + 1):
        running = [0, *accumulate(prices)]
        excess, bill = [-1] * len(prices), 0
        for firsts, duration in placements:
            price, first = min([(running[at + duration] - running[at], at) for at in firsts])
            bill += price
            for place in range(first, first + duration):
                excess[place] += 1
        if bill > running[-1]:
            return True
        factor = 1 + 0.5 / turn**0.7
        prices = [1 + int(price * factor**more) for price, more in zip(prices, excess, strict=True)]
    return False
