"""What edge-finding and not-last share: tasks as time windows.

Windows can be mirrored in time, so each rule is written for one direction only.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from accord.core.solver.facts import Fact, is_false, is_true
from accord.core.solver.propagators.scheduling.no_overlap import Task, scope_of
from accord.core.solver.store import Priority, Propagator, Store


class Window(NamedTuple):
    """A task's earliest start and latest end. In the mirror, time `t` is `-t`."""

    release: int
    deadline: int
    duration: int
    task: Task
    mirrored: bool

    @classmethod
    def of(cls, task: Task, mirrored: bool) -> "Window":
        first, last = task.start.min, task.start.max + task.duration
        if mirrored:
            first, last = -last, -first
        return cls(first, last, task.duration, task, mirrored)

    def starts_from(self, time: int) -> Fact:
        start = self.task.start
        return start.at_most(-time - self.duration) if self.mirrored else start.at_least(time)

    def starts_by(self, time: int) -> Fact:
        start = self.task.start
        return start.at_least(-time - self.duration) if self.mirrored else start.at_most(time)


class WindowRule(Propagator):
    """A rule by which a set of present tasks pushes another task, in both directions of time.

    A task that may be absent is never pushed: it is made absent if it has nowhere to go.
    """

    priority = Priority.LATE

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.scope = scope_of(tasks)
        self._tasks = tasks
        self._longest = max((task.duration for task in tasks), default=0)
        self._load = sum(task.duration for task in tasks)

    def propagate(self, store: Store) -> None:
        task_set = self._task_set()
        if len(task_set) < 2:  # what one task does to another is left to `NoOverlap`
            return
        movable = [
            task
            for task in self._tasks
            if not (task.start.size == 1 and is_true(task.present)) and not is_false(task.present)
        ]
        for mirrored in (False, True) if movable else ():
            self._push(store, _by_release(task_set, mirrored), _by_release(movable, mirrored))

    def _push(self, store: Store, task_set: list[Window], movable: list[Window]) -> None:
        """Both lists come latest release first, and a task may be in both."""
        raise NotImplementedError

    def _task_set(self) -> list[Task]:
        """The tasks that can push. One with the slack to dodge all the others is not among them."""
        tasks = [t for t in self._tasks if _slack(t) < self._load and is_true(t.present)]
        tasks.sort(key=_slack)
        load = self._longest + sum(task.duration for task in tasks)
        while tasks and _slack(tasks[-1]) >= load:
            load -= tasks.pop().duration
        return tasks


def earliest_end(windows: Sequence[Window]) -> tuple[int, int]:
    """The earliest end of a set of tasks, and how many of the first ones imply it.

    The windows come latest release first.
    """
    end, count, load = windows[0].release, 0, 0
    for place, window in enumerate(windows, 1):
        load += window.duration
        if window.release + load > end:
            end, count = window.release + load, place
    return end, count


def running_from(windows: Iterable[Window], time: int) -> list[Fact]:
    return [fact for window in windows for fact in (window.task.present, window.starts_from(time))]


def _slack(task: Task) -> int:
    return task.start.max - task.start.min


def _by_release(tasks: Iterable[Task], mirrored: bool) -> list[Window]:
    return sorted((Window.of(task, mirrored) for task in tasks), key=lambda each: -each.release)
