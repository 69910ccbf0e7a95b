"""When a person or a room is free. A set of seconds is a `Domain` of instants."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from math import ceil, floor
from zoneinfo import ZoneInfo

from accord.core.primitives.domain import Domain
from accord.scenarios.kinds.meetings.model.grid import days, grid_of, instant
from accord.scenarios.kinds.meetings.problem import WEEKDAYS, Party, Period, Weekday, Window

# Two zones' dates are at most this far apart.
_MARGIN = timedelta(days=2)


def span_of(party: Party, window: Window) -> tuple[datetime, datetime]:
    """The time in which an engagement of the party can keep it from a meeting."""
    grid, buffer = grid_of(window), party.buffer_minutes * 60
    opens, closes = grid.opens - buffer, grid.closes + buffer
    return datetime.fromtimestamp(opens, UTC), datetime.fromtimestamp(closes, UTC)


def free_seconds(party: Party, window: Window) -> Domain:
    """The working hours inside the window, less the breaks and the listed busy times.

    A busy time takes each slot that it touches, and the buffer on either side.
    """
    grid, buffer = grid_of(window), party.buffer_minutes * 60
    spans = ((floor(busy.start.timestamp()), ceil(busy.end.timestamp())) for busy in party.busy)
    # The end needs no rounding: nothing starts before the next slot.
    busy = Domain.covering(
        (min(grid.slot_start(start), start - buffer), end + buffer - 1) for start, end in spans
    )
    return _working_seconds(party.days, party.hours, party.breaks, party.timezone, window) - busy


@lru_cache(maxsize=64)
def _working_seconds(
    weekdays: tuple[Weekday, ...],
    hours: tuple[str, str],
    breaks: tuple[Period, ...],
    timezone: str,
    window: Window,
) -> Domain:
    """Most parties keep the hours of the file."""
    shifts = Period(days=weekdays, hours=hours)
    return seconds_in([shifts], timezone, window) - seconds_in(breaks, timezone, window)


def seconds_in(periods: Iterable[Period], timezone: str, window: Window) -> Domain:
    """The seconds of these weekly periods that lie inside the window."""
    grid, zone = grid_of(window), ZoneInfo(timezone)
    return Domain.covering(
        (instant(day, begin, zone), instant(day, end, zone) - 1)
        for period in periods
        for begin, end in [[int(clock[:2]) * 60 + int(clock[3:]) for clock in period.hours]]
        for day in days(window.first_day - _MARGIN, window.last_day + _MARGIN)
        if WEEKDAYS[day.weekday()] in period.days
    ).clipped(grid.opens, grid.closes - 1)
