"""A result's `solution`, read as dates and times."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from accord.core.wording import printable

Solution = Mapping[str, Mapping[str, Any]]


class Occurrence(NamedTuple):
    """In UTC, where comparing and subtracting mean elapsed time."""

    start: datetime
    end: datetime


@dataclass(frozen=True)
class Booking:
    name: str
    room: str | None
    attendees: Sequence[str]
    occurrences: Sequence[Occurrence]


def bookings(solution: Solution) -> list[Booking]:
    return [
        Booking(
            name,
            entry["room"],
            entry["attendees"],
            [_occurrence(times) for times in entry.get("occurrences") or [entry]],
        )
        for name, entry in solution.items()
    ]


def as_text(text: str) -> str:
    """With line feeds for line breaks, and other control characters written as escapes."""
    return "\n".join(map(printable, text.replace("\r\n", "\n").replace("\r", "\n").split("\n")))


def _occurrence(times: Mapping[str, Any]) -> Occurrence:
    start, end = (datetime.fromisoformat(times[key]).astimezone(UTC) for key in ("start", "end"))
    return Occurrence(start, end)
