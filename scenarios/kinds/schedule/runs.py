"""A solution's rows beside the problem, and what follows from the two by plain arithmetic."""

from collections.abc import Iterator, Mapping, Sequence
from heapq import merge
from itertools import count
from typing import Any, NamedTuple

from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.downtime import RECURRENCE_LIMIT, Downtime
from accord.scenarios.kinds.schedule.problem import Operation, Problem
from accord.scenarios.kinds.schedule.rows import Key, Row

Span = tuple[int, int]
"""From a time until just before another."""


class Run(NamedTuple):
    operation: Operation
    start: int
    end: int
    mode: int
    pauses: Sequence[Span]

    @property
    def uses(self) -> Mapping[str, int]:
        return self.operation.modes[self.mode].uses

    def __str__(self) -> str:
        return quoted(self.operation.label)


Runs = Mapping[int, Run]
"""The operations that are done, by their positions in the problem."""


class Setup(NamedTuple):
    """What a machine needs before a run, which is its first if there is no `earlier` one."""

    machine: str
    earlier: Run | None
    run: Run
    time: int


def run_of(problem: Problem, operation: Operation, row: Row) -> Run | None:
    """In the first mode that fits the row. Work neither starts nor ends with a pause."""
    for number, (duration, uses) in enumerate(operation.modes):
        is_named = row.resources is None or sorted(row.resources) == sorted(uses)
        if not is_named or row.mode not in (None, number):
            continue
        machine = operation.paused_by(number)
        pauses = (
            down_between(problem.resources[machine].downtime, row.start, row.end) if machine else []
        )
        worked = row.end - row.start - sum(end - start for start, end in pauses)
        if worked == duration and all(row.start < start and end < row.end for start, end in pauses):
            return Run(operation, row.start, row.end, number, pauses)
    return None


def runs_in(problem: Problem, rows: Mapping[Key, Row]) -> Runs:
    done = (
        (i, each) for i, each in enumerate(problem.operations) if not rows[each.key].is_left_out
    )
    return {i: run for i, each in done if (run := run_of(problem, each, rows[each.key]))}


def down_between(downtime: Sequence[Downtime], start: int, end: int) -> list[Span]:
    """The downtime between these times, in order, and with spans that touch joined.

    Within a horizon it recurs no more than the limit. What lies beyond that counts as down.
    """

    def recurrences(each: Downtime) -> Iterator[Span]:
        if each.end is None or each.every is None:
            return iter([(each.start, end if each.end is None else each.end)])
        passed = max(0, (start - each.end) // each.every + 1) * each.every
        return ((each.start + by, (each.end or 0) + by) for by in count(passed, each.every))

    spans: list[Span] = []
    for number, (first, last) in enumerate(merge(*map(recurrences, downtime))):
        if first >= end:
            break
        is_too_many = number > RECURRENCE_LIMIT + 2 * len(downtime)
        low, high = max(first, start), end if is_too_many else min(last, end)
        if spans and low <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(high, spans[-1][1])
        elif low < high:
            spans.append((low, high))
        if is_too_many:
            break
    return spans


def job_ends(runs: Runs) -> dict[int, int]:
    """Of the jobs of which something is done."""
    ends: dict[int, int] = {}
    for run in runs.values():
        ends[run.operation.job] = max(ends.get(run.operation.job, 0), run.end)
    return ends


def setups(problem: Problem, runs: Runs) -> Iterator[Setup]:
    """Those that take time."""
    last: dict[str, Run] = {}
    for run in sorted((run for run in runs.values() if run.start < run.end), key=lambda r: r.start):
        for name in run.uses:
            if table := problem.resources[name].setups:
                earlier, last[name] = last.get(name), run
                family = problem.family(earlier.operation) if earlier else None
                if time := table.between(family, problem.family(run.operation)):
                    yield Setup(name, earlier, run, time)


def details(problem: Problem, runs: Runs) -> dict[Key, dict[str, Any]]:
    """The `DETAILS` of each run's row. The row that ends a job has its `due` date."""
    found: dict[Key, dict[str, Any]] = {run.operation.key: {} for run in runs.values()}
    for machine, _, run, time in setups(problem, runs):
        found[run.operation.key].setdefault("setups", {})[machine] = time
    lasts = {run.operation.job: run for run in sorted(runs.values(), key=lambda run: run.end)}
    for run in runs.values():
        own, due = found[run.operation.key], problem.jobs[run.operation.job].due
        if run.pauses:
            own["pauses"] = [list(span) for span in run.pauses]
        if before := [runs[each] for each in run.operation.lags if each in runs]:
            own["lags"] = {each.operation.key[-1]: run.start - each.end for each in before}
        if due is not None and lasts[run.operation.job] is run:
            own |= {"due": due, "late": max(run.end - due, 0)}
    return found
