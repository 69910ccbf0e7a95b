"""Checks each meeting of a result against its own terms, and then each party's bookings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any
from zoneinfo import ZoneInfo

from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.checker.clock import (
    DAY,
    MINUTE,
    Booking,
    is_in_series,
    is_slot_start,
    local_day,
    moment_of,
    on_the_clock,
    time_in,
)
from accord.scenarios.kinds.meetings.checker.party import party_faults
from accord.scenarios.kinds.meetings.problem import Meeting, Party, Room, Window
from accord.scenarios.results.checking import misnamed


def violations(
    window: Window,
    parties: Mapping[str, Party],
    meetings: Mapping[str, Meeting],
    is_partial: bool,
    assignment: Mapping[str, object],
    solution: object,
) -> Iterator[str]:
    held = meetings
    if is_partial and isinstance(assignment, Mapping):
        held = {name: meeting for name, meeting in meetings.items() if name in assignment}
    misnamings = misnamed("the assignment", assignment, held)
    misnamings += misnamed("the solution", solution, held)
    yield from misnamings
    if misnamings or not isinstance(solution, Mapping):
        return
    opens = on_the_clock(window.first_day, "00:00", window.timezone)
    closes = on_the_clock(window.last_day, "24:00", window.timezone)
    by_party: dict[str, list[Booking]] = defaultdict(list)
    firsts = {}
    for name, meeting in held.items():
        start, entry = moment_of(assignment[name]), solution[name]
        if start is None:
            given = quoted(assignment[name])
            yield f"{quoted(name)} starts at {given}, which is not an ISO 8601 time with an offset"
            continue
        if not opens <= start <= closes - meeting.minutes * MINUTE:
            yield f"{quoted(name)} is not inside the window"
            continue
        bookings = list(_occurrences(name, meeting, start, window))
        firsts[name] = bookings[0]
        yield from (f"{quoted(name)} {f}" for f in _timing_faults(meeting, bookings, window))
        faults = list(_entry_faults(entry, meeting, bookings, parties))
        yield from (f"the solution's {quoted(name)} {fault}" for fault in faults)
        if not faults:
            room = entry.get("room")
            place = (
                meeting.places[meeting.rooms.index(room) if room else 0] if meeting.places else None
            )
            placed = [booking._replace(place=place) for booking in bookings] if place else bookings
            for party in filter(None, (*entry.get("attendees", meeting.attendees), room)):
                by_party[party] += placed
    yield from _order_faults(meetings, firsts)
    for name, own in by_party.items():
        own.sort(key=lambda booking: booking[:3])
        for fault in dict.fromkeys(party_faults(parties[name], own, window)):
            yield f"{quoted(name)} {fault}"


def _occurrences(name: str, meeting: Meeting, start: datetime, window: Window) -> Iterator[Booking]:
    length, repeat = meeting.minutes * MINUTE, meeting.timing.repeat
    yield Booking(start, start + length, name)
    if repeat is None:
        return
    clock = start.astimezone(ZoneInfo(window.timezone))
    last_day, day, count = (meeting.timing.window or window).last_day, clock.date(), 1
    while count != repeat.times and (day := day + DAY) <= last_day:
        if is_in_series(day, clock.date(), repeat):
            start = on_the_clock(day, f"{clock:%H:%M}", window.timezone)
            yield Booking(start, start + length, name)
            count += 1


def _timing_faults(meeting: Meeting, bookings: Sequence[Booking], window: Window) -> Iterator[str]:
    timing, zone, first = meeting.timing, window.timezone, bookings[0].start
    if not is_slot_start(first, window):
        yield "does not start on a slot"
    if timing.start and first != timing.start.astimezone(UTC):
        yield f"is pinned to {timing.start.isoformat()}"
    if not (timing.window or timing.repeat):
        return
    bounds = timing.window or window
    opens = on_the_clock(bounds.first_day, "00:00", zone)
    is_cut_short = timing.repeat and len(bookings) < (timing.repeat.times or 0)
    if (
        is_cut_short
        or first < opens
        or bookings[-1].end > on_the_clock(bounds.last_day, "24:00", zone)
    ):
        yield "is not inside its window"
    elif timing.window and any(
        time_in([timing.window], zone, start, end) < end - start for start, end, *_ in bookings
    ):
        yield "is outside the days or hours of its window"
    if timing.repeat:
        if len({f"{each.start.astimezone(ZoneInfo(zone)):%H:%M}" for each in bookings}) > 1:
            yield "repeats at a time that the clocks skip"
        day = local_day(first, zone)
        if not is_in_series(day, day, timing.repeat):
            yield "begins on a day on which it is not held"
        before = (day - n * DAY for n in range(1, (day - bounds.first_day).days + 1))
        is_late = any(is_in_series(each, day, timing.repeat) for each in before)
        if is_late and not (timing.repeat.times or timing.start):
            yield "begins too late to repeat throughout its window"


def _entry_faults(
    entry: object, meeting: Meeting, bookings: Sequence[Booking], parties: Mapping[str, Party]
) -> Iterator[str]:
    if not isinstance(entry, Mapping):
        yield f"is not a mapping but {quoted(entry)}"
        return
    if moment_of(entry.get("start")) != bookings[0].start:
        yield f"starts at {quoted(entry.get('start'))}, which is not the assignment's time"
    if moment_of(entry.get("end")) != bookings[0].end:
        yield f"ends at {quoted(entry.get('end'))}, not at its start plus its duration"
    listed = entry.get("occurrences")
    if meeting.timing.repeat is None:
        if listed is not None:
            yield "has occurrences, but does not repeat"
    elif not isinstance(listed, list) or [_times(each) for each in listed] != [
        booking[:2] for booking in bookings
    ]:
        yield f"does not list the {len(bookings)} occurrences that follow from its start"
    yield from _room_faults(entry.get("room"), meeting, parties)
    # Results of the first release name no attendees.
    yield from _attendee_faults(entry.get("attendees", list(meeting.attendees)), meeting)


def _times(entry: Any) -> tuple[datetime | None, ...]:
    keys = ("start", "end") if isinstance(entry, Mapping) else ()
    return tuple(moment_of(entry.get(key)) for key in keys)


def _room_faults(name: object, meeting: Meeting, parties: Mapping[str, Party]) -> Iterator[str]:
    if not meeting.rooms:
        if name is not None:
            yield f"has the room {quoted(name)}, but asks for none"
    elif name not in meeting.rooms:
        yield f"has the room {quoted(name)}, which is not one that it asks for"
    elif isinstance(room := parties[str(name)], Room):
        invited = len(meeting.attendees) + len(meeting.optional) + len(meeting.one_of)
        if room.capacity is not None and invited > room.capacity:
            yield f"is for {invited}, and {quoted(name)} seats {room.capacity}"
        for item in meeting.equipment:
            if item not in room.equipment:
                yield f"needs {quoted(item)}, which {quoted(name)} lacks"


def _attendee_faults(present: object, meeting: Meeting) -> Iterator[str]:
    if not (isinstance(present, list) and all(isinstance(name, str) for name in present)):
        yield f"has the attendees {quoted(present)}, which is not a list of names"
        return
    candidates = (name for group in meeting.one_of for name in group)
    invited = {*meeting.attendees, *meeting.optional, *candidates}
    if len(set(present)) < len(present):
        yield "lists an attendee twice"
    yield from (f"lacks {quoted(name)}" for name in meeting.attendees if name not in present)
    yield from (f"has {quoted(n)}, who is not invited" for n in present if n not in invited)
    for group in meeting.one_of:
        if sum(name in present for name in group) != 1:
            yield f"does not have exactly one of {quoted(list(group))}"


def _order_faults(meetings: Mapping[str, Meeting], firsts: Mapping[str, Booking]) -> Iterator[str]:
    for name, booking in firsts.items():
        for other, gap in meetings[name].after:
            if other in firsts:
                between = booking.start - firsts[other].end
                if between < gap.least * MINUTE:
                    yield f"{quoted(name)} starts too early to follow {quoted(other)}"
                elif gap.most is not None and between > gap.most * MINUTE:
                    yield f"{quoted(name)} starts too long after {quoted(other)}"
