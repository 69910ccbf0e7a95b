"""What an earlier schedule means for a problem that has changed since."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

from accord.core.errors import InputError
from accord.core.primitives.domain import Domain
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.downtime import idle_times, stretches
from accord.scenarios.kinds.schedule.model.horizon import horizons
from accord.scenarios.kinds.schedule.precedence import in_order
from accord.scenarios.kinds.schedule.problem import (
    LEFT_OUT,
    TIME_LIMIT,
    Operation,
    Planned,
    Problem,
)
from accord.scenarios.kinds.schedule.rows import Row, read_rows


def with_plan(problem: Problem, solution: object) -> Problem:
    """An operation has started if it was to start before now, and nothing has prevented that.

    Downtime prevents it, even by cutting the work short unless that can pause, and so does an
    unfinished predecessor. What was left out before work that has started stays left out.
    """
    rows, order = dict(_rows(problem, solution)), in_order(problem.operations)
    planned: dict[int, Planned] = {}
    ends: dict[int, int] = {}

    @cache
    def idle(name: str) -> tuple[Domain, int]:
        horizon, _ = horizons(problem)
        return idle_times(problem.resources[name].downtime, horizon), horizon

    def end_of(operation: Operation, mode: int, start: int) -> int | None:
        length, uses = operation.modes[mode]
        if paused_by := operation.paused_by(mode):
            times, horizon = idle(paused_by)
            pieces = stretches(times, length, horizon)
            length = next((each.length for each in pieces if each.first <= start <= each.last), 0)
            if not length:
                return None
        end, others = start + length, uses.keys() - {paused_by}
        downtime = (each for name in others for each in problem.resources[name].downtime)
        return None if any(each.cuts(start, end) for each in downtime) else end

    for i in (i for i in order if i in rows):
        operation, row = problem.operations[i], rows[i]
        is_next = all(each in ends for each in operation.after)
        if row.is_left_out:
            planned[i] = Planned(0, LEFT_OUT, has_started=False)
            if is_next:
                ends[i] = max((ends[each] for each in operation.after), default=0)
            continue
        mode = _mode(operation, row)
        is_due = problem.jobs[operation.job].release <= row.start < problem.now
        is_ready = is_due and is_next and _ready_at(operation, ends, rows) <= row.start
        end = end_of(operation, mode, row.start) if is_ready and mode is not None else None
        if end is not None:
            ends[i] = end
        planned[i] = Planned(row.start, mode, has_started=i in ends)
    for i in reversed(order):
        if i in planned and planned[i].has_started:
            for earlier in problem.operations[i].after:
                planned[earlier] = planned[earlier]._replace(has_started=True)
    return replace(problem, planned=planned)


def _rows(problem: Problem, solution: object) -> Iterator[tuple[int, Row]]:
    """By position. An operation that was left out, and no longer may be, is as good as new."""
    try:
        rows = read_rows(problem.layout, solution)
    except InputError as error:
        raise InputError(f"the previous result is no schedule of this kind: {error}") from None
    known = [
        (i, each, rows[each.key]) for i, each in enumerate(problem.operations) if each.key in rows
    ]
    done = {operation.job for _, operation, row in known if not row.is_left_out}
    for i, operation, row in known:
        if not 0 <= row.start <= TIME_LIMIT:
            raise InputError(
                f"the previous result has a start outside 0 to {TIME_LIMIT:,}"
                f" for {quoted(operation.label)}"
            )
        is_job_left_out = problem.jobs[operation.job].option and operation.job not in done
        if not row.is_left_out or operation.option or is_job_left_out:
            yield i, row


def _ready_at(operation: Operation, ends: Mapping[int, int], rows: Mapping[int, Row]) -> int:
    lags = {each: lag.least for each, lag in operation.lags.items() if not rows[each].is_left_out}
    return max((ends[each] + lags.get(each, 0) for each in operation.after), default=0)


def _mode(operation: Operation, row: Row) -> int | None:
    """The one with the same resources. Its number and its duration may have changed."""
    modes = operation.modes
    return min(
        (
            number
            for number, mode in enumerate(modes)
            if row.resources is None or set(row.resources) == set(mode.uses)
        ),
        key=lambda number: (
            modes[number].duration != row.end - row.start and not operation.paused_by(number),
            number != row.mode,
        ),
        default=None,
    )
