"""What reading one file has found so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime

from accord.core.primitives.domain import Domain
from accord.scenarios.kinds.meetings.calendars.components import CalendarError

Period = tuple[datetime, datetime]


@dataclass
class Findings:
    """The `periods` are busy, and are cut to the window from `opens` to `closes`."""

    opens: datetime
    closes: datetime
    periods: set[Period] = field(default_factory=set)
    warnings: dict[tuple[int, str], None] = field(default_factory=dict)
    harmless: dict[int, str] = field(default_factory=dict)
    """Damage that cannot affect the window, by line."""
    entries: int = 0
    """The number of events, series and reports."""
    reaches_window: bool = False

    def add(self, start: datetime, end: datetime) -> bool:
        """Returns whether the period touches the window."""
        self.reaches_window |= end > self.opens
        start, end = max(start, self.opens), min(end, self.closes)
        if start < end:
            self.periods.add((start, end))
        return start < end

    def warn(self, line: int, cause: str) -> None:
        self.warnings[line, cause] = None

    def pass_over(self, error: CalendarError | None) -> None:
        if error:
            self.harmless.setdefault(error.line, error.cause)


def seconds_of(periods: Iterable[Period]) -> Domain:
    return Domain.covering((int(a.timestamp()), int(b.timestamp()) - 1) for a, b in periods)


def periods_in(seconds: Domain) -> list[Period]:
    return [
        (datetime.fromtimestamp(first, UTC), datetime.fromtimestamp(last + 1, UTC))
        for first, last in seconds.spans
    ]
