"""Edge-finding for tasks that share one resource, in quadratic time."""

from collections.abc import Sequence

from accord.core.solver.facts import Fact, is_false, is_true
from accord.core.solver.propagators.scheduling.windows import (
    Window,
    WindowRule,
    earliest_end,
    running_from,
)
from accord.core.solver.store import Store


class EdgeFinding(WindowRule):
    """A task that cannot be done by the deadline of a set, together with the set, follows it all.

    For each deadline, only the set of all tasks that are due by then needs a look. This is also
    the overload check of an optional task: if it overloads a window, it is pushed out of its own.
    """

    def _push(self, store: Store, task_set: list[Window], movable: list[Window]) -> None:
        for deadline in sorted({window.deadline for window in task_set}, reverse=True):
            task_set = [window for window in task_set if window.deadline <= deadline]
            end, count = earliest_end(task_set)
            if end + self._longest <= deadline:
                continue
            for late in movable:
                if late.release >= end or end + late.duration <= deadline:
                    continue
                if late.deadline <= deadline and is_true(late.task.present):
                    continue  # it is one of the set
                clash = late.starts_by(end - 1)
                if not is_false(clash) and (because := _ends_after(late, task_set, deadline)):
                    because += _inside(task_set[:count], task_set[count - 1].release, deadline)
                    store.forbid_both(late.task.present, clash, because)


def _ends_after(late: Window, task_set: Sequence[Window], deadline: int) -> list[Fact]:
    """Why the task cannot end by the deadline of the set. The list is empty if it can."""
    load = late.duration
    if late.release + load > deadline:
        return [late.starts_from(deadline - load + 1)]
    for count, window in enumerate(task_set, 1):
        load += window.duration
        opening = deadline - load + 1
        if opening <= window.release and opening <= late.release:
            return [late.starts_from(opening), *_inside(task_set[:count], opening, deadline)]
    return []


def _inside(windows: Sequence[Window], opening: int, deadline: int) -> list[Fact]:
    due = (window.starts_by(deadline - window.duration) for window in windows)
    return [*running_from(windows, opening), *due]
