"""Brings a party's own CalDAV calendar in line with its meetings. Importing this is slow.

The events have no organizer and no attendees, so no server sends mail about them. One that has
attendees came as an invitation, or was given guests since, and is left to its organizer.
"""

import logging
from collections.abc import Collection as Names
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple
from urllib.parse import quote, unquote
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event

from accord.core.errors import BAD_DATA_ERRORS, InputError
from accord.core.wording import printable, quoted
from accord.scenarios.kinds.meetings.export.bookings import Booking
from accord.scenarios.kinds.meetings.export.ical import calendar_of, event_of, identify, stamp
from accord.scenarios.kinds.meetings.identity import MARK, Identity
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.problem import Remote, Window
from accord.scenarios.kinds.meetings.sources.dav import Account, Collection, Resource, on_server

log = logging.getLogger(__name__)

_TIMES = ("dtstart", "dtend", "duration", "rrule", "rdate", "exdate")
_ROOM = "X-ACCORD-ROOM"
"""The room that was last written. A location that differs from it is the party's own.

It follows `=` and is escaped as in a URL, since servers drop or rewrite other text.
"""


class _Stored(NamedTuple):
    calendar: Collection
    resource: Resource
    event: Event
    """The series itself, without its exceptions."""


@dataclass
class WriteBack:
    """`done` has what has become of each meeting that was touched, over all attempts."""

    identity: Identity
    window: Window
    held: Sequence[Booking]
    monthly: Names[str]
    done: dict[str, tuple[str, str]] = field(default_factory=dict)

    def run(self, remote: Remote) -> str:
        """Returns a line on what has changed."""
        name = on_server(remote, lambda account: self._update(account, remote.write_to))
        for verb, meeting in self.done.values():
            if verb == "left":
                cause = "has attendees in %s, so only its organizer can move or cancel it there"
                log.warning(f"%s {cause}", quoted(meeting), quoted(name))
        changes = [f"{verb} {meeting}" for verb, meeting in self.done.values() if verb != "left"]
        return printable(f"{quoted(name)}: {', '.join(changes) or 'nothing to change'}")

    def places(self, remote: Remote) -> dict[str, tuple[str, str | None]]:
        """The start and the room of each meeting that the account has."""

        def read(account: Account) -> dict[str, _Stored]:
            calendars = account.calendars()
            return dict(self._own_events(account, calendars, _chosen(calendars, remote.write_to)))

        stored, zone = on_server(remote, read), ZoneInfo(self.window.timezone)
        events = {n: stored[uid].event for n, uid in self.identity.uids.items() if uid in stored}
        return {
            name: (start.astimezone(zone).isoformat(), _room(event) or None)
            for name, event in events.items()
            if isinstance(start := event.start, datetime) and event.get("status") != "CANCELLED"
        }

    def _update(self, account: Account, name: str | None) -> str:
        calendars = account.calendars()
        target = _chosen(calendars, name)
        stored = dict(self._own_events(account, calendars, target))
        for booking in self.held:
            uid = self.identity.uids[booking.name]
            self._write(account, target, uid, booking, stored.pop(uid, None))
        for uid, old in stored.items():
            meeting = str(old.event.get("summary", uid))
            if "attendee" not in old.event:
                account.delete(old.resource)
                self.done[uid] = "removed", meeting
            elif uid in self.identity.uids.values() and old.event.get("status") != "CANCELLED":
                self.done[uid] = "left", meeting
        return target.name

    def _own_events(
        self, account: Account, calendars: Sequence[Collection], target: Collection
    ) -> Iterator[tuple[str, _Stored]]:
        """Those with the party's UIDs, and those in the window with the schedule's mark.

        They are sought in all the calendars, since the party may have moved one to another.
        """
        grid, missing = grid_of(self.window), set(self.identity.uids.values())
        opens, closes = (datetime.fromtimestamp(each, UTC) for each in (grid.opens, grid.closes))
        for calendar in sorted(calendars, key=target.__eq__):
            for resource in account.events(calendar, opens, closes):
                if not (event := _series_in(resource)):
                    continue
                uid, start = str(event.get("uid")), event.get("dtstart")
                is_inside = (
                    isinstance(start.dt, datetime) and opens <= start.dt.astimezone(UTC) < closes
                )
                is_marked = self.identity.has_marked(uid, str(event.get(MARK)))
                if uid in self.identity.uids.values() or (is_marked and is_inside):
                    missing.discard(uid)
                    yield uid, _Stored(calendar, resource, event)
        for uid in sorted(missing):  # It may lie in another week.
            if found := account.get(f"{target.url}{uid}.ics"):
                if not (event := _series_in(found)) or event.get("uid") != uid:
                    raise InputError(f"{uid}.ics is an event that Accord did not make")
                yield uid, _Stored(target, found, event)

    def _write(
        self, account: Account, target: Collection, uid: str, booking: Booking, old: _Stored | None
    ) -> None:
        is_monthly = booking.name in self.monthly
        new = event_of(booking.name, booking.occurrences, booking.room, self.window, is_monthly)
        if old and (_times(old.event), _room(old.event)) == (_times(new), _room(new)):
            return
        if old and "attendee" in old.event:
            self.done[uid] = "left", booking.name
            return
        event = _revised(old.event, new) if old else new
        event[_ROOM] = "=" + quote(_room(new))
        identify(event, uid, self.identity.schedule)
        stamp(event, event.sequence + 1 if old else 0, datetime.now(UTC))
        text = bytes(calendar_of([event], self.window).to_ical()).decode()
        url = old.resource.url if old else f"{target.url}{uid}.ics"
        account.put(url, text, old.resource if old else None)
        self.done[uid] = "changed" if old else "added", booking.name


def _chosen(calendars: Sequence[Collection], name: str | None) -> Collection:
    found = [each for each in calendars if not name or each.name.casefold() == name.casefold()]
    if len(found) != 1:
        names = ", ".join(quoted(each.name) for each in calendars)
        fault = f"names {quoted(name)}" if name else "is missing"
        raise InputError(f"'write_to' {fault}, but must name one of these calendars: {names}")
    return found[0]


def _series_in(resource: Resource) -> Event | None:
    try:
        events: list[Event] = Calendar.from_ical(resource.text).events
        return next((e for e in events if "recurrence-id" not in e and e.start), None)
    except BAD_DATA_ERRORS:
        return None


def _revised(event: Event, new: Event) -> Event:
    """The party's own title, alarms and notes stay, and its location while the room does."""
    for key in (*_TIMES, *["location"] * (_room(event) != _room(new))):
        event.pop(key, None)
        if key in new:
            event[key] = new[key]
    return event


def _room(event: Event) -> str:
    """An event that was imported has only its location."""
    return unquote(str(event[_ROOM])[1:]) if _ROOM in event else str(event.get("location", ""))


def _times(event: Event) -> object:
    """When it takes place, in a form that outlasts a server's rewriting."""
    rule = {key: list(map(str, value)) for key, value in event.get("rrule", {}).items()}
    if rule.get("INTERVAL") == ["1"]:
        del rule["INTERVAL"]
    rule.pop("WKST", None)
    times = [event.start, event.end, *(start for start, _ in event.rdates)]
    instants = [each.timestamp() if isinstance(each, datetime) else each for each in times]
    return instants, rule
