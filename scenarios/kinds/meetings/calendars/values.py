"""Dates, times and lengths as a calendar writes them."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from icalendar import vDuration

from accord.scenarios.kinds.meetings.calendars.components import Property

DAY = timedelta(days=1)
# The clocks of two zones, or of one zone in two seasons, differ by less than this.
CLOCK_MARGIN = 2 * DAY

TRAVEL = ("X-APPLE-TRAVEL-DURATION", "X-APPLE-TRAVEL-RETURN-DURATION")
"""The time to get to an event, and to get back."""

_STAMP = re.compile(r"(\d{8}|\d{4}-\d\d-\d\d)(?:T(\d{6}|\d\d:\d\d:\d\d)(Z?))?", re.ASCII)


@dataclass(frozen=True, slots=True)
class Stamp:
    """A date or a time before its zone is looked up."""

    clock: datetime
    all_day: bool
    utc: bool
    source: Property


@dataclass(frozen=True)
class Length:
    """Days follow the clock across a change of daylight saving; hours do not."""

    days: int = 0
    elapsed: timedelta = timedelta()

    @property
    def nominal(self) -> timedelta:
        return self.days * DAY + self.elapsed

    def after(self, start: datetime) -> datetime:
        # Adding even nothing would forget which of two equal clock times is meant.
        last_day = start + self.days * DAY if self.days else start
        return last_day.astimezone(UTC) + self.elapsed


def stamp_of(source: Property, text: str | None = None) -> Stamp:
    """The property's value, or the given part of it."""
    if match := _STAMP.fullmatch((source.value if text is None else text).strip().upper()):
        try:
            clock = datetime.fromisoformat(f"{match[1]}T{match[2] or '00'}")
        except ValueError:
            raise source.error(f"has a date or time that does not exist: {match[0]}") from None
        return Stamp(clock, not match[2], bool(match[3]), source)
    raise source.error("needs a date such as 20270315, or a time such as 20270315T093000")


def length_of(source: Property, text: str) -> Length:
    text = text.strip().upper()
    try:
        days, whole = (vDuration.from_ical(part) for part in (text.partition("T")[0], text))
    except (ValueError, OverflowError):
        whole = None
    if whole is None or whole < timedelta() or not re.search(r"\d", text):
        raise source.error("needs a length such as PT1H30M or P2D")
    return Length(days.days, whole - days)


def items_of(source: Property) -> list[str]:
    return [item for item in source.value.split(",") if item.strip()]


def shifted(clock: datetime, by: timedelta) -> datetime:
    """Stops at the ends of time, where some programs put the end of what never ends."""
    try:
        return clock + by
    except OverflowError:
        return datetime.max if by > timedelta() else datetime.min
