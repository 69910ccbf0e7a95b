"""Verifies a schedule against the problem as it was read, with no subproblem and no solver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.model.resource import variable
from accord.scenarios.kinds.schedule.problem import Operation, Problem
from accord.scenarios.kinds.schedule.rows import Row, read_rows
from accord.scenarios.results.checking import misnamed


class _Run(NamedTuple):
    operation: Operation
    start: int
    end: int
    mode: int

    def __str__(self) -> str:
        return quoted(self.operation.label)


def violations(problem: Problem, assignment: Mapping[str, object], solution: object) -> list[str]:
    """The solution is the answer. The assignment may be empty, and must otherwise agree."""
    try:
        rows = read_rows(problem.layout, solution)
    except InputError as error:
        return [str(error)]
    keys = {operation.key for operation in problem.operations}
    found = [f"the solution has the unknown operation {quoted(k)}" for k in rows if k not in keys]
    for operation in problem.operations:
        if (row := rows.get(operation.key)) is None:
            found.append(f"the solution lacks {quoted(operation.label)}")
        elif _mode(operation, row) is None:
            on = "" if row.resources is None else f" on {quoted(list(row.resources))}"
            mode = "" if row.mode is None else f" in mode {row.mode}"
            found.append(
                f"{quoted(operation.label)} cannot be done{on}{mode} from {row.start} to {row.end}"
            )
    if found:
        return found
    runs = _runs(problem, solution)
    found += [*_timing(problem, runs), *_resources(problem, runs)]
    return found + (_disagreements(assignment, runs) if assignment else [])


def costs(problem: Problem, solution: object) -> list[int]:
    """Of a valid schedule: its displacement if there was an earlier one, and its objective."""
    runs = _runs(problem, solution)
    ends: dict[int, int] = defaultdict(int)
    for run in runs:
        ends[run.operation.job] = max(ends[run.operation.job], run.end)
    late = [(ends[i] - j.due, j.weight) for i, j in enumerate(problem.jobs) if j.due is not None]
    if problem.objective == "makespan":
        objective = max(ends.values())
    elif problem.objective == "lateness":
        objective = max(lateness for lateness, _ in late)
    else:
        objective = sum(weight * max(lateness, 0) for lateness, weight in late)
    displacement = sum(
        abs(runs[i].start - planned.start) + (planned.mode not in (None, runs[i].mode))
        for i, planned in problem.planned.items()
    )
    return [displacement, objective] if problem.planned else [objective]


def _mode(operation: Operation, row: Row) -> int | None:
    for number, (duration, uses) in enumerate(operation.modes):
        is_named = row.resources is None or sorted(row.resources) == sorted(uses)
        if is_named and duration == row.end - row.start and row.mode in (None, number):
            return number
    return None


def _runs(problem: Problem, solution: object) -> list[_Run]:
    rows = read_rows(problem.layout, solution)
    pairs = ((operation, rows[operation.key]) for operation in problem.operations)
    return [_Run(each, row.start, row.end, _mode(each, row) or 0) for each, row in pairs]


def _timing(problem: Problem, runs: Sequence[_Run]) -> Iterator[str]:
    for i, run in enumerate(runs):
        job, planned = problem.jobs[run.operation.job], problem.planned.get(i)
        if run.start < job.release:
            yield f"{run} starts at {run.start}, before its release at {job.release}"
        if job.deadline is not None and run.end > job.deadline:
            yield f"{run} ends at {run.end}, after its deadline at {job.deadline}"
        if planned and planned.has_started:
            if (run.start, run.mode) != (planned.start, planned.mode):
                yield f"{run} has started at {planned.start}, and must stay as it was"
        elif problem.now and run.start < problem.now:
            yield f"{run} starts at {run.start}, but it is now {problem.now}"
        for earlier in (runs[each] for each in run.operation.after):
            if run.start < earlier.end:
                yield f"{run} starts at {run.start}, before {earlier} ends at {earlier.end}"


def _resources(problem: Problem, runs: Sequence[_Run]) -> Iterator[str]:
    users, members = defaultdict(list), defaultdict(list)
    for run in (run for run in runs if run.start < run.end):
        members[run.operation.job].append((run, 1))
        for name, demand in run.operation.modes[run.mode].uses.items():
            users[name].append((run, demand))
            if any(each.cuts(run.start, run.end) for each in problem.resources[name].downtime):
                yield f"{run} runs from {run.start} to {run.end}, when {quoted(name)} is down"
    for name, loads in users.items():
        capacity = problem.resources[name].capacity
        for excess in _excesses(loads, capacity):
            yield f"{quoted(name)} has a capacity of {capacity}, too little for {excess}"
    for number, job in enumerate(problem.jobs):
        for excess in _excesses(members[number], 1) if job.is_open else ():
            yield f"{quoted(job.name)} allows one operation at a time, but has {excess}"


def _excesses(loads: Sequence[tuple[_Run, int]], capacity: int) -> Iterator[str]:
    running: list[tuple[_Run, int]] = []
    for run, demand in sorted(loads, key=lambda load: load[0].start):
        running = [*(load for load in running if load[0].end > run.start), (run, demand)]
        if sum(demand for _, demand in running) > capacity:
            yield f"{', '.join(str(each) for each, _ in running)} at time {run.start}"
            running.pop()


def _disagreements(assignment: Mapping[str, object], runs: Sequence[_Run]) -> list[str]:
    values = {}
    for operation, start, end, mode in runs:
        values[variable(operation.label, "start")] = start
        values[variable(operation.label, "end")] = end
        if len(operation.modes) > 1:
            values[variable(operation.label, "mode")] = mode
    return misnamed("the assignment", assignment, values) or [
        f"the assignment has {quoted(assignment[name])} for {quoted(name)}, the solution {value}"
        for name, value in values.items()
        if type(assignment[name]) is not int or assignment[name] != value
    ]
