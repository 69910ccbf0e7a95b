"""What an observer has learned about calendars, and which busy slots follow from that."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from observers.week import Week, covered, each_of, fitting


class Group(NamedTuple):
    """Some people, and the length of a meeting among them."""

    people: frozenset[str]
    length: int


class Evidence:
    """At each start that a group has `refused`, one of its people is busy in one of the slots.

    The `suspected` starts were passed over, which may have had other reasons. `counts` say at how
    many starts all of a group are free.
    """

    def __init__(self, week: Week) -> None:
        self.week = week
        self.free: defaultdict[str, int] = defaultdict(int)
        self.busy: defaultdict[str, int] = defaultdict(int)
        self.refused: defaultdict[Group, int] = defaultdict(int)
        self.suspected: list[tuple[Group, int]] = []
        self.counts: dict[Group, int] = {}

    def copy(self) -> Evidence:
        other = Evidence(self.week)
        other.add(self)
        return other

    def add(self, other: Evidence) -> None:
        for person, slots in other.free.items():
            self.free[person] |= slots
        for person, slots in other.busy.items():
            self.busy[person] |= slots
        for group, starts in other.refused.items():
            self.refused[group] |= starts
        self.suspected += other.suspected
        self.counts |= other.counts

    def group(self, people: Iterable[str], meeting: str) -> Group:
        return Group(frozenset(people), self.week.length[meeting])

    def note_calendar(self, person: str) -> None:
        self.free[person], self.busy[person] = self.week.free[person], self.week.busy(person)

    def note_free(self, people: Iterable[str], meeting: str, starts: int) -> None:
        for person in people:
            self.free[person] |= covered(starts, self.week.length[meeting])

    def note_refused(self, people: Iterable[str], meeting: str, starts: int) -> None:
        self.refused[self.group(people, meeting)] |= starts & self.week.everything

    def deduce(self) -> None:
        """Apply the counts and unit propagation until nothing more follows."""
        before = None
        while (known := (dict(self.free), dict(self.busy))) != before:
            before = known
            for group, count in self.counts.items():
                self._apply_count(group, count)
            for group, starts in self.refused.items():
                self._propagate(group, starts)

    def suspicion(self, person: str) -> Counter[int]:
        """For each slot, its part of the blame for refused and suspected starts."""
        blame: Counter[int] = Counter()
        for group, starts in [*self.refused.items(), *self.suspected]:
            if person not in group.people:
                continue
            for start in each_of(starts & self._not_ruled_out(group)):
                slots = covered(1 << start, group.length)
                suspects = sum((slots & ~self.free[other]).bit_count() for other in group.people)
                for slot in each_of(slots & ~self.free[person]):
                    blame[slot] += 1 / suspects
        return blame

    def _not_ruled_out(self, group: Group) -> int:
        slots = self.week.everything
        for person in group.people:
            slots &= self.week.working[person] & ~self.busy[person]
        return fitting(slots, group.length)

    def _apply_count(self, group: Group, count: int) -> None:
        sure = possible = self._not_ruled_out(group)
        for person in group.people:
            sure &= fitting(self.free[person], group.length)
        if sure.bit_count() == count:
            self.refused[group] |= possible & ~sure
        elif possible.bit_count() == count:
            for person in group.people:
                self.free[person] |= covered(possible, group.length)

    def _propagate(self, group: Group, starts: int) -> None:
        """Where all slots but one are known to be free, that one is busy."""
        starts &= self._not_ruled_out(group)
        suspects = {
            (person, offset): starts & ~self.free[person] >> offset
            for person in group.people
            for offset in range(group.length)
        }
        once = twice = 0
        for each in suspects.values():
            once, twice = once | each, twice | once & each
        for (person, offset), each in suspects.items():
            self.busy[person] |= (each & ~twice) << offset
