"""A time by which some best schedule is over, if there is any schedule.

From some time on, all is released, nothing was planned, and downtime only repeats. Take any
schedule, and go through the operations that start later, in order. Let each start at the first
time from then on at which all before it are over, its set-up and least lags have passed, and its
resources are up for long enough, if that is earlier. Each machine keeps its order, so this breaks
no rule and raises no cost. So each operation adds at most its longest set-up or least lag, its
duration with its pauses, and its longest wait for the resources.

A greatest lag may forbid moving one operation alone. But wherever nothing runs, is set up or waits
out a least lag for a whole period of all the downtime, all that follows can move up by that
period. So in a problem with greatest lags, each wait is shorter than that period.

The horizon is the last one-off date plus what the operations add, rounded up to a power of two.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import lcm

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.downtime import (
    RECURRENCE_LIMIT,
    Downtime,
    barred_starts,
    idle_times,
)
from accord.scenarios.kinds.schedule.problem import TIME_LIMIT, Operation, Problem

HORIZON_LIMIT = (1 << TIME_LIMIT.bit_length()) + TIME_LIMIT


def horizons(problem: Problem) -> tuple[int, int]:
    """The horizon, and the one that holds when any times up to the first are pinned."""
    settled = settling_time(problem)
    resources = problem.resources
    used = {name for each in problem.operations for mode in each.modes for name in mode.uses}
    common = _period(resources[name].downtime for name in used) if problem.has_max_lags else 0
    if common > TIME_LIMIT:
        raise InputError(
            "with a 'max_lag', the downtime of all resources together must repeat within"
            f" {TIME_LIMIT:,} units of time"
        )

    @cache
    def span(uses: frozenset[str], duration: int, paused_by: str | None) -> int:
        downtime = {name: resources[name].downtime for name in uses}
        if paused_by is None:
            return duration + (common - 1 if common else longest_wait(downtime, duration, settled))
        pauses = longest_pauses(paused_by, downtime[paused_by], duration, settled)
        if common:
            return duration + pauses + common - 1
        others = _period(own for name, own in downtime.items() if name != paused_by)
        wait = min(_period(downtime.values()), TIME_LIMIT) if others > 1 else 0
        return duration + pauses + wait

    def added(operation: Operation) -> int:
        modes, family = operation.modes, problem.family(operation)
        machines = (resources[name].setups for m in modes if m.duration for name in m.uses)
        leads = [each.longest_before(family) for each in machines if each]
        leads += (lag.least for lag in operation.lags.values())
        return max(leads, default=0) + max(
            span(frozenset(uses), duration, operation.paused_by(number))
            for number, (duration, uses) in enumerate(modes)
        )

    work = sum(map(added, problem.operations))
    plain, pinned = rounded_horizons(settled, work)
    for name, resource in problem.resources.items():
        require_few_recurrences(name, resource.downtime, pinned)
    return plain, pinned


def rounded_horizons(settled: int, work: int) -> tuple[int, int]:
    """Both horizons, if the operations add at most `work` after the last one-off date."""
    if settled + work > TIME_LIMIT:
        raise InputError(
            f"the schedule could last until {settled + work:,}, beyond the limit of"
            f" {TIME_LIMIT:,}; use a larger unit of time"
        )
    # A round number outlasts small changes, and with it what the agents have learned.
    plain = 1 << (settled + work).bit_length()
    return plain, plain + work


def require_small_costs(problem: Problem, pinned_horizon: int) -> None:
    weights = sum(job.weight for job in problem.jobs if job.due is not None)
    factor = max(weights * (problem.objective == "tardiness"), len(problem.planned))
    options = (*(job.option for job in problem.jobs), *(each.option for each in problem.operations))
    prices = sum(each.penalty + each.reward for each in options if each)
    fixed = prices + weights * (problem.objective == "late_jobs")
    if max(factor, 1) * pinned_horizon + fixed > INTEGER_LIMIT:
        raise InputError(
            f"the total cost could pass the limit of {INTEGER_LIMIT:,};"
            " use a larger unit of time, or smaller weights"
        )


def settling_time(problem: Problem) -> int:
    return max(
        problem.now,
        *(job.release for job in problem.jobs),
        *(planned.start + 1 for planned in problem.planned.values()),
        *(last_one_off(resource.downtime) for resource in problem.resources.values()),
        0,
    )


def last_one_off(downtime: Iterable[Downtime]) -> int:
    """From this time on, the downtime only repeats."""
    return max((each.end or each.start for each in downtime), default=0)


def longest_wait(resources: Mapping[str, Sequence[Downtime]], duration: int, settled: int) -> int:
    """A whole period if it never fits again: it may, when an explanation leaves downtime out."""
    downtime = [each for own in resources.values() for each in own]
    periods = [each.every for each in downtime if each.every]
    if not (duration and periods):
        return 0
    period = lcm(*periods)
    last = settled + 2 * period
    for name in sorted(resources):
        require_few_recurrences(name, resources[name], last + duration)
    barred = barred_starts(idle_times(downtime, last + duration), duration).clipped(settled, last)
    return min(max((high - low + 1 for low, high in barred.spans), default=0), period)


def longest_pauses(name: str, downtime: Sequence[Downtime], duration: int, settled: int) -> int:
    """The most downtime that passes, from any time after `settled`, until so much work is done."""
    if (period := _period([downtime])) == 1:
        return 0
    require_few_recurrences(name, downtime, settled + period)
    idle = len(idle_times(downtime, settled + period).clipped(settled, settled + period - 1))
    return -(-duration // (period - idle)) * idle if idle < period else 0


def _period(resources: Iterable[Sequence[Downtime]]) -> int:
    return lcm(*(each.every or 1 for downtime in resources for each in downtime))


def require_few_recurrences(name: str, downtime: Iterable[Downtime], until: int) -> None:
    recurring = (max(until - each.start, 0) // each.every for each in downtime if each.every)
    if sum(recurring) > RECURRENCE_LIMIT:
        # The common period of many spans can have thousands of digits.
        span = f"{until:,}" if until <= INTEGER_LIMIT else f"more than {INTEGER_LIMIT:,}"
        raise InputError(
            f"the downtime of {quoted(name)} recurs more than {RECURRENCE_LIMIT:,} times in the"
            f" {span} units of time that must be considered"
        )
