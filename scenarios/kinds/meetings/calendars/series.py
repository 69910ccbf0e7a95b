"""When the events that share a UID take place.

recurring-ical-events lays exceptions and moved instances over a series. It is given bare clock
times of the series' own zone, because with zones it takes 09:00 local and 09:00 UTC for the same
instance, and would cancel both.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo

import icalendar
import recurring_ical_events

from accord.scenarios.kinds.meetings.calendars.clocks import zones_meant
from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component, Property
from accord.scenarios.kinds.meetings.calendars.reach import Reach
from accord.scenarios.kinds.meetings.calendars.revisions import latest, sequence_of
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
_UTC_OR_LOCAL = (
    "this series is in UTC, but may be meant to keep its local hour: it is read both ways"
)


@dataclass(frozen=True)
class Instance:
    """With a `doubt`, it takes place only under a second reading of the file."""

    event: Component
    start: datetime
    length: Length
    doubt: CalendarError | None = None


@dataclass(frozen=True)
class Expansion:
    """Finds the instances that may touch the span of clock times from `first` to `last`."""

    first: datetime
    last: datetime
    zones: Zones
    allowance: Allowance

    def instances(
        self, relevant: Sequence[Component], events: Sequence[Component]
    ) -> Iterator[Instance]:
        """Those of the `relevant` ones among the events of one UID."""
        changes = [event for event in relevant if event.one("RECURRENCE-ID")]
        masters = latest([event for event in relevant if not event.one("RECURRENCE-ID")])
        for master in masters:
            if changes or not _RECURRENCE.isdisjoint(master.properties):
                yield from self._of_series(master, changes, events)
            else:
                yield self.stated(master)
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

    def rules(self, event: Component, name: str) -> list[Rule]:
        return [Rule(source, self.allowance) for source in event.all(name) if source.value]

    def _of_series(
        self, master: Component, changes: Sequence[Component], events: Sequence[Component]
    ) -> Iterator[Instance]:
        start = self.stated(master).start
        zones = [start.tzinfo or UTC]
        if start.tzinfo is UTC and (rules := self.rules(master, "RRULE")):
            exceptions = [master, *(each for each in events if each.all("RECURRENCE-ID"))]
            zones = zones_meant(start, rules, exceptions, self.zones)
        plain, *others = (list(_Series(self, master, zone).instances(changes)) for zone in zones)
        yield from plain
        starts = {each.start.timestamp() for each in plain}
        doubt = CalendarError(master.line, _UTC_OR_LOCAL)
        for each in (each for other in others for each in other):
            if each.start.timestamp() not in starts:
                yield replace(each, doubt=doubt)

    def _without_series(self, changes: Sequence[Component]) -> Iterator[Instance]:
        """Someone invited to single instances has those alone."""
        revisions: dict[datetime, list[Component]] = {}
        for change in changes:
            source = change.required("RECURRENCE-ID")
            if _is_onward(change) and _start(change).clock <= self.last:
                raise source.error("changes all later instances of a series that the file lacks")
            original = self.zones.moment(stamp_of(source)).astimezone(UTC)
            revisions.setdefault(original, []).append(change)
        return (self.stated(change) for same in revisions.values() for change in latest(same))


class _Series:
    def __init__(self, expansion: Expansion, master: Component, zone: tzinfo) -> None:
        self._expansion, self._zones, self._master = expansion, expansion.zones, master
        self._all_day = _start(master).all_day
        self._first = expansion.stated(master)
        self._rules, self._zone = expansion.rules(master, "RRULE"), zone
        self._start = self._clock(self._first.start)
        self._added = dict(self._added_instances())

    def instances(self, changes: Sequence[Component]) -> Iterator[Instance]:
        revisions: dict[datetime, list[Component]] = {}
        for change in changes:
            revisions.setdefault(self._original(change), []).append(change)
        added, changed = self._added, {}
        for original, same in revisions.items():
            newest = latest(same)
            if self._is_outdated(newest[0]) and not self._has(original):
                continue
            # Where revisions tie, each may be the true one.
            changed[original], *rivals = (
                self._expansion.stated(change, self._first.length) for change in newest
            )
            yield from rivals

        dates, excluded = self._dates(changed)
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

        return list(self._repeats(self._rules, first, last)), self._excluded(first, last)

    def _excluded(self, first: datetime, last: datetime) -> list[date]:
        rules = self._expansion.rules(self._master, "EXRULE")
        excluded: list[date] = list(self._repeats(rules, first, last))
        first, last = min([first, *self._added]), max([last, *self._added])
        reach = Reach(shifted(first, -CLOCK_MARGIN), shifted(last, CLOCK_MARGIN))
        for source in self._master.all("EXDATE"):
            items = (item for item in items_of(source) if reach.has_period(source, item, DAY))
            for stamp in (stamp_of(source, item) for item in items):
                excluded.append(stamp.clock.date() if stamp.all_day else self._named(stamp))
        return excluded

    def _original(self, change: Component) -> datetime:
        """Exchange names the instance of a day by that day's midnight."""
        stamp = stamp_of(change.required("RECURRENCE-ID"))
        clock = self._named(stamp)
        if clock.time() == time() and not stamp.utc and not self._generates(clock):
            that_day = datetime.combine(clock, self._start.time())
            return that_day if self._generates(that_day) else clock
        return clock

    def _is_outdated(self, change: Component) -> bool:
        """Whether the series was revised after this change, which it may then have dropped."""
        return not _is_onward(change) and sequence_of(change) < sequence_of(self._master)

    def _has(self, clock: datetime) -> bool:
        is_excluded = {clock, clock.date()} & set(self._excluded(clock, clock))
        return not is_excluded and (clock in self._added or self._generates(clock))

    def _generates(self, clock: datetime) -> bool:
        return clock == self._start or any(self._repeats(self._rules, clock, clock))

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

    def _added_instances(self) -> Iterator[tuple[datetime, Instance]]:
        reach = Reach(self._expansion.first, self._expansion.last)
        for source in self._master.all("RDATE"):
            for item in items_of(source):
                length = self._first.length
                try:
                    if "/" in item:
                        start, length = self._expansion.period(source, item)
                    else:
                        start = self._named(stamp_of(source, item)).replace(tzinfo=self._zone)
                except CalendarError:
                    if reach.has_period(source, item, length.nominal):
                        raise
                    continue
                yield self._clock(start), Instance(self._master, start, length)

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
