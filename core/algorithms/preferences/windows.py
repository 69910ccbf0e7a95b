"""The time window of each step of a project, and its propagation.

A choice keeps a copy of the windows, so a search can return to any of its choices in any order.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial
from heapq import heappop, heappush
from typing import NamedTuple

from accord.core.algorithms.preferences.project import Project, Resource, Step
from accord.core.algorithms.preferences.resource_rules import Rule, Task, pairs, timetable
from accord.core.solver.store import ConflictError


class _Constraint(NamedTuple):
    """A rule over some steps, each given by its number and duration."""

    rule: Rule
    steps: Sequence[tuple[int, int]]


class Windows:
    """Each step runs between its `releases` and `deadlines`, which are listed by its number.

    The `unary` rules add to pairwise reasoning among steps of which no two can run at once.
    Narrowing raises `ConflictError` if a step has no room, and the windows are then of no use.
    """

    def __init__(self, project: Project, unary: Sequence[Rule]) -> None:
        self._steps = steps = project.steps
        self._last = [step for step in steps if not step.successors]
        self.releases, self.deadlines = [0] * len(steps), [project.horizon] * len(steps)
        # The cheap rules come first, since the first that is due runs next.
        self._constraints = [
            *(each for resource in project.resources for each in _by_timetable(resource)),
            *(
                _Constraint(rule, exclusive)
                for rule in (pairs, *unary)
                for resource in project.resources
                if len(exclusive := _exclusive(resource)) > 1
            ),
        ]
        self._watchers = [0] * len(steps)
        """For each step, the set of its constraints. A set is an integer with a bit for each."""
        for place, constraint in enumerate(self._constraints):
            for number, _ in constraint.steps:
                self._watchers[number] |= 1 << place
        self._due = (1 << len(self._constraints)) - 1
        for step in steps:
            ends = (self.releases[each.number] + each.duration for each in step.predecessors)
            self.releases[step.number] = max([step.activity.release, *ends])
        for step in reversed(steps):
            limits = [self.deadlines[each.number] - each.duration for each in step.successors]
            limits += [] if step.activity.deadline is None else [step.activity.deadline]
            self.deadlines[step.number] = min([project.horizon, *limits])

    def copy(self) -> Windows:
        other = copy(self)
        other.releases, other.deadlines = self.releases.copy(), self.deadlines.copy()
        return other

    @property
    def is_settled(self) -> bool:
        return not self._due

    def slack(self, step: Step) -> int:
        return self.deadlines[step.number] - self.releases[step.number] - step.duration

    def start_from(self, step: Step, time: int) -> None:
        """Delay the step, and all that follow it, in the order of their numbers."""
        releases, waiting = self.releases, [(step.number, -time)]
        while waiting:
            number, negated = heappop(waiting)
            if -negated > releases[number]:
                releases[number] = -negated
                step = self._narrowed(number)
                for other in step.successors:
                    heappush(waiting, (other.number, negated - step.duration))

    def end_by(self, step: Step, time: int) -> None:
        deadlines, waiting = self.deadlines, [(-step.number, time)]
        while waiting:
            negated, time = heappop(waiting)
            if time < deadlines[-negated]:
                deadlines[-negated] = time
                step = self._narrowed(-negated)
                for other in step.predecessors:
                    heappush(waiting, (-other.number, time - step.duration))

    def end_all_by(self, time: int) -> None:
        for step in self._last:
            if time < self.deadlines[step.number]:
                self.end_by(step, time)

    def propagation(self) -> Iterator[None]:
        """Run the rules until they narrow no more. It yields after each."""
        while self._due:
            first = self._due & -self._due
            self._due ^= first
            self._apply(self._constraints[first.bit_length() - 1])
            yield

    def _narrowed(self, number: int) -> Step:
        step = self._steps[number]
        if self.releases[number] + step.duration > self.deadlines[number]:
            raise ConflictError(())
        self._due |= self._watchers[number]
        return step

    def _apply(self, constraint: _Constraint) -> None:
        rule, steps, releases, deadlines = (
            constraint.rule,
            self._steps,
            self.releases,
            self.deadlines,
        )
        tasks = [(releases[n], deadlines[n], duration, n) for n, duration in constraint.steps]
        tasks.sort(reverse=True)
        while len(tasks) > 1 and tasks[-1][1] <= tasks[-2][0]:
            tasks.pop()  # it is over before any other begins
        if len(tasks) == 1:
            return
        for number, release, deadline in rule(tasks):
            self.start_from(steps[number], release)
            self.end_by(steps[number], deadline)
        for number, release, deadline in rule(_mirrored(tasks)):
            self.start_from(steps[number], -deadline)
            self.end_by(steps[number], -release)


def _mirrored(tasks: Sequence[Task]) -> list[Task]:
    return sorted([(-last, -first, length, n) for first, last, length, n in tasks], reverse=True)


def _exclusive(resource: Resource) -> list[tuple[int, int]]:
    """The steps that take more than half of the resource."""
    return [
        (step.number, step.duration)
        for step, demand in resource.demands.items()
        if 2 * demand > resource.capacity
    ]


def _by_timetable(resource: Resource) -> Iterator[_Constraint]:
    demands = {step.number: demand for step, demand in resource.demands.items()}
    if len(_exclusive(resource)) < len(demands) and sum(demands.values()) > resource.capacity:
        steps = [(step.number, step.duration) for step in resource.demands]
        yield _Constraint(partial(timetable, demands, resource.capacity), steps)
