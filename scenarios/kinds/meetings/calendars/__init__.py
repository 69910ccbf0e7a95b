"""Busy times from iCalendar files. Importing this is slow, so only a calendar's owner does."""

from accord.scenarios.kinds.meetings.calendars.busy import busy_times

__all__ = ["busy_times"]
