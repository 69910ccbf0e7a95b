"""Meetings that are held, as the data of a result and as an agenda to read."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from accord.core.wording import printable
from accord.scenarios.scenario import Answer

_NAME_COLUMN_LIMIT = 40


class Held(NamedTuple):
    """`times` has the instants at which each occurrence starts and ends."""

    times: Sequence[tuple[int, int]]
    room: str | None
    attendees: Sequence[str]
    repeats: bool


def agenda(held: Mapping[str, Held], data_zone: str, text_zone: str) -> Answer:
    zone = ZoneInfo(data_zone)
    assignment, solution = {}, {}
    spelled = cache(lambda instant: datetime.fromtimestamp(instant, zone).isoformat())
    for name, (times, room, attendees, repeats) in held.items():
        occurrences = [{"start": spelled(start), "end": spelled(end)} for start, end in times]
        assignment[name] = occurrences[0]["start"]
        entry = {**occurrences[0], "room": room, "attendees": list(attendees)}
        solution[name] = entry | {"occurrences": occurrences} if repeats else entry
    text = "\n".join(_lines(held, text_zone)) if held else "There are no meetings."
    return Answer(assignment, solution, [], text)


def _lines(held: Mapping[str, Held], timezone: str) -> Iterator[str]:
    zone = ZoneInfo(timezone)
    width = min(_NAME_COLUMN_LIMIT, max(len(printable(name)) for name in held))
    rows = [(start, end, name) for name, each in held.items() for start, end in each.times]
    rows.sort(key=lambda row: row[0])
    yield f"Times are in {timezone}."
    day_of = cache(lambda instant: datetime.fromtimestamp(instant, zone).date())
    clock_at = cache(lambda instant: f"{datetime.fromtimestamp(instant, zone):%H:%M}")
    for day, that_day in groupby(rows, lambda row: day_of(row[0])):
        yield f"\n{day:%A} {day.day} {day:%B %Y}"
        for start, end, name in that_day:
            later = (day_of(end) - day).days
            span = f"{clock_at(start)}-{clock_at(end)}" + (f"+{later}" if later else "")
            room = f" in {held[name].room}" if held[name].room else ""
            company = printable(f"{', '.join(held[name].attendees)}{room}".strip())
            yield f"  {span}  {printable(name):<{width}}  {company}".rstrip()
