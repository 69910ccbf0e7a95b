"""Bounds on when an event can take place, which hold even if some of its lines are damaged.

They are in clock times of any zone, and never fail: what cannot be read could be at any time.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component, Property
from accord.scenarios.kinds.meetings.calendars.values import DAY, TRAVEL, length_of, shifted

_UNREADABLE_LENGTH = 366 * DAY
"""An event whose end cannot be read is taken to last a year at most."""

_DATE = re.compile(r"(?<![\dT])(\d{4})-?(0[1-9]|1[0-2])-?(\d\d)(?![0-9]{7})", re.ASCII)
_PART = re.compile(r"([A-Z-]+)=([^;]*)")
# The mean length of a year in days, and how far an anniversary strays from a multiple of it.
_SOLAR = ("GREGORIAN", "BUDDHIST", "JAPANESE", "ROC", "PERSIAN", "INDIAN", "COPTIC", "ETHIOPIC")
_YEARS = {
    **dict.fromkeys(_SOLAR, (365.2425, 8)),
    **dict.fromkeys(("CHINESE", "DANGI", "HEBREW"), (365.2425, 62)),
    "ISLAMIC": (354.367, 5),
}


class Extent(NamedTuple):
    earliest: datetime
    latest: datetime


ANY_TIME = Extent(datetime.min, datetime.max)


def extent_of(text: str) -> Extent | None:
    """The day of a date or a time, or its month if there is no such day."""
    if not (match := _DATE.search(text)) or not (year := int(match[1])):
        return None
    try:
        day = datetime(year, int(match[2]), int(match[3]))
    except ValueError:
        day = datetime(year, int(match[2]), 1)
        return Extent(shifted(day, -DAY), shifted(day, 34 * DAY))
    return Extent(day, shifted(day, DAY))


@dataclass(frozen=True)
class Reach:
    """Tells what may touch the span of clock times from `first` to `last`."""

    first: datetime
    last: datetime

    def relevant(self, events: Sequence[Component]) -> list[Component]:
        """Those of the events of one UID on which the span depends."""
        originals = [(event, each) for event in events for each in event.all("RECURRENCE-ID")]
        if changes_onward(events):
            return list(events) if self._may_be_moved_here(events) else []
        near = [event for event in events if self.touches(event)]
        if not (near and originals):
            return list(events) if near else []
        masters = [event for event in events if not event.all("RECURRENCE-ID")]
        longest = max((_first_instance(each)[1] for each in masters), default=DAY)
        # An exception matters if it takes an instance from the span, or revises one that matters.
        kept = {event.line for event in (*near, *masters)}
        days = [_dated(source) for event, source in originals if event.line in kept]
        for event, source in originals:
            day = _dated(source) or ANY_TIME
            wide = Extent(shifted(day.earliest, -DAY), shifted(day.latest, DAY))
            if self._overlaps(day, longest) or any(_meet(wide, each or ANY_TIME) for each in days):
                kept.add(event.line)
        return [event for event in events if event.line in kept]

    def touches(self, event: Component) -> bool:
        start, length = _first_instance(event)
        for source in (each for name in TRAVEL for each in event.all(name)):
            start = _widened(start, _length(source) or DAY)
        if self._overlaps(start, length):
            return True
        for source in event.all("RDATE"):
            if any(self.has_period(source, item, length) for item in _value(source).split(",")):
                return True
        repeats = (each for rule in event.all("RRULE") for each in self._repeats(rule, start))
        return any(self._overlaps(each, length) for each in repeats)

    def has_period(self, source: Property, text: str, usual: timedelta | None = None) -> bool:
        """Whether a start, or a start and an end or a length, may touch the span."""
        begin, _, end = text.partition("/")
        start, until = extent_of(begin) or ANY_TIME, extent_of(end)
        stated = until.latest - start.earliest if until else _length(source, end) if end else usual
        return self._overlaps(start, max(_or_unreadable(stated), timedelta()))

    def _may_be_moved_here(self, events: Sequence[Component]) -> bool:
        """A change to all later instances moves each as far as it moves the first."""
        if all(event.all("RECURRENCE-ID") for event in events):
            return True
        shift = timedelta()
        for event in events:
            start, length = _first_instance(event)
            for day in (_dated(source) or ANY_TIME for source in event.all("RECURRENCE-ID")):
                shift = max(shift, abs(start.earliest - day.earliest) + length + DAY)
        wider = Reach(*_widened(Extent(self.first, self.last), shift))
        return any(map(wider.touches, events))

    def _overlaps(self, start: Extent, length: timedelta) -> bool:
        return start.earliest <= self.last and shifted(start.latest, length) >= self.first

    def _repeats(self, rule: Property, start: Extent) -> Iterator[Extent]:
        pairs = _PART.findall("".join(rule.text.upper().split()))
        parts, end = dict(pairs), datetime.max
        if len(parts) < len(pairs):
            parts = {}
        if until := extent_of(parts.get("UNTIL", "")):
            end = until.latest
        elif days := days_for_count(parts):
            end = shifted(start.latest, min(days, timedelta.max.days) * DAY)
        scale = _YEARS.get(parts.get("RSCALE", "").partition("-")[0])
        is_anniversary = parts.get("FREQ") == "YEARLY" and all(
            name in ("BYMONTH", "BYMONTHDAY") and "," not in text
            for name, text in parts.items()
            if name.startswith("BY")
        )
        if not (scale and is_anniversary) or rule.fault or start.earliest == datetime.min:
            yield Extent(start.earliest, end)
            return
        year, slack = scale
        for number in range(1, int((min(end, self.last) - start.earliest).days / year) + 2):
            day = Extent(*(shifted(each, number * year * DAY) for each in start))
            yield _widened(day, slack * DAY)


def changes_onward(events: Sequence[Component]) -> bool:
    """Whether one of them changes all later instances of the series."""
    return any("RANGE" in each.text.upper() for one in events for each in one.all("RECURRENCE-ID"))


def days_for_count(parts: dict[str, str]) -> int | None:
    """The most days that a rule with a COUNT can run, if each of its periods has an instance."""
    count, interval = parts.get("COUNT", ""), parts.get("INTERVAL", "1")
    if not (re.fullmatch(r"[1-9]\d{0,8}", count) and re.fullmatch(r"[1-9]\d{0,8}", interval)):
        return None
    frequency, filters = parts.get("FREQ"), {name for name in parts if name.startswith("BY")}
    if frequency == "DAILY" and not filters:
        return int(count) * int(interval)
    if frequency == "WEEKLY" and filters <= {"BYDAY"}:
        return 7 * (int(count) + 1) * int(interval)
    is_in_each_month = re.fullmatch(r"(\+?[1-4]|-1)[A-Z]{2}", parts.get("BYDAY", ""))
    if frequency == "MONTHLY" and filters == {"BYDAY"} and is_in_each_month:
        return 31 * (int(count) + 1) * int(interval)
    return None


def _first_instance(event: Component) -> tuple[Extent, timedelta]:
    """When it starts, and the most that it lasts beyond that."""
    sources = event.all("DTSTART") or event.all("RECURRENCE-ID")
    starts = [day for source in sources if (day := _dated(source))]
    ends = [day for source in event.all("DTEND") if (day := _dated(source))]
    if not starts:
        return Extent(datetime.min, max(ends).latest) if ends else ANY_TIME, timedelta()
    start = Extent(min(starts + ends).earliest, max(starts).latest)
    lengths = [_length(source) for source in event.all("DURATION")]
    lengths += [max(end.latest - min(starts).earliest, timedelta()) for end in ends]
    if not ends and (event.all("DTEND") or event.all("RECURRENCE-ID")) and not lengths:
        lengths.append(None)  # An exception without an end is as long as its series' instances.
    return start, max(map(_or_unreadable, lengths), default=timedelta())


def _or_unreadable(length: timedelta | None) -> timedelta:
    return _UNREADABLE_LENGTH if length is None else length


def _value(source: Property) -> str:
    try:
        return source.value
    except CalendarError:
        return source.text


def _dated(source: Property) -> Extent | None:
    return extent_of(_value(source))


def _length(source: Property, text: str | None = None) -> timedelta | None:
    with suppress(CalendarError):
        return length_of(source, text or source.value).nominal
    return None


def _widened(extent: Extent, by: timedelta) -> Extent:
    return Extent(shifted(extent.earliest, -by), shifted(extent.latest, by))


def _meet(one: Extent, other: Extent) -> bool:
    return one.earliest < other.latest and other.earliest < one.latest
