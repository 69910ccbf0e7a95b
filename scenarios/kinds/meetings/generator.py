"""Random meetings files."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta

from accord.scenarios.generating import Generator, Sampler, names

_MONDAY = date(2027, 3, 1)


def meetings(rng: Sampler, *, people: int = 8, meetings: int = 16, days: int = 5) -> Iterator[str]:
    """Everyone is busy for one to three hours of each working day."""
    dates = [_MONDAY + timedelta(weeks=day // 5, days=day % 5) for day in range(days)]
    everyone = names("person", people)
    yield from ("kind: meetings", f"window: {{from: {dates[0]}, to: {dates[-1]}}}", "people:")
    for person in everyone:
        yield from (f"  {person}:", "    busy:")
        for day in dates:
            start = rng.between(9, 14)
            yield f"      - {day}T{start:02}:00/{start + rng.between(1, 3)}:00"
    yield "meetings:"
    for meeting in names("meeting", meetings):
        attendees = ", ".join(rng.sample(everyone, rng.between(2, 4)))
        yield f"  {meeting}: {{duration: {30 * rng.between(1, 3)}m, attendees: [{attendees}]}}"


GENERATORS = [
    Generator(
        "meetings", "people with busy times, and meetings of two to four", meetings, position=1
    )
]
