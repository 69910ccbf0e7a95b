"""A schedule as iCalendar. A program that has seen a UID keeps the higher SEQUENCE's event."""

import json
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from urllib.parse import quote
from uuid import UUID, uuid5
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event, Timezone, TimezoneDaylight, TimezoneStandard, vCalAddress

from accord.core.wording import printable
from accord.scenarios.kinds.meetings.export.bookings import Occurrence, Solution, as_text, bookings
from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.problem import Window

# Users' calendars hold UIDs and sequence numbers made from these, so neither may ever change.
_NAMESPACE = UUID("6f1d5c0e-83b7-4a52-9c4e-2d7a90b1e3f8")
_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)

_NO_ADDRESS = "invalid:nomail"
"""What Outlook and Apple Calendar write for an attendee who has only a name."""
_WEEK = timedelta(weeks=1)
_YEAR = timedelta(days=366)


def invitations(solution: Solution, window: Window, directory: Directory, now: datetime) -> str:
    calendar, zone = Calendar(), ZoneInfo(window.timezone)
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Accord//Meetings 1//EN")
    if directory.title:
        calendar.add("x-wr-calname", printable(directory.title))
    held = bookings(solution)
    # Weekly meetings need the zone's rules, and an empty calendar needs some component.
    if not held or any(len(booking.occurrences) > 1 for booking in held):
        last = max((each.occurrences[-1].end.date() for each in held), default=window.last_day)
        calendar.add_component(_definition(zone, window.first_day - _YEAR, last + _YEAR))
    names = {contact.email: name for name, contact in directory.contacts.items()}
    for booking in held:
        event = Event()
        event.add("uid", _uid(booking.name, window, directory))
        # No count of earlier exports is kept, so the clock gives a number that only grows.
        event.add("sequence", max(int((now - _EPOCH).total_seconds()), 0))
        event.add("dtstamp", now)
        event.add("last-modified", now)
        event.add("summary", as_text(booking.name))
        _add_times(event, booking.occurrences, zone)
        if booking.room:
            event.add("location", as_text(booking.room))
        event.add("description", as_text(f"Attendees: {', '.join(booking.attendees)}"))
        if organizer := directory.organizer:
            event.add("organizer", _address(names.get(organizer), organizer))
        for name in booking.attendees:
            contact = directory.contacts.get(name)
            event.add("attendee", _address(name, contact.email if contact else None))
        calendar.add_component(event)
    return bytes(calendar.to_ical()).decode()


def _definition(zone: ZoneInfo, first: date, last: date) -> Timezone:
    """RFC 5545 dates a change by the clock before it. icalendar gives the end of a skipped hour."""
    definition = Timezone.from_tzinfo(zone, zone.key, first, last)
    periods: list[TimezoneStandard | TimezoneDaylight] = [
        *definition.standard,
        *definition.daylight,
    ]
    for period in periods:
        if (skipped := period.TZOFFSETTO - period.TZOFFSETFROM) > timedelta():
            period.DTSTART -= skipped
            if later := [onset - skipped for onset, _ in period.rdates]:
                del period["rdate"]
                period.add("rdate", later)
    return definition


def _uid(meeting: str, window: Window, directory: Directory) -> str:
    """Made of whose meeting it is and in which week, but of nothing that rescheduling changes."""
    monday = str(window.first_day - timedelta(days=window.first_day.weekday()))
    scope: list[object]
    if directory.id:
        scope = ["id", directory.id, directory.organizer]
    elif directory.title:
        scope = ["title", directory.title, directory.organizer, monday]
    else:
        scope = ["people", sorted(directory.contacts), monday]
    return str(uuid5(_NAMESPACE, json.dumps([*scope, meeting])))


def _add_times(event: Event, occurrences: Sequence[Occurrence], zone: ZoneInfo) -> None:
    start, end = (moment.astimezone(zone) for moment in occurrences[0])
    weeks = round((occurrences[1].start - start) / _WEEK) if len(occurrences) > 1 else 0
    # Adding to a local time keeps the clock, as a rule does. Neither can name a repeated hour.
    ruled = [(start + i * weeks * _WEEK).timestamp() for i in range(len(occurrences))]
    if weeks and not end.fold and ruled == [times.start.timestamp() for times in occurrences]:
        interval = {"interval": weeks} if weeks > 1 else {}
        event.add("rrule", {"freq": "weekly", "count": len(occurrences), **interval})
    else:
        start, end = occurrences[0]
        for later in occurrences[1:]:
            event.add("rdate", [later.start])
    event.add("dtstart", start)
    event.add("dtend", end)


def _address(name: str | None, email: str | None) -> vCalAddress:
    address = vCalAddress("mailto:" + quote(email, safe="@+'") if email else _NO_ADDRESS)
    if name:
        # Not every program reads the escapes that a parameter needs for these.
        address.params["CN"] = printable(name).replace('"', "'").replace("\\", "/")
    return address
