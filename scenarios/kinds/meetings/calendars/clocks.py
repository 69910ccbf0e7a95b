"""Whose clocks a series in UTC follows.

By RFC 5545 it stays in UTC. But some programs write the start in UTC and mean the local hour,
which is another one in the other season. An exception in that season names an instance, and so
shows which is meant. Without one, a calendar that names its own zone may mean either.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from itertools import islice

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component
from accord.scenarios.kinds.meetings.calendars.rules import Rule
from accord.scenarios.kinds.meetings.calendars.values import items_of, stamp_of
from accord.scenarios.kinds.meetings.calendars.zones import Zones

_MOST_EXCEPTIONS = 12


def zones_meant(
    start: datetime, rules: Sequence[Rule], events: Sequence[Component], zones: Zones
) -> list[tzinfo]:
    """One zone, or UTC and the calendar's own if nothing decides between them."""

    def has(moment: datetime, zone: tzinfo) -> bool:
        first, clock = (each.astimezone(zone).replace(tzinfo=None) for each in (start, moment))
        return any(any(rule.between(first, clock, clock)) for rule in rules)

    home = None
    with suppress(CalendarError):  # A zone that is not known offers no other reading.
        home = zones.home()
    exceptions = list(_exceptions(events, zones))
    named = (each.tzinfo for each in exceptions)
    for zone in dict.fromkeys(each for each in (home, *named, zones.owner) if each):
        if zone is UTC or not has(start, zone):
            continue
        offset = start.astimezone(zone).utcoffset()
        others = (each for each in exceptions if each.astimezone(zone).utcoffset() != offset)
        shown = {(has(at, UTC), has(at, zone)) for at in islice(others, _MOST_EXCEPTIONS)}
        is_utc, is_local = (True, False) in shown, (False, True) in shown
        if is_utc != is_local:
            return [UTC if is_utc else zone]
        if is_local:
            return [UTC, zone]
    return [UTC, home] if home and has(start, home) else [UTC]


def _exceptions(events: Sequence[Component], zones: Zones) -> Iterator[datetime]:
    """Those that can be read, and that have a time and a zone."""
    for event in events:
        for source in (*event.all("EXDATE"), *event.all("RECURRENCE-ID")):
            with suppress(CalendarError):
                for stamp in (stamp_of(source, item) for item in items_of(source)):
                    if stamp.utc or (not stamp.all_day and source.parameter("TZID")):
                        yield zones.moment(stamp)
