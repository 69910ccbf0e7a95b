"""When the events that share a UID take place.

recurring-ical-events lays exceptions and moved instances over a series. It is given bare clock
times of the series' own zone, because with zones it takes 09:00 local and 09:00 UTC for the same
instance, and would cancel both.

A single event far from the window is checked only for readable dates.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo

import icalendar
import recurring_ical_events

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component, Property
from accord.scenarios.kinds.meetings.calendars.rules import Allowance, Rule
from accord.scenarios.kinds.meetings.calendars.values import (
    CLOCK_MARGIN,
    DAY,
    Length,
    Stamp,
    items_of,
    length_of,
    shifted,
    stamp_of,
)
from accord.scenarios.kinds.meetings.calendars.zones import Zones

_RECURRENCE = frozenset({"RRULE", "RDATE", "EXRULE", "EXDATE", "RECURRENCE-ID"})


@dataclass(frozen=True)
class Instance:
    event: Component
    start: datetime
    length: Length


@dataclass(frozen=True)
class Expansion:
    """Finds the instances that may touch the span of clock times from `first` to `last`."""

    first: datetime
    last: datetime
    zones: Zones
    allowance: Allowance

    def instances(self, events: Sequence[Component]) -> Iterator[Instance]:
        is_single = len(events) == 1 and _RECURRENCE.isdisjoint(
            p.name for p in events[0].properties
        )
        if is_single and self.is_distant(events[0]):
            return
        changes = [event for event in events if event.one("RECURRENCE-ID")]
        masters = _latest([event for event in events if not event.one("RECURRENCE-ID")])
        for master in masters:
            yield from _Series(self, master).instances(changes)
        if not masters:
            yield from self._without_series(changes)

    def stated(self, event: Component, usual: Length | None = None) -> Instance:
        """The instance that the event's own lines give."""
        stamp = _start(event)
        start = self.zones.moment(stamp)
        if source := event.one("DTEND"):
            length = self.length(start, stamp_of(source), stamp.all_day)
        elif source := event.one("DURATION"):
            length = length_of(source, source.value)
        else:
            length = usual or Length()
        return Instance(event, start, Length(1) if stamp.all_day and not length.nominal else length)

    def length(self, start: datetime, end: Stamp, all_day: bool = False) -> Length:
        if all_day and end.all_day:
            length = Length((end.clock.date() - start.date()).days)
        else:
            finish = self.zones.moment(end, start.tzinfo)
            length = Length(0, finish.astimezone(UTC) - start.astimezone(UTC))
        if length.nominal < timedelta():
            raise end.source.error("gives an end before the start")
        return length

    def period(self, source: Property, text: str) -> tuple[datetime, Length]:
        begin, slash, end = text.partition("/")
        if not slash:
            raise source.error("needs a period such as 20270315T090000Z/PT1H")
        start = self.zones.moment(stamp_of(source, begin))
        if "P" in end.upper():
            return start, length_of(source, end)
        return start, self.length(start, stamp_of(source, end))

    def is_distant(self, event: Component) -> bool:
        """Whether no zone could bring its own times near, as is so for most of a calendar."""
        start = end = _start(event).clock
        if source := event.one("DTEND"):
            end = stamp_of(source).clock
        elif source := event.one("DURATION"):
            end = shifted(start, length_of(source, source.value).nominal)
        return max(start, end) < self.first - DAY or min(start, end) > self.last

    def _without_series(self, changes: Sequence[Component]) -> Iterator[Instance]:
        """Someone invited to single instances has those alone."""
        revisions: dict[datetime, list[Component]] = {}
        for change in changes:
            source = change.required("RECURRENCE-ID")
            if _is_onward(change) and _start(change).clock <= self.last:
                raise source.error("changes all later instances of a series that the file lacks")
            original = self.zones.moment(stamp_of(source)).astimezone(UTC)
            revisions.setdefault(original, []).append(change)
        return (self.stated(change) for same in revisions.values() for change in _latest(same))


class _Series:
    def __init__(self, expansion: Expansion, master: Component) -> None:
        self._expansion, self._zones, self._master = expansion, expansion.zones, master
        self._all_day = _start(master).all_day
        self._first = expansion.stated(master)
        self._rules = self._rules_named("RRULE")
        self._zone = self._own_zone()
        self._start = self._clock(self._first.start)

    def instances(self, changes: Sequence[Component]) -> Iterator[Instance]:
        revisions: dict[datetime, list[Component]] = {}
        for change in changes:
            original = self._named(stamp_of(change.required("RECURRENCE-ID")))
            revisions.setdefault(original, []).append(change)
        changed = {}
        for original, same in revisions.items():
            # Where revisions tie, each may be the true one.
            changed[original], *rivals = (
                self._expansion.stated(change, self._first.length) for change in _latest(same)
            )
            yield from rivals

        added = dict(self._added())
        dates, excluded = self._dates(changed)
        if not (dates or added or changed) and self._expansion.is_distant(self._master):
            return
        calendar = icalendar.Calendar()
        calendar.add_component(self._series([*added, *dates], excluded, changed))
        stated = {self._master.line: self._first}
        for original, instance in changed.items():
            event = self._event(instance)
            reach = {"RANGE": "THISANDFUTURE"} if _is_onward(instance.event) else {}
            event.add("RECURRENCE-ID", original, reach)
            calendar.add_component(event)
            stated[instance.event.line] = instance

        # The library is told of starts alone, so it must look back by the longest instance.
        longest = max(one.length.nominal for one in (*stated.values(), *added.values()))
        since = max(shifted(self._expansion.first, -longest), datetime(1000, 1, 1))
        for event in recurring_ical_events.of(calendar).between(since, self._expansion.last):
            instance, clock = stated[int(event["X-LINE"])], event["DTSTART"].dt
            if instance is self._first and clock in added:
                yield added[clock]
            elif clock == self._clock(instance.start):
                yield instance
            else:
                yield replace(instance, start=clock.replace(tzinfo=self._zone))

    def _dates(self, changed: dict[datetime, Instance]) -> tuple[list[datetime], list[date]]:
        """What the rules give near the window, and what the exceptions take away."""
        moves = [(timedelta(), self._first.length)]
        for original, instance in changed.items():
            if _is_onward(instance.event):
                self._check_rule_is_kept(instance.event)
                moves.append((self._clock(instance.start) - original, instance.length))
        first = shifted(self._expansion.first, -max(by + length.nominal for by, length in moves))
        last = shifted(self._expansion.last, -min(by for by, _ in moves))

        excluded: list[date] = list(self._repeats(self._rules_named("EXRULE"), first, last))
        for source in self._master.all("EXDATE"):
            for stamp in (stamp_of(source, item) for item in items_of(source)):
                excluded.append(stamp.clock.date() if stamp.all_day else self._named(stamp))
        return list(self._repeats(self._rules, first, last)), excluded

    def _series(
        self, dates: list[datetime], excluded: list[date], changed: dict[datetime, Instance]
    ) -> icalendar.Event:
        event = self._event(self._first)
        if dates:
            event.add("RDATE", dates)
        for when in excluded:
            # Some programs exclude an instance as well as moving it. It still takes place.
            clock = when if isinstance(when, datetime) else datetime.combine(when, time())
            if clock not in changed:
                event.add("EXDATE", [when])
        return event

    def _event(self, instance: Instance) -> icalendar.Event:
        event = icalendar.Event({"UID": "series", "X-LINE": instance.event.line})
        event.add("DTSTART", self._clock(instance.start))
        return event

    def _rules_named(self, name: str) -> list[Rule]:
        sources = self._master.all(name)
        return [Rule(source, self._expansion.allowance) for source in sources if source.value]

    def _repeats(self, rules: list[Rule], first: datetime, last: datetime) -> Iterator[datetime]:
        for rule in rules:
            end = last
            if rule.until and rule.until.clock < shifted(last, CLOCK_MARGIN):
                end = min(last, self._final(rule.until))
            yield from rule.between(self._start, first, end)

    def _final(self, until: Stamp) -> datetime:
        if until.all_day:
            return datetime.combine(until.clock, time.max)
        if not until.utc:
            return until.clock
        if self._all_day:
            # The writer's midnight on the last day, or the second before the next midnight.
            return self._named(until) - DAY * (until.clock.second == 59)
        return self._clock(until.clock.replace(tzinfo=UTC))

    def _added(self) -> Iterator[tuple[datetime, Instance]]:
        for source in self._master.all("RDATE"):
            for item in items_of(source):
                length = self._first.length
                if "/" in item:
                    start, length = self._expansion.period(source, item)
                else:
                    start = self._named(stamp_of(source, item)).replace(tzinfo=self._zone)
                yield self._clock(start), Instance(self._master, start, length)

    def _own_zone(self) -> tzinfo | None:
        """A series in UTC follows the clocks of the calendar's zone, if its rule fits them."""
        start = self._first.start
        if start.tzinfo is UTC and self._rules and (home := self._zones.home()):
            clock = start.astimezone(home).replace(tzinfo=None)
            if all(list(rule.between(clock, clock, clock)) for rule in self._rules):
                return home
        return start.tzinfo

    def _clock(self, moment: datetime) -> datetime:
        return moment.astimezone(self._zone).replace(tzinfo=None)

    def _named(self, stamp: Stamp) -> datetime:
        """The clock time of the instance that a date or a time refers to."""
        if stamp.all_day or (self._all_day and not (stamp.utc and stamp.clock.time() != time())):
            return datetime.combine(stamp.clock, self._start.time())
        clock = self._clock(self._zones.moment(stamp, self._zone))
        # Midnight elsewhere, written in UTC, stands for the nearest midnight here.
        return datetime.combine(clock + DAY / 2, time()) if self._all_day else clock

    def _check_rule_is_kept(self, change: Component) -> None:
        for source in change.all("RRULE"):
            if source.value not in (own.value for own in self._master.all("RRULE")):
                raise source.error("gives the rest of a series a new rule, which is not supported")


def _start(event: Component) -> Stamp:
    return stamp_of(event.one("DTSTART") or event.one("RECURRENCE-ID") or event.required("DTSTART"))


def _is_onward(change: Component) -> bool:
    source = change.required("RECURRENCE-ID")
    reach = source.parameter("RANGE").upper()
    if reach not in ("", "THISANDFUTURE"):
        raise source.error("has a RANGE other than THISANDFUTURE")
    return bool(reach)


def _latest(revisions: list[Component]) -> list[Component]:
    if len(revisions) < 2:
        return revisions
    numbers = [_sequence(revision) for revision in revisions]
    highest = max(numbers)
    return [one for one, number in zip(revisions, numbers, strict=True) if number == highest]


def _sequence(event: Component) -> int:
    try:
        return int(event.value("SEQUENCE") or 0)
    except ValueError:
        raise CalendarError(event.required("SEQUENCE").line, "SEQUENCE needs a number") from None
