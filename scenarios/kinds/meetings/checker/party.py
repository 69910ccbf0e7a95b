"""Checks the bookings of one person or room against that party's own terms."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.checker.clock import (
    DAY,
    MINUTE,
    Booking,
    is_slot_start,
    local_day,
    on_the_clock,
    time_in,
)
from accord.scenarios.kinds.meetings.problem import Party, Period, Person, Window


def party_faults(party: Party, bookings: Sequence[Booking], window: Window) -> Iterator[str]:
    """The bookings are in order of time."""
    for i, booking in enumerate(bookings):
        yield from _availability_faults(party, booking, window)
        for later in bookings[i + 1 :]:
            if later.start - booking.end >= DAY:
                break
            yield from _pair_faults(party, booking, later)
    if isinstance(party, Person) and party.daily_minutes:
        minutes: Counter[date] = Counter()
        for start, end, *_ in bookings:
            minutes[local_day(start, party.timezone)] += (end - start) // MINUTE
        for day, total in minutes.items():
            if total > party.daily_minutes:
                yield f"meets for {total} minutes on {day}, which is over the daily limit"


def _availability_faults(party: Party, booking: Booking, window: Window) -> Iterator[str]:
    start, end, name, _ = booking
    shifts = Period(days=party.days, hours=party.hours)
    if time_in([shifts], party.timezone, start, end) < end - start:
        yield f"does not work throughout {quoted(name)}"
    if time_in(party.breaks, party.timezone, start, end):
        yield f"has a break during {quoted(name)}"
    closes = on_the_clock(window.last_day, "24:00", window.timezone)
    last_slot_ends, buffer = end.replace(second=0, microsecond=0), party.buffer_minutes * MINUTE
    while last_slot_ends < closes and not is_slot_start(last_slot_ends, window):
        last_slot_ends += MINUTE
    if any(busy.start < last_slot_ends and start < busy.end for busy in party.busy):
        yield f"is busy in a slot of {quoted(name)}"
    elif buffer and any(b.start < end + buffer and start - buffer < b.end for b in party.busy):
        yield f"has no buffer between {quoted(name)} and a busy time"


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
