"""Which of several versions of an event is the newest (RFC 5546, section 2.1.5)."""

from collections.abc import Sequence
from datetime import datetime

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component
from accord.scenarios.kinds.meetings.calendars.values import stamp_of


def latest(revisions: Sequence[Component]) -> list[Component]:
    """By SEQUENCE, then by when they were changed or written. Any that still tie all count."""
    if len(revisions) < 2:
        return list(revisions)
    highest = max(map(sequence_of, revisions))
    kept = [each for each in revisions if sequence_of(each) == highest]
    for name in ("LAST-MODIFIED", "DTSTAMP"):
        if times := _times(kept, name):
            newest = max(times)
            kept = [each for each, time in zip(kept, times, strict=True) if time == newest]
    return kept


def sequence_of(event: Component) -> int:
    try:
        return int(event.value("SEQUENCE") or 0)
    except ValueError:
        raise event.required("SEQUENCE").error("needs a number") from None


def _times(events: Sequence[Component], name: str) -> list[datetime]:
    """Empty unless all have one that can be read."""
    try:
        return [stamp_of(event.required(name)).clock for event in events]
    except CalendarError:
        return []
