"""Pairwise arc consistency for tasks that share one resource.

An optional task with no room becomes absent.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

from accord.core.primitives.domain import Span
from accord.core.solver.facts import Fact, Variable, is_false, is_true
from accord.core.solver.lower_bounds import LowerBound, Term, lag_bounds
from accord.core.solver.propagators.disjunction import Precedence
from accord.core.solver.store import Priority, Propagator, Store


class Task(NamedTuple):
    start: Variable
    duration: int
    present: Fact


def scope_of(tasks: Sequence[Task]) -> list[Variable]:
    return [variable for task in tasks for variable in (task.start, task.present[0])]


def coverable(tasks: Iterable[Task]) -> list[Span]:
    """The spans of time in which any of the tasks could run."""
    return [
        (low, high + duration - 1)
        for start, duration, _ in tasks
        for low, high in start.domain.spans
    ]


class NoOverlap(Propagator):
    """A task cannot start where it is too late to precede another and too early to follow it."""

    priority = Priority.COSTLY

    def __init__(self, tasks: Sequence[Task], gaps: Sequence[Sequence[int]] | None) -> None:
        self.scope = scope_of(tasks)
        self._tasks = tasks
        self._gaps = gaps
        # Two starts never clash from further apart than this.
        self._reach = max((task.duration for task in tasks), default=0)
        self._reach += max(map(max, gaps)) if gaps else 0

    def propagate(self, store: Store) -> None:
        for place, (start, _, present) in enumerate(self._tasks):
            if start.max - start.min < 2 * self._reach and is_true(present):
                self._make_way_for(place, store)

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]:
        """A task that is too late to precede another follows it."""
        tasks, gaps = self._tasks, self._gaps
        places = [
            place
            for place, (start, _, present) in enumerate(tasks)
            if is_true(present) and ((1, start) in moving or (-1, start) in moving)
        ]
        for i, j in permutations(places, 2):
            one, other = tasks[i], tasks[j]
            lag = one.duration + (gaps[i][j] if gaps else 0)
            if one.start.min + lag > other.start.max:
                too_late = Precedence(one.start, other.start, -lag).refutation()
                lead = other.duration + (gaps[j][i] if gaps else 0)
                because = [one.present, other.present, *too_late]
                yield from lag_bounds(other.start, lead, one.start, because)

    def _make_way_for(self, i: int, store: Store) -> None:
        task, gaps = self._tasks[i], self._gaps
        earliest, latest = task.start.min, task.start.max
        for j, (start, duration, present) in enumerate(self._tasks):
            lead = duration + (gaps[j][i] if gaps else 0)
            lag = task.duration + (gaps[i][j] if gaps else 0)
            low, high = max(latest - lead + 1, start.min), min(earliest + lag - 1, start.max)
            if low > high or i == j:
                continue
            clash = start.between(latest - lead + 1, earliest + lag - 1)
            if not is_false(clash):
                because = [task.present, task.start.between(earliest, latest)]
                store.forbid_both(present, clash, because)
