"""How a resource narrows the time windows of its tasks.

The solver's propagators have the same rules, but explain each pruning and keep the holes in a
domain. The search over start times learns nothing and reads only bounds, so it need not pay for
that.

A rule is written for one direction of time, and is also run on the mirror image. It takes the tasks
latest release first, gives narrower windows, and raises `ConflictError` if the tasks cannot fit.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from math import inf

from accord.core.solver.store import ConflictError

Task = tuple[int, int, int, int]
"""Its release, deadline, duration and number."""
Narrowing = tuple[int, int, int]
"""A task's number, with a release and a deadline that it must keep."""
Rule = Callable[[Sequence[Task]], Iterator[Narrowing]]


def pairs(tasks: Sequence[Task]) -> Iterator[Narrowing]:
    """A task that cannot end by the latest start of another follows it."""
    urgent = sorted(
        [(due - duration, first + duration, other) for first, due, duration, other in tasks]
    )
    for release, deadline, duration, number in tasks:
        for latest_start, earliest_end, other in urgent:
            if latest_start >= release + duration:
                break
            if earliest_end > release and other != number:
                yield number, earliest_end, deadline


def overload(tasks: Sequence[Task]) -> Iterator[Narrowing]:
    """The tasks that are due by a deadline must fit before it. This narrows nothing."""
    for deadline in {task[1] for task in tasks}:
        _earliest_end(tasks, deadline)
    yield from ()


def edge_finding(tasks: Sequence[Task]) -> Iterator[Narrowing]:
    """A task that cannot be done by the deadline of a set, together with the set, follows it all.

    This includes the check for `overload`.
    """
    longest = max([task[2] for task in tasks])
    for deadline in {task[1] for task in tasks}:
        end, load = _earliest_end(tasks, deadline)
        if end + longest <= deadline:
            continue
        busy_until = -inf  # by the sets that are released no later than the task at hand
        for release, due, duration, number in reversed(tasks):
            if release >= end:
                break
            if due <= deadline:
                if release + load > busy_until:
                    busy_until = release + load
                load -= duration
            elif release + load + duration > deadline or busy_until + duration > deadline:
                yield number, end, due


def not_last(tasks: Sequence[Task]) -> Iterator[Narrowing]:
    """A task that must start before a set can be done ends by the latest start in that set."""
    end = _earliest_end(tasks, max([task[1] for task in tasks]))[0]
    for release, deadline, duration, number in tasks:
        if end <= deadline - duration:
            continue
        load, starts = 0, []
        for first, due, length, other in tasks:
            if due - length < deadline and other != number:
                load += length
                starts.append(due - length)
                if first + load > deadline - duration:
                    yield number, release, max(starts)
                    break


def timetable(
    demands: Mapping[int, int], capacity: int, tasks: Sequence[Task]
) -> Iterator[Narrowing]:
    """A task surely runs from its latest start to its earliest end, and others must leave room."""
    changes: defaultdict[int, int] = defaultdict(int)
    for release, deadline, duration, number in tasks:
        if deadline - duration < release + duration:
            changes[deadline - duration] += demands[number]
            changes[release + duration] -= demands[number]
    times = sorted(changes)
    profile = list(zip(pairwise(times), accumulate(changes[t] for t in times), strict=False))
    if any(load > capacity for _, load in profile):
        raise ConflictError(())
    for release, deadline, duration, number in tasks:
        if release + duration == deadline:
            continue
        start, spare = release, capacity - demands[number]
        for (begin, end), load in profile:
            if begin >= start + duration:
                break
            if (
                load > spare
                and end > start
                and not deadline - duration <= begin < release + duration
            ):
                start = end
        if start > release:
            yield number, start, deadline


def _earliest_end(tasks: Sequence[Task], deadline: int) -> tuple[int, int]:
    """Of the tasks that are due by the deadline, with their load. They must not overrun it."""
    end, load = tasks[-1][0], 0
    for release, due, duration, _ in tasks:
        if due <= deadline:
            load += duration
            if release + load > end:
                end = release + load
    if end > deadline:
        raise ConflictError(())
    return end, load
