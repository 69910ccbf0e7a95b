"""What an earlier schedule means for a problem that has changed since."""

from dataclasses import replace

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.precedence import in_order
from accord.scenarios.kinds.schedule.problem import TIME_LIMIT, Operation, Planned, Problem
from accord.scenarios.kinds.schedule.rows import Row, read_rows


def with_plan(problem: Problem, solution: object) -> Problem:
    """An operation has started if it was to start before now, and nothing has prevented that.

    Downtime prevents it, even by cutting the work short, and so does an unfinished predecessor.
    """
    try:
        rows = read_rows(problem.layout, solution)
    except InputError as error:
        raise InputError(f"the previous result is no schedule of this kind: {error}") from None
    planned: dict[int, Planned] = {}
    ends: dict[int, int] = {}
    for i in in_order(problem.operations):
        operation = problem.operations[i]
        if (row := rows.get(operation.key)) is None:
            continue
        if not 0 <= row.start <= TIME_LIMIT:
            raise InputError(
                f"the previous result has a start outside 0 to {TIME_LIMIT:,}"
                f" for {quoted(operation.label)}"
            )
        mode = _mode(operation, row)
        if mode is not None and problem.jobs[operation.job].release <= row.start < problem.now:
            duration, uses = operation.modes[mode]
            downtime = (each for name in uses for each in problem.resources[name].downtime)
            is_ready = all(each in ends and ends[each] <= row.start for each in operation.after)
            if is_ready and not any(d.cuts(row.start, row.start + duration) for d in downtime):
                ends[i] = row.start + duration
        planned[i] = Planned(row.start, mode, has_started=i in ends)
    return replace(problem, planned=planned)


def _mode(operation: Operation, row: Row) -> int | None:
    """The one with the same resources. Its number and its duration may have changed."""
    modes = operation.modes
    return min(
        (
            number
            for number, mode in enumerate(modes)
            if row.resources is None or set(row.resources) == set(mode.uses)
        ),
        key=lambda number: (modes[number].duration != row.end - row.start, number != row.mode),
        default=None,
    )
