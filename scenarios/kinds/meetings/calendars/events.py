"""The busy times of one calendar's events, and what to do about damage among them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC

from accord.core.wording import quoted
from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component
from accord.scenarios.kinds.meetings.calendars.damage import first_fault
from accord.scenarios.kinds.meetings.calendars.findings import Findings
from accord.scenarios.kinds.meetings.calendars.parser import Calendar
from accord.scenarios.kinds.meetings.calendars.reach import Reach, changes_onward, extent_of
from accord.scenarios.kinds.meetings.calendars.series import Expansion, Instance
from accord.scenarios.kinds.meetings.calendars.showing import Owner, Showing
from accord.scenarios.kinds.meetings.calendars.values import TRAVEL, Length, length_of
from accord.scenarios.kinds.meetings.identity import MARK


class Events:
    def __init__(
        self, calendar: Calendar, expansion: Expansion, owner: Owner, findings: Findings
    ) -> None:
        self._calendar, self._expansion, self._findings = calendar, expansion, findings
        self._reach = Reach(expansion.first, expansion.last)
        self._showing, self._identity = Showing(calendar.root, owner), owner.identity
        self._own_uids = {*owner.identity.uids.values(), *owner.identity.other_uids}

    def read(self) -> None:
        series = by_uid(self._calendar.root.parts("VEVENT"))
        old_uids = self._calendar.history.places
        self._findings.entries += len(old_uids) + sum(uid not in old_uids for uid in series)
        for uid, parsed in series.items():
            events = parsed
            if not self._findings.reaches_window:
                self._findings.reaches_window = any(map(self._runs_on, events))
            if isinstance(uid, str) and self._is_own(uid, events):
                continue
            relevant = self._reach.relevant(events)
            needs_history = isinstance(uid, str) and (relevant or changes_onward(events))
            if needs_history and (old := list(self._calendar.old_events(str(uid)))):
                events = [*parsed, *old]
                relevant = self._reach.relevant(events)
            if relevant:
                with naming(events):
                    self._read_series(relevant, events)
            for event in parsed:
                self._findings.pass_over(first_fault(event, self._expansion))

    def _is_own(self, uid: str, events: Sequence[Component]) -> bool:
        """Whether Accord made it for this schedule, which now decides its time anew."""
        if uid in self._own_uids:
            return True
        marks = (each.text[1:] for event in events for each in event.all(MARK))
        if not any(self._identity.has_marked(uid, mark) for mark in marks):
            return False
        if any(map(self._reach.touches, events)) and any(map(self._showing.blocks, events)):
            cause = (
                "is from this schedule, but is not a meeting of this party now; its time is free"
            )
            self._findings.warn(events[0].line, f"{name_of(events)} {cause}")
        return True

    def _read_series(self, relevant: Sequence[Component], events: Sequence[Component]) -> None:
        if not any(map(self._showing.blocks, relevant)):
            return
        require_gregorian(self._calendar.root)
        for instance in instances_of(self._expansion, relevant, events):
            if self._showing.blocks(instance.event):
                before, after = (_travel(instance.event, name) for name in TRAVEL)
                start = instance.start.astimezone(UTC) - before.nominal
                end = instance.length.after(instance.start) + after.nominal
                if self._findings.add(start, end) and instance.doubt:
                    self._findings.warn(instance.doubt.line, instance.doubt.cause)

    def _runs_on(self, event: Component) -> bool:
        """Whether it states a day from the window on, or has a rule that never ends."""
        opens = self._findings.opens.astimezone(self._expansion.zones.owner).replace(tzinfo=None)
        texts = [each.text for name in ("DTSTART", "RDATE") for each in event.all(name)]
        for rule in (each.text.upper() for each in event.all("RRULE")):
            if "UNTIL=" not in rule and "COUNT=" not in rule and "FREQ=" in rule:
                return True
            texts.append(rule.partition("UNTIL=")[2])
        days = (extent_of(item) for text in texts for item in text.split(","))
        return any(day.latest > opens for day in days if day)


def instances_of(
    expansion: Expansion, relevant: Sequence[Component], events: Sequence[Component]
) -> Iterator[Instance]:
    """Under each reading of its zones. Those of a second reading carry the `doubt`."""
    zones = expansion.zones
    zones.ambiguous = None
    yield from expansion.instances(relevant, events)
    if doubt := zones.ambiguous:
        other = replace(expansion, zones=zones.with_daylight_saving())
        yield from (replace(each, doubt=doubt) for each in other.instances(relevant, events))


def by_uid(events: Sequence[Component]) -> dict[str | int, list[Component]]:
    """An event without a UID stands alone, under its line."""
    series: dict[str | int, list[Component]] = {}
    for event in events:
        series.setdefault(_uid(event) or -event.line, []).append(event)
    return series


def require_gregorian(calendar: Component) -> None:
    if calendar.value("CALSCALE").upper() not in ("", "GREGORIAN"):
        raise calendar.required("CALSCALE").error("is not GREGORIAN, so no date can be read")


@contextmanager
def naming(events: Sequence[Component]) -> Iterator[None]:
    """Adds to an error which event it is about."""
    try:
        yield
    except OverflowError:
        cause = f"{name_of(events)} reaches beyond the years 1 to 9999"
        raise CalendarError(events[0].line, cause) from None
    except CalendarError as error:
        cause = f"{error.cause}; {name_of(events)} could fall in the window"
        raise CalendarError(error.line, cause) from None


def name_of(events: Sequence[Component]) -> str:
    """By its UID and its first day. The title is private, and logs are passed around."""
    event = next((each for each in events if not each.all("RECURRENCE-ID")), events[0])
    words = ["the", "event" if event.name == "VEVENT" else event.name]
    if uid := _uid(event):
        words.append(quoted(uid))
    if day := next(filter(None, (extent_of(each.text) for each in event.all("DTSTART"))), None):
        is_exact = (day.latest - day.earliest).days == 1
        words += [f"of {day.earliest.date()}"] * is_exact
    return " ".join(words)


def _uid(event: Component) -> str:
    with suppress(CalendarError):
        return next((source.value for source in event.all("UID")), "")
    return ""


def _travel(event: Component, name: str) -> Length:
    source = event.one(name)
    return length_of(source, source.value) if source and source.value else Length()
