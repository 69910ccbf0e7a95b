"""A horizon for resources that keep their downtime and some durations to themselves.

`horizon.py` adds up the last one-off date and each operation's duration and longest wait. Nobody
knows those here, so the terms state an upper bound on each, and every resource checks its own data
against the bounds before it joins. The horizon from the bounds is then at least the true one.

No resource alone knows how long an operation waits for several. But if each one's downtime repeats
within a common period, so does their union, and the wait is at most that period. With greatest
lags, that goes for all resources together.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from math import lcm
from typing import Annotated, NamedTuple

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.downtime import Downtime
from accord.scenarios.kinds.schedule.model.horizon import (
    HORIZON_LIMIT,
    last_one_off,
    longest_pauses,
    longest_wait,
    require_small_costs,
    rounded_horizons,
    settling_time,
)
from accord.scenarios.kinds.schedule.problem import TIME_LIMIT, Mode, Operation, Problem
from accord.scenarios.record import Limits, Record

# The next power of two is too wide for the compiled engine.
_WIDEST_BY_DEFAULT = 1 << 19
_WEEK, _DAY, _UNTIL = 168, 24, 1000


class OwnMode(NamedTuple):
    """A mode that waits or pauses for one resource alone. The terms may leave its duration open."""

    label: str
    duration: int
    is_open: bool
    is_resumable: bool


class Allowance(Record):
    """Upper bounds on what a resource's own data adds to the horizon.

    Its downtime names no time after `until`. An operation on it alone takes at most `operation` for
    its open duration and its wait. If it works with others, its downtime repeats within `period`.
    Pauses count as waiting. No set-up is longer than `setup`.
    """

    until: Annotated[int, Limits(ge=0, le=TIME_LIMIT)]
    operation: Annotated[int, Limits(ge=0, le=TIME_LIMIT)]
    period: Annotated[int, Limits(ge=1, le=TIME_LIMIT)]
    setup: Annotated[int, Limits(ge=0, le=TIME_LIMIT)] = 0

    stored_only_if_set = ("setup",)

    def horizons(self, problem: Problem, open_durations: Collection[str]) -> tuple[int, int]:
        work = sum(
            max([self.setup, *(lag.least for lag in each.lags.values())])
            + (self.operation if each.label in open_durations else self._longest_span(each))
            + self.period * problem.has_max_lags
            for each in problem.operations
        )
        plain, pinned = rounded_horizons(max(settling_time(problem), self.until), work)
        require_small_costs(problem, pinned)
        return plain, pinned

    def require_dates(self, downtime: Sequence[Downtime]) -> None:
        if (last := last_one_off(downtime)) > self.until:
            cause = f"the downtime names the time {last}, and the terms allow up to {self.until}"
            raise _exceeded(cause, "until", last)

    def require_period(self, downtime: Sequence[Downtime], reason: str) -> None:
        for every in (each.every for each in downtime if each.every):
            if self.period % every:
                needed = lcm(*(each.every or 1 for each in downtime))
                raise InputError(
                    f"{reason}, so 'every: {every}' must divide"
                    f" the terms' period of {self.period}; the inviter must set 'period' under"
                    f" 'allowance' to a multiple of {needed if needed <= TIME_LIMIT else 'each'}"
                )

    def require_setup(self, needed: int) -> None:
        if needed > self.setup:
            raise _exceeded(
                f"a set-up takes {needed}, and the terms allow {self.setup}", "setup", needed
            )

    def require_operations(
        self, name: str, downtime: Sequence[Downtime], modes: Iterable[OwnMode]
    ) -> None:
        settled = last_one_off(downtime)

        @cache
        def wait(duration: int, is_resumable: bool) -> int:
            if is_resumable:
                return longest_pauses(name, downtime, duration, settled)
            return longest_wait({name: downtime}, duration, settled)

        needed, label = max(
            ((wait(m.duration, m.is_resumable) + m.duration * m.is_open, m.label) for m in modes),
            default=(0, ""),
        )
        if needed > self.operation:
            cause = (
                f"the open duration of {quoted(label)} and its wait for recurring downtime can"
                f" come to {needed}, and the terms allow {self.operation}"
            )
            raise _exceeded(cause, "operation", needed)

    def _longest_span(self, operation: Operation) -> int:
        modes = enumerate(operation.modes)
        return max(self._span(mode, bool(operation.paused_by(n))) for n, mode in modes)

    def _span(self, mode: Mode, is_resumable: bool) -> int:
        if not (mode.duration and mode.uses):
            return mode.duration
        if len(mode.uses) == 1:
            return mode.duration + self.operation
        return mode.duration + self.period + self.operation * is_resumable


def allowance_for(
    problem: Problem, open_durations: Collection[str], stated: Mapping[str, int]
) -> Allowance:
    """What the inviter has not `stated` suits hours in a week, if the limits on numbers let it.

    It is no larger because the work of a proof grows with the recurrences within the horizon.
    """
    longest = max(mode.duration for each in problem.operations for mode in each.modes)
    if any(each.family for each in problem.operations):
        stated = {"setup": max(_DAY, longest), **stated}
    weekly = {
        "until": _UNTIL,
        "operation": min(max(_WEEK, 2 * longest), TIME_LIMIT),
        "period": _WEEK,
    }
    daily = {"until": _UNTIL, "operation": _DAY, "period": _DAY}
    for usual, widest in (weekly, _WIDEST_BY_DEFAULT), (daily, HORIZON_LIMIT):
        allowance = Allowance(**{**usual, **stated})
        with suppress(InputError):
            horizon, pinned = allowance.horizons(problem, open_durations)
            if horizon <= widest:
                # What the rounding up of the horizon leaves over costs nothing.
                until = min(horizon - 1, TIME_LIMIT) - (pinned - horizon)
                return allowance.amended(until=stated.get("until", until))
    return Allowance(**{"until": 0, "operation": 0, "period": 1, **stated})


def _exceeded(cause: str, key: str, needed: int) -> InputError:
    return InputError(
        f"{cause}; the inviter must raise {key!r} under 'allowance' to at least {needed}"
    )
