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

_STATED = ("summary", "location", "dtstart", "dtend", "duration", "rrule", "rdate")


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
        if old and _statement(old.event) == _statement(new):
            return
        if old and "attendee" in old.event:
            self.done[uid] = "left", booking.name
            return
        # The party's own alarms and notes stay.
        event = old.event if old else Event()
        for key in (*_STATED, "exdate"):
            event.pop(key, None)
        event.update(new)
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
        raise InputError(f"'write_to' must name one of the account's calendars: {names}")
    return found[0]


def _series_in(resource: Resource) -> Event | None:
    try:
        events: list[Event] = Calendar.from_ical(resource.text).events
        return next((e for e in events if "recurrence-id" not in e and e.start), None)
    except BAD_DATA_ERRORS:
        return None


def _statement(event: Event) -> object:
    """What Accord says of an event, in a form that outlasts a server's rewriting."""
    rule = {key: list(map(str, value)) for key, value in event.get("rrule", {}).items()}
    if rule.get("INTERVAL") == ["1"]:
        del rule["INTERVAL"]
    rule.pop("WKST", None)
    times = [event.start, event.end, *(start for start, _ in event.rdates)]
    instants = [each.timestamp() if isinstance(each, datetime) else each for each in times]
    return str(event.get("summary", "")), str(event.get("location", "")), instants, rule
