"""Checks the bookings of one person or room against that party's own terms."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from functools import lru_cache

from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.checker.clock import (
    MINUTE,
    Booking,
    is_slot_start,
    local_day,
    on_the_clock,
    time_in,
)
from accord.scenarios.kinds.meetings.problem import Party, Period, Person, Weekday, Window

_REMEMBERED_TIMES = 4096
"""In a large week, many meetings share their times, and many people their hours."""


def party_faults(party: Party, bookings: Sequence[Booking], window: Window) -> Iterator[str]:
    """The bookings are in order of time."""
    busy = [(each.start.astimezone(UTC), each.end.astimezone(UTC)) for each in party.busy]
    trips = party.travel if isinstance(party, Person) else ()
    longest_pause = max([party.buffer_minutes, *(way.minutes for way in trips)]) * MINUTE
    for i, booking in enumerate(bookings):
        yield from _availability_faults(party, busy, booking, window)
        for later in map(bookings.__getitem__, range(i + 1, len(bookings))):
            if later.start - booking.end >= longest_pause:
                break
            yield from _pair_faults(party, booking, later)
    if isinstance(party, Person) and party.daily_minutes:
        minutes: Counter[date] = Counter()
        for start, end, *_ in bookings:
            minutes[local_day(start, party.timezone)] += (end - start) // MINUTE
        for day, total in minutes.items():
            if total > party.daily_minutes:
                yield f"meets for {total} minutes on {day}, which is over the daily limit"


def _availability_faults(
    party: Party, busy: Sequence[tuple[datetime, datetime]], booking: Booking, window: Window
) -> Iterator[str]:
    start, end, name, _ = booking
    if not _is_working_time(party.days, party.hours, party.timezone, start, end):
        yield f"does not work throughout {quoted(name)}"
    if party.breaks and time_in(party.breaks, party.timezone, start, end):
        yield f"has a break during {quoted(name)}"
    buffer = party.buffer_minutes * MINUTE
    if _overlaps(busy, start, _end_of_last_slot(end, window)):
        yield f"is busy in a slot of {quoted(name)}"
    elif buffer and _overlaps(busy, start - buffer, end + buffer):
        yield f"has no buffer between {quoted(name)} and a busy time"


def _overlaps(spans: Sequence[tuple[datetime, datetime]], start: datetime, end: datetime) -> bool:
    return any(begins < end and start < ends for begins, ends in spans)


@lru_cache(maxsize=_REMEMBERED_TIMES)
def _is_working_time(
    days: tuple[Weekday, ...], hours: tuple[str, str], timezone: str, start: datetime, end: datetime
) -> bool:
    return time_in([Period(days=days, hours=hours)], timezone, start, end) >= end - start


@lru_cache(maxsize=_REMEMBERED_TIMES)
def _end_of_last_slot(end: datetime, window: Window) -> datetime:
    closes = on_the_clock(window.last_day, "24:00", window.timezone)
    moment = end.replace(second=0, microsecond=0)
    while moment < closes and not is_slot_start(moment, window):
        moment += MINUTE
    return moment


def _pair_faults(party: Party, booking: Booking, later: Booking) -> Iterator[str]:
    between = later.start - booking.end
    trips = party.travel if isinstance(party, Person) else ()
    ends = {booking.place, later.place}
    if later.start < booking.end:
        fault = "has {} and {} at once"
    elif between < party.buffer_minutes * MINUTE:
        fault = "has no buffer between {} and {}"
    elif any(set(way.between) == ends and between < way.minutes * MINUTE for way in trips):
        fault = "has no time to travel from {} to {}"
    else:
        return
    yield fault.format(quoted(booking.name), quoted(later.name))
