"""Busy times from iCalendar files. Importing this is slow, so only a calendar's owner does.

`parser.py` divides a file into components. `reach.py` tells which of them could touch the window,
`series.py` expands those, and `showing.py` says which instances are busy. Damage in the others is
only reported. `busy.py` puts it all together.
"""

from accord.scenarios.kinds.meetings.calendars.busy import Reading, read_busy_times
from accord.scenarios.kinds.meetings.calendars.showing import Owner

__all__ = ["Owner", "Reading", "read_busy_times"]
