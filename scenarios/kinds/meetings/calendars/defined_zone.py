"""A time zone that a file defines with VTIMEZONE."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from icalendar import vUTCOffset

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component, Property
from accord.scenarios.kinds.meetings.calendars.rules import Allowance, Rule
from accord.scenarios.kinds.meetings.calendars.values import DAY, items_of, shifted, stamp_of


class _Change(NamedTuple):
    utc: datetime
    before: timedelta
    after: timedelta


class _Observance:
    def __init__(self, component: Component, allowance: Allowance) -> None:
        self._before = _offset(component.required("TZOFFSETFROM"))
        self._after = _offset(component.required("TZOFFSETTO"))
        self._rules = [Rule(source, allowance) for source in component.all("RRULE")]
        start = stamp_of(component.required("DTSTART"))
        self._start = start.clock
        dates = [stamp_of(rdate, it) for rdate in component.all("RDATE") for it in items_of(rdate)]
        self.stated = [
            _Change(stamp.clock, self._before, self._after)
            if stamp.utc
            else self._change(stamp.clock)
            for stamp in (start, *dates)
        ]

    def repeats_around(self, year: int) -> Iterator[_Change]:
        """Those near the year, or else the last ones before it."""
        for rule in self._rules:
            last = shifted(datetime(year, 12, 31), 3 * DAY)
            if rule.until:
                last = min(last, shifted(rule.until.clock, self._before if rule.until.utc else DAY))
            yield from map(self._change, rule.between(self._start, shifted(last, -800 * DAY), last))

    def _change(self, clock: datetime) -> _Change:
        return _Change(shifted(clock, -self._before), self._before, self._after)


class DefinedZone(tzinfo):
    """Reads a repeated or skipped clock time as `ZoneInfo` does."""

    def __init__(self, definitions: Sequence[Component], allowance: Allowance) -> None:
        first, *others = definitions
        for other in others:
            if _wording(other) != _wording(first):
                raise CalendarError(other.line, f"this zone contradicts that on line {first.line}")
        parts = first.parts("STANDARD") + first.parts("DAYLIGHT")
        if not parts:
            raise CalendarError(first.line, "this VTIMEZONE has no STANDARD or DAYLIGHT")
        self._observances = [_Observance(part, allowance) for part in parts]
        self._by_year: dict[int, list[_Change]] = {}

    def utcoffset(self, moment: datetime | None) -> timedelta | None:
        if moment is None:
            return None
        clock, side = moment.replace(tzinfo=None), min if moment.fold else max
        changes = self._changes(clock.year)
        for utc, before, after in changes:
            if clock - utc >= side(before, after):
                return after
        return changes[-1].before

    def fromutc(self, moment: datetime) -> datetime:
        clock = moment.replace(tzinfo=None)
        changes = self._changes(clock.year)
        for utc, before, after in changes:
            if clock >= utc:
                return (moment + after).replace(fold=int(clock - utc < before - after))
        return moment + changes[-1].before

    def dst(self, moment: datetime | None) -> None:
        return None

    def tzname(self, moment: datetime | None) -> None:
        return None

    def _changes(self, year: int) -> list[_Change]:
        """The latest first."""
        if year not in self._by_year:
            changes = (
                change
                for observance in self._observances
                for change in (*observance.stated, *observance.repeats_around(year))
            )
            self._by_year[year] = sorted(changes, reverse=True)
        return self._by_year[year]


def _offset(source: Property) -> timedelta:
    if not re.fullmatch(r"[+-]([01][0-9]|2[0-3])([0-5][0-9]){1,2}", source.value):
        raise source.error("needs an offset such as +0100")
    offset: timedelta = vUTCOffset.from_ical(source.value)
    return offset


def _wording(definition: Component) -> set[frozenset[tuple[str, str]]]:
    return {
        frozenset((p.name, p.text) for same in part.properties.values() for p in same)
        for part in definition.children
    }
