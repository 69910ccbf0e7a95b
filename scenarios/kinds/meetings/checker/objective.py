"""How good a valid schedule is."""

from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from accord.scenarios.kinds.meetings.checker.clock import MINUTE, moment_of, time_in
from accord.scenarios.kinds.meetings.problem import Goal, Meeting, Person, Placement


def totals(
    people: Mapping[str, Person],
    meetings: Mapping[str, Meeting],
    earlier: Mapping[str, Placement],
    solution: Mapping[str, Any],
) -> dict[Goal, int]:
    awkward: Counter[str] = Counter()
    missed = swapped = 0
    for name, entry in solution.items():
        meeting = meetings[name]
        present = entry.get("attendees", meeting.attendees)
        missed += sum(person not in present for person in meeting.optional)
        if was := earlier.get(name):
            swapped += was.room in meeting.rooms and entry["room"] != was.room
            for group in meeting.one_of:
                before = [person for person in group if person in was.attendees]
                swapped += bool(before) and before[0] not in present
        for times in entry.get("occurrences") or [entry]:
            start, end = (
                datetime.fromisoformat(times[k]).astimezone(UTC) for k in ("start", "end")
            )
            for person in present:
                awkward[person] += _awkward_minutes(people[person], start, end)
    return {
        "priority left out": sum(m.priority for n, m in meetings.items() if n not in solution),
        "meetings moved": sum(
            name not in solution or moment_of(solution[name]["start"]) != was.start.astimezone(UTC)
            for name, was in earlier.items()
        ),
        "rooms or people swapped": swapped,
        "optional attendees missed": missed,
        "most awkward minutes for one person": max(awkward.values(), default=0),
        "awkward minutes": awkward.total(),
    }


def _awkward_minutes(person: Person, start: datetime, end: datetime) -> int:
    awkward = time_in(person.dislike, person.timezone, start, end)
    if person.prefer:
        awkward += end - start - time_in(person.prefer, person.timezone, start, end)
    return awkward // MINUTE
