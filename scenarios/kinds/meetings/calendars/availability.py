"""The times at which a calendar's owner can be booked at all: VAVAILABILITY, of RFC 7953."""

from collections.abc import Iterable, Iterator
from datetime import UTC
from itertools import groupby
from typing import NamedTuple

from accord.core.primitives.domain import Domain
from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component
from accord.scenarios.kinds.meetings.calendars.damage import first_fault
from accord.scenarios.kinds.meetings.calendars.events import (
    by_uid,
    instances_of,
    naming,
    require_gregorian,
)
from accord.scenarios.kinds.meetings.calendars.findings import Findings, Period, seconds_of
from accord.scenarios.kinds.meetings.calendars.reach import Reach
from accord.scenarios.kinds.meetings.calendars.revisions import latest
from accord.scenarios.kinds.meetings.calendars.series import Expansion
from accord.scenarios.kinds.meetings.calendars.showing import Owner
from accord.scenarios.kinds.meetings.calendars.values import length_of, stamp_of


class Availability(NamedTuple):
    """Of the seconds that it `covers`, those that are not `available` are busy if it `blocks`."""

    rank: int
    covers: Domain
    available: Domain
    blocks: bool


def unavailable(availabilities: Iterable[Availability]) -> Domain:
    """A higher rank overrides all below it. Within a rank, any available time is free."""
    busy = Domain()
    for _, group in groupby(sorted(availabilities, key=_rank), _rank):
        peers = list(group)
        for each in peers:
            busy -= each.covers
        for each in peers:
            busy |= each.covers if each.blocks else Domain()
        for each in peers:
            busy -= each.available & each.covers
    return busy


def availabilities_in(
    calendar: Component, expansion: Expansion, owner: Owner, findings: Findings
) -> Iterator[Availability]:
    for revisions in by_uid(calendar.parts("VAVAILABILITY")).values():
        findings.entries += 1
        with naming(revisions):
            require_gregorian(calendar)
            for part in latest(revisions):
                if covers := _covered(part, expansion, findings):
                    findings.reaches_window = True
                    available = seconds_of(_available(part, expansion, findings))
                    blocks = owner.is_busy(part.value("BUSYTYPE").upper())
                    yield Availability(_rank_of(part), covers, available, blocks)


def _rank(availability: Availability) -> int:
    return availability.rank


def _rank_of(part: Component) -> int:
    """PRIORITY 1 is the highest and 9 the lowest, but for 0, which is the default."""
    priority = part.value("PRIORITY") or "0"
    if priority not in set("0123456789"):
        raise part.required("PRIORITY").error("needs a number from 0 to 9")
    return -int(priority) % 10


def _covered(part: Component, expansion: Expansion, findings: Findings) -> Domain:
    """Without a start or an end, it has no bound on that side."""
    start, end = findings.opens, findings.closes
    try:
        if begins := part.one("DTSTART"):
            start = expansion.zones.moment(stamp_of(begins))
        if source := part.one("DTEND"):
            end = expansion.zones.moment(stamp_of(source), start.tzinfo if begins else None)
        elif source := part.one("DURATION"):
            part.required("DTSTART")
            end = length_of(source, source.value).after(start)
    except CalendarError as error:
        if not part.all("DTEND") or Reach(expansion.first, expansion.last).touches(part):
            raise
        findings.pass_over(error)
        return Domain()
    return seconds_of([(start, end)]) & seconds_of([(findings.opens, findings.closes)])


def _available(part: Component, expansion: Expansion, findings: Findings) -> Iterator[Period]:
    """Only what the file plainly says is available. A second reading frees nothing more."""
    for stranger in (each for each in part.children if each.name != "AVAILABLE"):
        if not stranger.name.startswith("X-"):
            raise CalendarError(stranger.line, "BEGIN opens something other than AVAILABLE")
    for events in by_uid(part.parts("AVAILABLE")).values():
        relevant = Reach(expansion.first, expansion.last).relevant(events)
        for each in instances_of(expansion, relevant, events):
            if each.doubt:
                findings.warn(
                    each.doubt.line, f"{each.doubt.cause}, but only the first is available"
                )
            else:
                yield each.start.astimezone(UTC), each.length.after(each.start)
        for event in events:
            findings.pass_over(first_fault(event, expansion))
