"""Meetings as iCalendar text. Importing this is slow."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from urllib.parse import quote
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event, vCalAddress, vRecur

from accord.core.wording import printable
from accord.scenarios.kinds.meetings.export.bookings import as_text
from accord.scenarios.kinds.meetings.export.directory import Directory
from accord.scenarios.kinds.meetings.export.invitations import Invitation, Records
from accord.scenarios.kinds.meetings.export.recurrence import rule_for
from accord.scenarios.kinds.meetings.export.uids import schedule_of
from accord.scenarios.kinds.meetings.export.zone_definition import definition
from accord.scenarios.kinds.meetings.identity import MARK, mark_of
from accord.scenarios.kinds.meetings.problem import Meeting, Window

_NO_ADDRESS = "invalid:nomail"
"""What Outlook and Apple Calendar write for an attendee who has only a name."""


@dataclass(frozen=True)
class CalendarWriter:
    window: Window
    directory: Directory
    meetings: Mapping[str, Meeting]
    now: datetime

    def whole(self, invitations: Records) -> str:
        """A calendar to import, in which a cancelled meeting takes the place of its event."""
        events = [self._event(name, each) for name, each in invitations.items()]
        calendar = calendar_of(events, self.window)
        if self.directory.title:
            calendar.add("x-wr-calname", printable(self.directory.title))
        return bytes(calendar.to_ical()).decode()

    def message(self, name: str, invitation: Invitation, is_for_all: bool = True) -> str:
        """A REQUEST or a CANCEL of RFC 5546. With a name, Outlook would make it a calendar."""
        event, meeting = self._event(name, invitation), self.meetings.get(name)
        if not is_for_all:  # With this status, a CANCEL would be of the whole meeting.
            del event["status"]
        for person, attendee in zip(invitation.attendees, event.attendees, strict=True):
            is_optional = meeting is not None and person in meeting.optional
            attendee.params["ROLE"] = "OPT-PARTICIPANT" if is_optional else "REQ-PARTICIPANT"
            if invitation.cancelled:
                continue
            if invitation.attendees[person] == invitation.organizer:
                attendee.params["PARTSTAT"] = "ACCEPTED"
            else:
                attendee.params.update({"PARTSTAT": "NEEDS-ACTION", "RSVP": "TRUE"})
        calendar = calendar_of([event], self.window)
        calendar.add("method", "CANCEL" if invitation.cancelled else "REQUEST")
        return bytes(calendar.to_ical()).decode()

    @cached_property
    def _names(self) -> Mapping[str | None, str]:
        """Of the first person with each address."""
        return {each.email: name for name, each in reversed(self.directory.contacts.items())}

    def _event(self, name: str, invitation: Invitation) -> Event:
        repeat = self.meetings[name].timing.repeat if name in self.meetings else None
        # A cancellation names its event by the UID, so one time is enough.
        times = invitation.times[:1] if invitation.cancelled else invitation.times
        event = event_of(name, times, invitation.room, self.window, bool(repeat and repeat.months))
        identify(event, invitation.uid, schedule_of(self.window, self.directory))
        stamp(event, invitation.sequence or 0, self.now)
        event.add("status", "CANCELLED" if invitation.cancelled else "CONFIRMED")
        if not invitation.cancelled:
            event.add("description", as_text(f"Attendees: {', '.join(invitation.attendees)}"))
        if organizer := invitation.organizer or self.directory.organizer:
            event.add("organizer", _address(self._names.get(organizer), organizer))
        for person, address in invitation.attendees.items():
            event.add("attendee", _address(person, address))
        return event


def event_of(
    name: str,
    times: Sequence[tuple[datetime, datetime]],
    room: str | None,
    window: Window,
    is_monthly: bool,
) -> Event:
    """What, when and where. Only a rule needs a zone; all other times are in UTC."""
    event, zone = Event(), ZoneInfo(window.timezone)
    event.add("summary", as_text(name))
    if rule := rule_for(times, zone, is_monthly):
        event.add("rrule", vRecur.from_ical(rule))
    else:
        for later, _ in times[1:]:
            event.add("rdate", [later.astimezone(UTC)])
    start, end = times[0]
    event.add("dtstart", start.astimezone(zone if rule else UTC))
    if end > start:
        event.add("dtend", end.astimezone(zone if rule else UTC))
    if room:
        event.add("location", as_text(room))
    return event


def identify(event: Event, uid: str, schedule: str | None) -> None:
    event["uid"] = uid
    if schedule:
        event[MARK] = mark_of(schedule, uid)


def stamp(event: Event, sequence: int, now: datetime) -> None:
    for key, value in (("sequence", sequence), ("dtstamp", now), ("last-modified", now)):
        event.pop(key, None)
        event.add(key, value)


def calendar_of(events: Iterable[Event], window: Window) -> Calendar:
    calendar, events = Calendar(), list(events)
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//Accord//Meetings 1//EN")
    # Rules need the zone's definition, and an empty calendar needs some component.
    if not events or any("rrule" in event for event in events):
        years = window.first_day.year, window.last_day.year
        calendar.add_component(definition(ZoneInfo(window.timezone), *years))
    for event in events:
        calendar.add_component(event)
    return calendar


def _address(name: str | None, email: str | None) -> vCalAddress:
    address = vCalAddress("mailto:" + quote(email, safe="@+'") if email else _NO_ADDRESS)
    if name:
        # Not every program reads the escapes that a parameter needs for these.
        address.params["CN"] = printable(name).replace('"', "'").replace("\\", "/")
    return address
