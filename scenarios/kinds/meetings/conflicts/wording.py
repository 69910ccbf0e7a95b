"""Meetings and habits in plain words, from the public terms alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from accord.scenarios.kinds.meetings.problem import (
    WEEKDAYS,
    WHOLE_DAY,
    Gap,
    Meeting,
    OwnWindow,
    Party,
    Period,
    Person,
    Repeat,
    Room,
)


def duration(minutes: int) -> str:
    hours, rest = divmod(minutes, 60)
    return (f"{hours}h{rest:02}" if rest else f"{hours}h") if hours else f"{rest} min"


def listed(names: Iterable[str], last_word: str = "and") -> str:
    *others, last = names
    return f"{', '.join(others)} {last_word} {last}" if others else last


def summary(name: str, meeting: Meeting) -> str:
    """All that can keep a meeting from being held."""
    people = [*meeting.attendees, *(listed(group, "or") for group in meeting.one_of)]
    return "; ".join([f"{name} ({meeting.minutes} min): {', '.join(people)}", *conditions(meeting)])


def shared_attendees(meetings: Mapping[str, Meeting]) -> dict[str, list[str]]:
    """Each person who is required in several of the meetings, and those meetings."""
    required_in = defaultdict(list)
    for name, meeting in meetings.items():
        for person in meeting.attendees:
            required_in[person].append(name)
    return {person: names for person, names in required_in.items() if len(names) > 1}


def demands(meetings: Mapping[str, Meeting]) -> list[str]:
    return [
        f"{person} needs {duration(sum(meetings[n].minutes for n in names))} for {listed(names)}."
        for person, names in shared_attendees(meetings).items()
    ]


def conditions(meeting: Meeting) -> Iterator[str]:
    timing = meeting.timing
    if meeting.rooms:
        needs = f" with {listed(meeting.equipment)}" if meeting.equipment else ""
        yield f"in {listed(meeting.rooms, 'or')}{needs}"
    elif meeting.places:
        yield f"at {meeting.places[0]}"
    if timing.start:
        yield f"pinned to {timing.start:%a %d %b %H:%M}"
    if timing.window:
        yield _own_window(timing.window)
    if timing.repeat:
        every = _interval(timing.repeat)
        yield f"{every}, {timing.repeat.times} times" if timing.repeat.times else every
    for other, gap in meeting.after:
        yield f"{_gap(gap)}after {other}"


def habits(party: Party) -> Iterator[str]:
    """All that a party's record says, besides its busy times."""
    yield f"{'-'.join(party.hours)} on {', '.join(party.days) or 'no day'} in {party.timezone}"
    for word in ("breaks", "prefer", "dislike"):
        if periods := getattr(party, word, ()):
            yield f"{word} {listed(map(_period, periods))}"
    if party.buffer_minutes:
        yield f"a buffer of {duration(party.buffer_minutes)}"
    if party.tentative == "free":
        yield "tentative events count as free"
    if party.all_day != "shown":
        yield f"all-day events count as {party.all_day}"
    if party.privacy_cap is not None:
        yield f"a privacy cap of {party.privacy_cap * 100:g}%"
    if isinstance(party, Person):
        if party.daily_minutes:
            yield f"at most {duration(party.daily_minutes)} of meetings a day"
        yield from (f"{duration(t.minutes)} between {listed(t.between)}" for t in party.travel)
    elif isinstance(party, Room):
        if party.capacity:
            yield f"seats for {party.capacity}"
        if party.equipment:
            yield f"equipped with {listed(party.equipment)}"


def _interval(repeat: Repeat) -> str:
    if repeat.days:
        every = "daily" if repeat.days == 1 else f"every {repeat.days} days"
        return every if repeat.on == WEEKDAYS else f"{every} on {', '.join(repeat.on)}"
    if repeat.months:
        every = "monthly" if repeat.months == 1 else f"every {repeat.months} months"
        return f"{every} by {repeat.by}"
    return "weekly" if repeat.weeks == 1 else f"every {repeat.weeks} weeks"


def _period(period: Period) -> str:
    days = "" if period.days == WEEKDAYS else f" on {', '.join(period.days)}"
    return f"{'-'.join(period.hours)}{days}"


def _own_window(own: OwnWindow) -> str:
    days = f" on {listed(own.days, 'or')}" if own.days and own.days != WEEKDAYS else ""
    hours = f" in {'-'.join(own.hours)}" if own.hours != WHOLE_DAY else ""
    return f"from {own.first_day:%d %b} to {own.last_day:%d %b}{days}{hours}"


def _gap(gap: Gap) -> str:
    if gap.most is not None:
        return f"{duration(gap.least)} to {duration(gap.most)} "
    return f"at least {duration(gap.least)} " if gap.least else ""
