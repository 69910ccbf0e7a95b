"""The overload check for tasks that share one resource."""

from collections.abc import Iterable, Sequence

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, is_true
from accord.core.solver.propagators.scheduling.no_overlap import Task, coverable, scope_of
from accord.core.solver.store import ConflictError, Priority, Propagator, Store


class Overload(Propagator):
    """Tasks need as many time points as they last, and only points that they can cover count.

    A calendar is a domain full of holes, so the length of a window says little. The sets tried
    are the tasks inside each window, and the tasks with the fewest starts.
    """

    priority = Priority.LATE

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.scope = scope_of(tasks)
        self._tasks = tasks

    def propagate(self, store: Store) -> None:
        tasks = sorted((task for task in self._tasks if is_true(task.present)), key=_least_cover)
        load = sum(task.duration for task in tasks)
        # A task with room for the whole load is in no overloaded set.
        while tasks and _least_cover(tasks[-1]) >= load:
            load -= tasks.pop().duration
        _check_prefixes(tasks)
        tasks.sort(key=lambda task: task.start.max + task.duration)
        for opening in sorted({task.start.min for task in tasks}):
            _check_prefixes([task for task in tasks if task.start.min >= opening])


def _least_cover(task: Task) -> int:
    return task.start.size + task.duration - 1


def _check_prefixes(tasks: Sequence[Task]) -> None:
    covered, merged = Domain(), 0
    load = room = 0
    for count, task in enumerate(tasks, 1):
        load += task.duration
        room = max(room, _least_cover(task))
        if load <= room:  # `room` never overstates the cover, so the costly union can wait
            continue
        covered = Domain.covering((*covered.spans, *coverable(tasks[merged:count])))
        merged, room = count, len(covered)
        if load > room:
            raise ConflictError(_confined(tasks[:count], covered))


def _confined(tasks: Iterable[Task], covered: Domain) -> list[Fact]:
    facts: list[Fact] = []
    for start, duration, present in tasks:
        inside = Domain.covering((low, high - duration + 1) for low, high in covered.spans)
        facts += present, (start, inside)
    return facts
