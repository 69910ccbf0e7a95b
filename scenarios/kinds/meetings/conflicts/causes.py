"""Explains a conflict to whoever holds the whole file: who lacks how much time.

No calendar is opened. That can only make a party's free time seem longer, so each shortage that
is reported is a true one.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import combinations
from operator import and_, or_
from typing import NamedTuple

from accord.core.primitives.domain import Domain
from accord.core.wording import suggestion
from accord.scenarios.kinds.meetings.conflicts.wording import duration, listed, shared_attendees
from accord.scenarios.kinds.meetings.model.availability import free_seconds
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.model.repeats import least_step
from accord.scenarios.kinds.meetings.model.starts import starts_of
from accord.scenarios.kinds.meetings.problem import Meeting, Party, Person, Room, Window


class _Demand(NamedTuple):
    """The minutes that some meetings take, and those in which any of them could be held."""

    who_needs: str
    needed: int
    usable: int
    purpose: str

    def __str__(self) -> str:
        needs = f"{self.who_needs} {duration(self.needed)}{self.purpose}"
        if self.needed > self.usable:
            return f"{needs}; there is at most {duration(self.usable)} for that."
        return f"{needs}; up to {duration(self.usable)} is open, but no arrangement of them fits."


class Causes:
    """The `meetings` are those of one conflict."""

    def __init__(
        self,
        window: Window,
        people: Mapping[str, Person],
        rooms: Mapping[str, Room],
        meetings: Mapping[str, Meeting],
    ) -> None:
        self._window, self._people, self._rooms, self._meetings = window, people, rooms, meetings
        everyone: dict[str, Party] = {**people, **rooms}
        self._parties = {
            party: everyone[party]
            for meeting in meetings.values()
            for group in (meeting.attendees, *meeting.one_of, meeting.rooms)
            for party in group
        }
        self._free = {name: free_seconds(party, window) for name, party in self._parties.items()}

    def sentences(self) -> list[str]:
        found = [cause for name in self._meetings for cause in self._alone(name)]
        if not found and len(self._meetings) > 1:
            demands = [*self._each_person(), *self._together()]
            decisive = [each for each in demands if each.needed > each.usable]
            found = [str(each) for each in decisive or demands]
        if unread := [name for name, party in self._parties.items() if party.has_calendars]:
            lead = "This does not count what is" if found else "The file shows no cause; look"
            found.append(f"{lead} in the calendars of {listed(unread)}.")
        return found

    def _alone(self, name: str) -> Iterator[str]:
        meeting = self._meetings[name]
        starts = starts_of(self._window, meeting.timing, meeting.minutes)
        needs = f"{name} needs {duration(meeting.minutes)}"
        repeat, bounds = meeting.timing.repeat, meeting.timing.window or self._window
        if repeat and repeat.times:
            reach = least_step(repeat) * (repeat.times - 1) + 1
            if reach > (days := (bounds.last_day - bounds.first_day).days + 1):
                yield (
                    f"The window is too short for {name}: {repeat.times} occurrences span"
                    f" {'at least ' * bool(repeat.days or repeat.months)}{reach} days,"
                    f" and it has {days}."
                )
                return
        if not starts.possible:
            yield f"{needs}, and its own terms leave it no time in the window."
            return
        if meeting.rooms and not self._suitable_rooms(meeting):
            yield self._no_room(name, meeting)
            return
        for person in meeting.attendees:
            if (limit := self._people[person].daily_minutes) and limit < meeting.minutes:
                yield f"{needs}, and {person} meets for at most {duration(limit)} a day."
        if self._starts(meeting):
            return
        lacking = [person for person in meeting.attendees if not starts.within(self._free[person])]
        if who := lacking[:1] or meeting.attendees:
            common = reduce(and_, (self._free[person] for person in who))
            if not starts.within(common):
                allowed = self._covered(meeting, starts.possible)
                spans = (common & allowed).spans
                longest = max((last + 1 - first for first, last in spans), default=0) // 60
                free = f"{who[0]} is" if len(who) == 1 else f"{listed(who)} are all"
                if longest >= meeting.minutes:
                    yield f"{needs}, and there is no start from which {free} free throughout."
                elif longest:
                    yield f"{needs}, and {free} free for at most {duration(longest)} at a stretch."
                else:
                    yield f"{needs}, and there is no time for it when {free} free."
                return
        groups = (listed(group, "or") for group in self._alternatives(meeting))
        yield f"{needs}, and there is no start that also suits {' and '.join(groups)}."

    def _no_room(self, name: str, meeting: Meeting) -> str:
        rooms = [self._rooms[room] for room in meeting.rooms]
        known = {each for room in self._rooms.values() for each in room.equipment}
        if unknown := [each for each in meeting.equipment if each not in known]:
            return f"No room has {listed((e + suggestion(e, known) for e in unknown), 'or')}."
        if not any(room.suits(1, meeting.equipment) for room in rooms):
            return f"No room for {name} has {listed(meeting.equipment)}."
        having = f" and has {listed(meeting.equipment)}" if meeting.equipment else ""
        return f"No room for {name} seats {meeting.headcount}{having}."

    def _each_person(self) -> Iterator[_Demand]:
        for name, names in shared_attendees(self._meetings).items():
            person, meetings = self._people[name], [self._meetings[each] for each in names]
            habits = []
            if person.buffer_minutes:
                habits.append(f"keeps {duration(person.buffer_minutes)} between meetings")
            if person.daily_minutes:
                habits.append(f"meets for at most {duration(person.daily_minutes)} a day")
            if person.travel and len({p for each in meetings for p in each.places if p}) > 1:
                habits.append("must travel between places")
            who = f"{name}, who {listed(habits)}," if habits else name
            yield self._demand(f"{who} needs", meetings, f" for {listed(names)}")

    def _together(self) -> Iterator[_Demand]:
        meetings = list(self._meetings.values())
        if set.intersection(*(set(meeting.attendees) for meeting in meetings)):
            return
        if all(set(a.attendees) & set(b.attendees) for a, b in combinations(meetings, 2)):
            yield self._demand("Any two of them share a person, so they need", meetings)
        options = [set(map(frozenset, self._alternatives(meeting))) for meeting in meetings]
        for group in sorted(map(sorted, set.intersection(*options))):
            who_needs = f"Each takes {listed(group, 'or')}, and they need"
            yield self._demand(who_needs, meetings, at_once=len(group))

    def _demand(
        self, who_needs: str, meetings: list[Meeting], purpose: str = "", at_once: int = 1
    ) -> _Demand:
        needed, usable = 0, Domain()
        for meeting in meetings:
            values = self._starts(meeting)
            starts = starts_of(self._window, meeting.timing, meeting.minutes)
            needed += meeting.minutes * min((len(starts.offsets(v)) for v in values), default=1)
            usable |= self._covered(meeting, values)
        return _Demand(who_needs, needed, at_once * len(usable) // 60, purpose)

    def _starts(self, meeting: Meeting) -> Domain:
        """The starts that would do if there were no other meeting."""
        starts = starts_of(self._window, meeting.timing, meeting.minutes)
        groups = [*((person,) for person in meeting.attendees), *self._alternatives(meeting)]
        fits = (
            reduce(or_, (starts.within(self._free[party]) for party in group), Domain())
            for group in groups
        )
        return reduce(and_, fits, grid_of(self._window).domain)

    def _covered(self, meeting: Meeting, values: Domain) -> Domain:
        starts = starts_of(self._window, meeting.timing, meeting.minutes)
        times = (time for value in values for time in starts.occurrences(value))
        return Domain.covering((start, end - 1) for start, end in times)

    def _alternatives(self, meeting: Meeting) -> list[tuple[str, ...]]:
        return [*meeting.one_of, *([self._suitable_rooms(meeting)] if meeting.rooms else [])]

    def _suitable_rooms(self, meeting: Meeting) -> tuple[str, ...]:
        needs = meeting.headcount, meeting.equipment
        return tuple(name for name in meeting.rooms if self._rooms[name].suits(*needs))
