"""A VTIMEZONE that Outlook can read: with yearly rules, and never with a list of dates."""

from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from icalendar import Timezone, TimezoneDaylight, TimezoneStandard

from accord.scenarios.kinds.meetings.export.recurrence import RULE_DAYS


class _Change(NamedTuple):
    """RFC 5545 dates a change by the clock before it."""

    clock: datetime
    before: timedelta
    after: timedelta


def definition(zone: ZoneInfo, first_year: int, last_year: int) -> Timezone:
    """It holds for these years. Where they follow no yearly rule, each change is stated."""
    timezone, years = Timezone(), range(first_year - 1, last_year + 1)
    timezone.add("tzid", zone.key)
    changes = list(_changes(zone, years))
    seasons = changes[::2], changes[1::2]
    rules = [_yearly_rule(each, years) for each in seasons]
    if all(rules):
        parts = [(each[0], rule) for each, rule in zip(seasons, rules, strict=True)]
    else:
        offset = _offset(zone, datetime(years[0], 1, 1, tzinfo=UTC).timestamp())
        parts = [(each, None) for each in (_Change(datetime(1970, 1, 1), offset, offset), *changes)]
    for change, rule in sorted(parts, key=lambda part: part[0].after > part[0].before):
        part = TimezoneDaylight() if change.after > change.before else TimezoneStandard()
        part.add("dtstart", change.clock)
        part.add("tzoffsetfrom", change.before)
        part.add("tzoffsetto", change.after)
        if rule:
            part.add("rrule", rule)
        timezone.add_component(part)
    return timezone


def _changes(zone: ZoneInfo, years: range) -> Iterator[_Change]:
    opens, closes = (
        int(datetime(y, 1, 1, tzinfo=UTC).timestamp()) for y in (years.start, years.stop)
    )
    for early, late in pairwise(range(opens, closes + 1, 86_400)):
        if (before := _offset(zone, early)) == (after := _offset(zone, late)):
            continue
        while late - early > 1:
            middle = (early + late) // 2
            early, late = (middle, late) if _offset(zone, middle) == before else (early, middle)
        yield _Change(
            datetime.fromtimestamp(late, UTC).replace(tzinfo=None) + before, before, after
        )


def _offset(zone: ZoneInfo, instant: float) -> timedelta:
    return datetime.fromtimestamp(instant, zone).utcoffset() or timedelta()


def _yearly_rule(changes: Sequence[_Change], years: range) -> dict[str, object] | None:
    """Such as the last Sunday of March, if that gives exactly these changes."""
    clocks = [each.clock for each in changes]
    kinds = {(at.month, at.weekday(), at.time(), before, after) for at, before, after in changes}
    if [each.year for each in clocks] != list(years) or len(kinds) > 1:
        return None
    weeks = {(each.day + 6) // 7 for each in clocks}
    if all(each.day + 7 > monthrange(each.year, each.month)[1] for each in clocks):
        weeks = {-1}
    if len(weeks) > 1:
        return None
    day = f"{weeks.pop()}{RULE_DAYS[clocks[0].weekday()]}"
    return {"freq": "yearly", "bymonth": clocks[0].month, "byday": day}
