"""A meetings file as the observers see it. A set of slots is an integer with one bit for each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from accord.core.errors import InputError
from accord.core.primitives.domain import Domain, Span
from accord.scenarios.kinds.meetings.model.availability import free_seconds
from accord.scenarios.kinds.meetings.model.grid import grid_of
from accord.scenarios.kinds.meetings.model.starts import starts_of
from accord.scenarios.kinds.meetings.problem import Meeting, Person, Timing
from accord.scenarios.kinds.meetings.scenario import MeetingsScenario
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options


class Week:
    """Every observer may use the working hours and the list of meetings. Only `free` is private."""

    def __init__(self, path: Path, cap: float | None = None) -> None:
        scenario = load([path], Options()).with_private_files()
        if not isinstance(scenario, MeetingsScenario) or not _is_plain(scenario):
            raise InputError(f"{path}: the observers know only busy times and plain meetings")
        if cap is not None:
            capped = {"privacy_cap": cap}
            people = {name: p.amended(**capped) for name, p in scenario.people.items()}
            scenario = replace(scenario, people=people)
        self.subproblems = {each.agent: each.build() for each in scenario.agent_inputs()}
        window, grid = scenario.window, grid_of(scenario.window)
        slot = starts_of(window, Timing(), window.slot_minutes)

        def slots(person: Person) -> int:
            return slots_in(slot.within(free_seconds(person, window)).spans)

        people = {name: scenario.people[name] for name in self.subproblems}
        self.free = {name: slots(person) for name, person in people.items()}
        self.working = {n: slots(p.amended(busy=())) for n, p in people.items()}
        self.caps = {n: p.privacy_cap for n, p in people.items() if p.privacy_cap is not None}
        self.attendees = {name: meeting.attendees for name, meeting in scenario.meetings.items()}
        self.length = {name: grid.length(60 * m.minutes) for name, m in scenario.meetings.items()}
        self.everything = slots_in(grid.domain.spans)

    def busy(self, person: str) -> int:
        return self.working[person] & ~self.free[person]

    def taken(self, meeting: str, start: int) -> int:
        return covered(1 << start, self.length[meeting])


def slots_in(spans: Iterable[Span]) -> int:
    return sum((2 << high) - (1 << low) for low, high in Domain.covering(spans).spans)


def each_of(slots: int) -> Iterator[int]:
    while slots:
        yield (slots & -slots).bit_length() - 1
        slots &= slots - 1


def covered(starts: int, length: int) -> int:
    """The slots that a meeting would take at any of these starts."""
    slots = 0
    for offset in range(length):
        slots |= starts << offset
    return slots


def fitting(slots: int, length: int) -> int:
    """The starts at which a meeting takes only these slots."""
    starts = slots
    for offset in range(1, length):
        starts &= slots >> offset
    return starts


def _is_plain(scenario: MeetingsScenario) -> bool:
    """Otherwise a refusal may have another cause than a busy slot."""
    return (
        not scenario.is_partial
        and 24 * 60 % scenario.window.slot_minutes == 0
        and all(
            meeting == Meeting(minutes=meeting.minutes, attendees=meeting.attendees)
            for meeting in scenario.meetings.values()
        )
        and not any(
            p.buffer_minutes or p.daily_minutes or p.travel or p.prefer or p.dislike
            for p in scenario.people.values()
        )
    )
