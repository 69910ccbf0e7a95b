"""A time by which some best schedule is over, if there is any schedule.

From some time on, all is released, nothing was planned, and downtime only repeats. Take any
schedule, and go through the operations that start later, in order. Let each start at the first
time from then on at which all before it are over and its resources are up for long enough, if that
is earlier. This breaks no rule and raises no cost. So each operation adds at most its duration and
its longest wait for the resources.

The horizon is therefore the last one-off date, plus each operation's longest duration and longest
wait for recurring downtime, rounded up to a power of two.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import lcm

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.downtime import Downtime, barred_starts, idle_times
from accord.scenarios.kinds.schedule.problem import TIME_LIMIT, Problem

RECURRENCE_LIMIT = 20_000
HORIZON_LIMIT = (1 << TIME_LIMIT.bit_length()) + TIME_LIMIT


def horizons(problem: Problem) -> tuple[int, int]:
    """The horizon, and the one that holds when any times up to the first are pinned."""
    settled = settling_time(problem)

    @cache
    def wait(resources: frozenset[str], duration: int) -> int:
        downtime = {name: problem.resources[name].downtime for name in resources}
        return longest_wait(downtime, duration, settled)

    work = sum(
        max(mode.duration + wait(frozenset(mode.uses), mode.duration) for mode in operation.modes)
        for operation in problem.operations
    )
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
    if factor * pinned_horizon > INTEGER_LIMIT:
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


def require_few_recurrences(name: str, downtime: Iterable[Downtime], until: int) -> None:
    recurring = (max(until - each.start, 0) // each.every for each in downtime if each.every)
    if sum(recurring) > RECURRENCE_LIMIT:
        # The common period of many spans can have thousands of digits.
        span = f"{until:,}" if until <= INTEGER_LIMIT else f"more than {INTEGER_LIMIT:,}"
        raise InputError(
            f"the downtime of {quoted(name)} recurs more than {RECURRENCE_LIMIT:,} times in the"
            f" {span} units of time that must be considered"
        )
