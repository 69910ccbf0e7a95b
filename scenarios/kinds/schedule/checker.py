"""Verifies a schedule against the problem as it was read, with no subproblem and no solver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.model.resource import variable
from accord.scenarios.kinds.schedule.precedence import in_order
from accord.scenarios.kinds.schedule.problem import Problem, goals
from accord.scenarios.kinds.schedule.rows import Key, Row, read_rows
from accord.scenarios.kinds.schedule.runs import (
    Run,
    Runs,
    details,
    job_ends,
    run_of,
    runs_in,
    setups,
)
from accord.scenarios.results.checking import misnamed


def violations(problem: Problem, assignment: Mapping[str, object], solution: object) -> list[str]:
    """The solution is the answer. The assignment may be empty, and must otherwise agree."""
    try:
        rows = read_rows(problem.layout, solution)
    except InputError as error:
        return [str(error)]
    if found := list(_misfits(problem, rows)):
        return found
    runs = runs_in(problem, rows)
    found += [*_dates(problem, runs), *_order(problem, runs), *_resources(problem, runs)]
    found += _misstated(problem, runs, rows)
    return found + (_disagreements(problem, assignment, runs) if assignment else [])


def costs(problem: Problem, solution: object) -> list[int]:
    """Of a valid schedule, one for each of its `goals`."""
    runs = runs_in(problem, read_rows(problem.layout, solution))
    ends = job_ends(runs)
    late = [
        (ends.get(i, 0) - j.due, j.weight) for i, j in enumerate(problem.jobs) if j.due is not None
    ]
    options = [(job.option, i in ends) for i, job in enumerate(problem.jobs)]
    options += [(each.option, i in runs) for i, each in enumerate(problem.operations)]
    penalty = sum(-each.reward if is_done else each.penalty for each, is_done in options if each)
    plans = problem.planned.items()
    found = {
        "added_or_dropped": sum(planned.is_left_out == (i in runs) for i, planned in plans),
        "displacement": sum(
            abs(runs[i].start - planned.start) + (planned.mode not in (None, runs[i].mode))
            for i, planned in plans
            if i in runs and not planned.is_left_out
        ),
        "penalty": penalty,
        "makespan": max(ends.values(), default=0) + penalty,
        "lateness": max((lateness for lateness, _ in late), default=0),
        "tardiness": sum(weight * max(lateness, 0) for lateness, weight in late) + penalty,
        "late_jobs": sum(weight for lateness, weight in late if lateness > 0) + penalty,
    }
    return [found[name] for name in goals(problem.objective, bool(plans), problem.has_options)]


def _misfits(problem: Problem, rows: Mapping[Key, Row]) -> Iterator[str]:
    keys = {operation.key for operation in problem.operations}
    yield from (
        f"the solution has the unknown operation {quoted(k)}" for k in rows if k not in keys
    )
    begun = {o.job for o in problem.operations if o.key in rows and not rows[o.key].is_left_out}
    for operation in problem.operations:
        label, job = quoted(operation.label), problem.jobs[operation.job]
        if (row := rows.get(operation.key)) is None:
            yield f"the solution lacks {label}"
        elif row.is_left_out:
            if not (operation.option or job.option):
                yield f"{label} is left out, but is not optional"
            elif not operation.option and operation.job in begun:
                yield f"{label} is left out, but other work of {quoted(job.name)} is done"
        elif run_of(problem, operation, row) is None:
            on = "" if row.resources is None else f" on {quoted(list(row.resources))}"
            mode = "" if row.mode is None else f" in mode {row.mode}"
            yield f"{label} cannot be done{on}{mode} from {row.start} to {row.end}"


def _dates(problem: Problem, runs: Runs) -> Iterator[str]:
    for i, planned in problem.planned.items():
        if planned.has_started and not planned.is_left_out and i not in runs:
            yield f"{quoted(problem.operations[i].label)} has started, and cannot be left out"
    for i, run in runs.items():
        job, plan = problem.jobs[run.operation.job], problem.planned.get(i)
        if run.start < job.release:
            yield f"{run} starts at {run.start}, before its release at {job.release}"
        if job.deadline is not None and run.end > job.deadline:
            yield f"{run} ends at {run.end}, after its deadline at {job.deadline}"
        if plan and plan.has_started and not plan.is_left_out:
            if (run.start, run.mode) != (plan.start, plan.mode):
                yield f"{run} has started at {plan.start}, and must stay as it was"
        elif problem.now and run.start < problem.now:
            yield f"{run} starts at {run.start}, but it is now {problem.now}"


def _order(problem: Problem, runs: Runs) -> Iterator[str]:
    """Before an operation that is left out, only the run that ends last matters to those after."""
    standing_for: dict[int, Run | None] = dict(runs)
    for i in in_order(problem.operations):
        operation = problem.operations[i]
        before = [run for each in operation.after if (run := standing_for[each])]
        if (run := runs.get(i)) is None:
            standing_for[i] = max(before, key=lambda each: each.end, default=None)
            continue
        for earlier in (each for each in before if run.start < each.end):
            yield f"{run} starts at {run.start}, before {earlier} ends at {earlier.end}"
        for earlier, (least, most) in (
            (runs[e], lag) for e, lag in operation.lags.items() if e in runs
        ):
            lag = run.start - earlier.end
            if 0 <= lag < least:
                yield f"{run} starts {lag} after {earlier} ends, but its least lag is {least}"
            if most is not None and lag > most:
                yield f"{run} starts {lag} after {earlier} ends, but its greatest lag is {most}"


def _resources(problem: Problem, runs: Runs) -> Iterator[str]:
    users, members = defaultdict(list), defaultdict(list)
    for run in (run for run in runs.values() if run.start < run.end):
        members[run.operation.job].append((run, 1))
        for name, demand in run.uses.items():
            users[name].append((run, demand))
            is_cut = any(each.cuts(run.start, run.end) for each in problem.resources[name].downtime)
            if is_cut and name != run.operation.paused_by(run.mode):
                yield f"{run} runs from {run.start} to {run.end}, when {quoted(name)} is down"
    for name, loads in users.items():
        capacity = problem.resources[name].capacity
        for excess in _excesses(loads, capacity):
            yield f"{quoted(name)} has a capacity of {capacity}, too little for {excess}"
    for number, job in enumerate(problem.jobs):
        for excess in _excesses(members[number], 1) if job.is_open else ():
            yield f"{quoted(job.name)} allows one operation at a time, but has {excess}"
    for name, earlier, run, time in setups(problem, runs):
        if run.start < (earlier.end if earlier else 0) + time:
            after = f"after {earlier} ends at {earlier.end}" if earlier else "at first"
            need = f"{quoted(name)} needs a set-up of {time} {after}"
            yield f"{run} starts at {run.start}, but {need}"


def _excesses(loads: Sequence[tuple[Run, int]], capacity: int) -> Iterator[str]:
    running: list[tuple[Run, int]] = []
    for run, demand in sorted(loads, key=lambda load: load[0].start):
        running = [*(load for load in running if load[0].end > run.start), (run, demand)]
        if sum(demand for _, demand in running) > capacity:
            yield f"{', '.join(str(each) for each, _ in running)} at time {run.start}"
            running.pop()


def _misstated(problem: Problem, runs: Runs, rows: Mapping[Key, Row]) -> Iterator[str]:
    """A row need not give its details, but those that it gives must be true."""
    if not any(row.details for row in rows.values()):
        return
    for key, true in details(problem, runs).items():
        for name, stated in rows[key].details.items():
            if stated != true.get(name) and (stated or name in true):
                label, right = quoted(".".join(map(str, key))), quoted(true.get(name))
                yield f"{label} has {quoted(stated)} for {quoted(name)}, not {right}"


def _disagreements(problem: Problem, assignment: Mapping[str, object], runs: Runs) -> list[str]:
    values = {}
    for i, operation in enumerate(problem.operations):
        if (presence := problem.presence(operation)) is not None:
            values[variable(presence, "present")] = int(i in runs)
        if run := runs.get(i):
            values[variable(operation.label, "start")] = run.start
            values[variable(operation.label, "end")] = run.end
            if len(operation.modes) > 1:
                values[variable(operation.label, "mode")] = run.mode
    return misnamed("the assignment", assignment, values) or [
        f"the assignment has {quoted(assignment[name])} for {quoted(name)}, the solution {value}"
        for name, value in values.items()
        if type(assignment[name]) is not int or assignment[name] != value
    ]
