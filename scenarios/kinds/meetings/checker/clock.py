"""Times and wall clocks. Times are in UTC, where comparing and adding them means elapsed time."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from accord.scenarios.kinds.meetings.problem import WEEKDAYS, Period, Repeat, Window

DAY = timedelta(days=1)
MINUTE = timedelta(minutes=1)


class Booking(NamedTuple):
    """One occurrence of a meeting."""

    start: datetime
    end: datetime
    name: str
    place: str | None = None


def time_in(periods: Iterable[Period], timezone: str, start: datetime, end: datetime) -> timedelta:
    """How much of the time from `start` to `end` lies in any of the periods."""
    total, reached = timedelta(), start
    for begins, ends in sorted(_stretches(periods, timezone, start, end)):
        begins, ends = max(begins, reached), min(ends, end)
        if begins < ends:
            total, reached = total + (ends - begins), ends
    return total


def _stretches(
    periods: Iterable[Period], timezone: str, start: datetime, end: datetime
) -> Iterator[tuple[datetime, datetime]]:
    for period in periods:
        day = local_day(start, timezone) - DAY
        while day <= local_day(end, timezone):
            if WEEKDAYS[day.weekday()] in period.days:
                begins, ends = period.hours
                yield on_the_clock(day, begins, timezone), on_the_clock(day, ends, timezone)
            day += DAY


def local_day(moment: datetime, timezone: str) -> date:
    return moment.astimezone(ZoneInfo(timezone)).date()


def is_in_series(day: date, first: date, repeat: Repeat) -> bool:
    """Whether a series that begins on `first`, and runs on both ways, falls on that day."""
    if WEEKDAYS[day.weekday()] not in repeat.on:
        return False
    if not repeat.months:
        return not (day - first).days % (repeat.days or 7 * repeat.weeks)
    if ((day.year - first.year) * 12 + day.month - first.month) % repeat.months:
        return False
    if repeat.by == "date":
        return day.day == first.day or (day.day < first.day and (day + DAY).day == 1)
    if day.weekday() != first.weekday():
        return False
    if first.day > 28:
        return (day + 7 * DAY).month != day.month
    return (day.day + 6) // 7 == (first.day + 6) // 7


def is_slot_start(moment: datetime, window: Window) -> bool:
    clock = moment.astimezone(ZoneInfo(window.timezone)).replace(tzinfo=None)
    since_anchor = clock - datetime.combine(clock.date(), window.anchor)
    return not since_anchor % timedelta(minutes=window.slot_minutes)


def on_the_clock(day: date, clock: str, timezone: str) -> datetime:
    if clock == "24:00":
        day, clock = day + DAY, "00:00"
    return datetime.combine(day, time.fromisoformat(clock), ZoneInfo(timezone)).astimezone(UTC)


def moment_of(value: object) -> datetime | None:
    if not isinstance(value, str):
        return None
    try:
        moment = datetime.fromisoformat(value)
        return moment.astimezone(UTC) if moment.tzinfo else None
    except (ValueError, OverflowError):
        return None
