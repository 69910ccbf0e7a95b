"""Small calendars for tests, and their busy times in a form that is easy to write down."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from accord.scenarios.kinds.meetings.calendars import Owner, read_busy_times
from accord.scenarios.kinds.meetings.sources.files import files_at
from accord.scenarios.reading.text import keywords_in


def component(name, *lines):
    """Each argument holds lines separated by a bar."""
    return "\n".join((f"BEGIN:{name}", *lines, f"END:{name}")).replace("|", "\n")


def event(*lines):
    return component("VEVENT", *lines, "SUMMARY:Secret title")


def calendar(*parts):
    return component("VCALENDAR", *parts) + "\n"


def reading_of(path, first_day, days, zone="UTC", **options):
    opens = datetime.fromisoformat(first_day).replace(tzinfo=UTC)
    files = (keywords_in(*each) for each in files_at(path))
    owner = Owner(ZoneInfo(zone), **options)
    return read_busy_times(str(path), files, (opens, opens + timedelta(days)), owner)


def busy_in(path, first_day, days, zone="UTC", **options):
    """Periods such as "03-15 09:00 90": the start in UTC, and the minutes."""
    periods = reading_of(path, first_day, days, zone, **options).periods
    return [
        f"{start:%m-%d %H:%M} {(end - start) / timedelta(minutes=1):g}" for start, end in periods
    ]
