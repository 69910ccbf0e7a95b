"""A schedule as CSV, with a row for each occurrence of a meeting."""

import csv
import io
import re
from datetime import timedelta
from zoneinfo import ZoneInfo

from accord.scenarios.kinds.meetings.export.bookings import Solution, as_text, bookings

COLUMNS = ("Meeting", "Date", "Start", "End", "Minutes", "Time zone", "Room", "Attendees")
"""Users' formulas rely on these: a new column goes at the end."""

_FORMULA = re.compile(r"\s*[-=+@\uff0d\uff1d\uff0b\uff20]")
# A spreadsheet would turn `1:1` into a time and `007` into 7. It keeps `101` as it is.
_NUMERIC = re.compile(r"(?![1-9][0-9]{0,9}$)[\s.,:/%-]*[0-9][0-9\s.,:/%-]*")


def spreadsheet(solution: Solution, timezone: str) -> str:
    stream = io.StringIO()
    stream.write("\ufeff")  # Without the mark, Excel takes UTF-8 for a code page.
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(COLUMNS)
    held = [(times, booking) for booking in bookings(solution) for times in booking.occurrences]
    for times, booking in sorted(held, key=lambda each: each[0]):
        start, end = (moment.astimezone(ZoneInfo(timezone)) for moment in times)
        minutes = (times.end - times.start) // timedelta(minutes=1)
        when = f"{start:%Y-%m-%d}", f"{start:%H:%M}", f"{end:%H:%M}", minutes, timezone
        attendees = ", ".join(booking.attendees)
        writer.writerow([_cell(booking.name), *when, _cell(booking.room or ""), _cell(attendees)])
    return stream.getvalue()


def _cell(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from working anything out."""
    text = as_text(text)
    return f"'{text}" if _FORMULA.match(text) or _NUMERIC.fullmatch(text) else text
