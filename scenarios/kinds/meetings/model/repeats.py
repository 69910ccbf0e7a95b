"""The days on which a meeting that repeats is held."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, timedelta

from accord.scenarios.kinds.meetings.problem import WEEKDAYS, Repeat


def series_days(repeat: Repeat, first: date, limit: date) -> Iterator[date]:
    """Those from `first` as far as `limit`, which may lie before it. None if it cannot be first."""
    if WEEKDAYS[first.weekday()] not in repeat.on:
        return
    direction, (low, high) = 1 if limit >= first else -1, sorted((first, limit))
    day, number = first, 0
    while low <= day <= high:
        if WEEKDAYS[day.weekday()] in repeat.on:
            yield day
        number += direction
        day = _stepped(repeat, first, number)


def least_step(repeat: Repeat) -> int:
    """No two occurrences are fewer days apart."""
    return 28 * repeat.months if repeat.months else repeat.days or 7 * repeat.weeks


def _stepped(repeat: Repeat, first: date, steps: int) -> date:
    if not repeat.months:
        return first + timedelta(days=steps * (repeat.days or 7 * repeat.weeks))
    year, month = divmod(first.year * 12 + first.month - 1 + steps * repeat.months, 12)
    begins_on, length = monthrange(year, month + 1)
    if repeat.by == "date":
        return date(year, month + 1, min(first.day, length))
    alike = range(1 + (first.weekday() - begins_on) % 7, length + 1, 7)
    return date(year, month + 1, alike[min((first.day - 1) // 7, len(alike) - 1)])
