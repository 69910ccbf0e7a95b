"""Small calendars for tests, and their busy times in a form that is easy to write down."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from accord.scenarios.kinds.meetings.calendars import busy_times


def component(name, *lines):
    """Each argument holds lines separated by a bar."""
    return "\n".join((f"BEGIN:{name}", *lines, f"END:{name}")).replace("|", "\n")


def event(*lines):
    return component("VEVENT", *lines, "SUMMARY:Secret title")


def calendar(*parts):
    return component("VCALENDAR", *parts) + "\n"


def busy_in(path, first_day, days, zone="UTC", **options):
    """Periods such as "03-15 09:00 90": the start in UTC, and the minutes."""
    opens = datetime.fromisoformat(first_day).replace(tzinfo=UTC)
    periods = busy_times(path, opens, opens + timedelta(days), ZoneInfo(zone), **options)
    return [
        f"{start:%m-%d %H:%M} {(end - start) / timedelta(minutes=1):g}" for start, end in periods
    ]
