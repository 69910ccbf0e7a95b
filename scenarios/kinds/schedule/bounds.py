"""Checks a stored agent input against the limits that the readers enforce."""

from collections.abc import Iterator

from accord.core.errors import InputError
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.core.wording import quoted
from accord.scenarios.kinds.schedule.agent_input import ResourceInput
from accord.scenarios.kinds.schedule.model.horizon import HORIZON_LIMIT, require_few_recurrences
from accord.scenarios.kinds.schedule.model.resource import LocalOperation, ResourceData
from accord.scenarios.kinds.schedule.problem import (
    LEFT_OUT,
    MODE_LIMIT,
    OPERATION_LIMIT,
    TIME_LIMIT,
)
from accord.scenarios.kinds.schedule.setups import Setups

Bounded = tuple[str, int | None, int, int]
"""A place, its number if it has one, and the least and the most that this may be."""


def require_bounds(record: ResourceInput) -> None:
    for place, number, least, most in _numbers(record):
        if number is not None and not least <= number <= most:
            raise InputError(f"{place}: must be from {least:,} to {most:,}, not {quoted(number)}")
    _require_known_presences(record.share)
    require_few_recurrences(record.agent, record.share.downtime, record.pinned_horizon)


def _require_known_presences(share: ResourceData) -> None:
    known = {None, *(each.name for each in share.presences)}
    own = {work.number for work in share.operations}
    near = own.union(*(work.predecessors for work in share.operations))
    for i, work in enumerate(share.operations):
        if not known.issuperset([work.presence, *(lag.presence for lag in work.lags)]):
            raise InputError(f"share.operations.{i}: it names a presence that the share lacks")
    for i, each in enumerate(share.presences):
        if not share.has_options or each.number not in (own if each.is_job else near):
            raise InputError(f"share.presences.{i}: it does not agree with the share")


def _numbers(record: ResourceInput) -> Iterator[Bounded]:
    yield "horizon", record.horizon, 1, HORIZON_LIMIT
    yield "pinned_horizon", record.pinned_horizon, record.horizon, HORIZON_LIMIT
    yield from _under("share", _share(record.share))


def _under(key: str, numbers: Iterator[Bounded]) -> Iterator[Bounded]:
    return ((f"{key}.{place}", number, least, most) for place, number, least, most in numbers)


def _share(share: ResourceData) -> Iterator[Bounded]:
    yield "size", share.size, 1, OPERATION_LIMIT
    yield "capacity", share.capacity, 0, INTEGER_LIMIT
    yield "now", share.now, 0, TIME_LIMIT
    for i, span in enumerate(share.downtime):
        yield f"downtime.{i}.start", span.start, 0, TIME_LIMIT
        yield f"downtime.{i}.end", span.end, span.start + 1, TIME_LIMIT
        yield f"downtime.{i}.every", span.every, 1, TIME_LIMIT
    for i, work in enumerate(share.operations):
        yield from _under(f"operations.{i}", _work(work, share))
    if share.setups:
        yield "capacity", share.capacity, 0, 1
        yield from (("setups", time, 0, TIME_LIMIT) for time in _times(share.setups))
    for i, presence in enumerate(share.presences):
        yield f"presences.{i}.penalty", presence.penalty, 0, TIME_LIMIT
        yield f"presences.{i}.reward", presence.reward, 0, TIME_LIMIT
    for i, completion in enumerate(share.completions):
        yield f"completions.{i}.due", completion.due, 0, TIME_LIMIT
        yield f"completions.{i}.weight", completion.weight, 0, TIME_LIMIT
        yield f"completions.{i}.operations: their number", len(completion.operations), 1, share.size
        for number in completion.operations.values():
            yield f"completions.{i}.operations", number, 0, share.size - 1


def _times(setups: Setups) -> Iterator[int]:
    yield setups.default
    for row in (setups.initial, *setups.times.values()):
        yield from [row] if isinstance(row, int) else row.values()


def _work(work: LocalOperation, share: ResourceData) -> Iterator[Bounded]:
    last = share.size - 1
    yield "number", work.number, 0, last
    yield "job", work.job, 0, last
    yield from (("predecessors", number, 0, last) for number in work.predecessors)
    yield from (("successors", number, 0, last) for number in work.successors)
    yield from (("awaits", number, 0, last) for number in work.awaits.values())
    yield "release", work.release, 0, TIME_LIMIT
    yield "deadline", work.deadline, 0, TIME_LIMIT
    yield "modes: their number", len(work.modes), 1, MODE_LIMIT
    for i, mode in enumerate(work.modes):
        yield f"modes.{i}.duration", mode.duration, 0, TIME_LIMIT
        yield f"modes.{i}.placers", mode.placers, 1, INTEGER_LIMIT
        yield f"modes.{i}.demand", mode.demand, 0, share.capacity
    if work.pausing:
        yield "pausing: their number", len(work.pausing), len(work.modes), len(work.modes)
    for i, lag in enumerate(work.lags):
        is_before = lag.later == work.number and lag.earlier in work.predecessors
        is_after = lag.earlier == work.number and lag.later in work.successors
        yield f"lags.{i}: the number of precedences that it fits", is_before + is_after, 1, 1
        yield f"lags.{i}.least", lag.least, 0, TIME_LIMIT
        yield f"lags.{i}.most", lag.most, lag.least, TIME_LIMIT
    if work.planned:
        first = 0 if work.presence is None else LEFT_OUT
        yield "planned.start", work.planned.start, 0, TIME_LIMIT
        yield "planned.mode", work.planned.mode, first, len(work.modes) - 1
