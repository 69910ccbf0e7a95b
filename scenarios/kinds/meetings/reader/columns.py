"""Which of a meeting's keys each heading of a meeting list stands for."""

import logging
import re
from difflib import get_close_matches
from typing import NamedTuple

from accord.core.wording import printable, quoted
from accord.scenarios.reading.spelling import folded
from accord.scenarios.reading.table import Row
from accord.scenarios.reading.text import TextFile

_HEADINGS = {
    "meeting": "name, title, subject, topic, event, meetings, meeting name, meeting title",
    "duration": "length",
    "attendees": "attendee, participants, participant, people, who, invitees, required, "
    "required attendees, required participants",
    "optional": "optional attendees, optional attendee, optional participants",
    "one of": "any of, either",
    "room": "rooms, meeting room",
    "equipment": "needs",
    "place": "site",
    "location": "where",
    "from": "earliest, not before, first day, window from, window start",
    "to": "until, latest, not after, last day, deadline, window to, window end",
    "days": "day, weekday, weekdays, window days",
    "hours": "window hours, time of day",
    "date": "start date",
    "start": "time, start time, pin, pinned, pinned at, fixed, when",
    "repeat": "repeats, recurrence, recurring, frequency, every, weekly",
    "times": "occurrences, repeat times",
    "after": "follows",
    "min gap": "gap, minimum gap",
    "max gap": "maximum gap",
    "priority": "prio",
    "notes": "note, comment, comments, description, remarks, agenda",
}
_KEYS = {word: key for key, words in _HEADINGS.items() for word in (key, *words.split(", "))}
_REPEATABLE = ("attendees", "optional", "one of", "notes")
_TIMED = ("duration", "min gap", "max gap")
_UNIT = re.compile(r"(.*?)(?: in)? ?\b(?:(m|mins?|minutes)|h|hrs?|hours|h mm|hh mm)")
_REFUSED = {
    **dict.fromkeys(("time zone", "timezone"), "times are in the zone of the meetings file"),
    **dict.fromkeys(("end", "end time", "end date"), "give 'duration', or 'to' for a last day"),
    "window": "use the columns 'from', 'to', 'days' and 'hours'",
    "before": "name this meeting in the later one's 'after'",
}

_log = logging.getLogger(__name__)


class Column(NamedTuple):
    position: int
    key: str
    unit: str | None = None


def is_heading(text: str) -> bool:
    return _column(0, text) is not None


def columns_of(file: TextFile, header: Row) -> list[Column]:
    """The known columns. Others are passed over with a warning, unless they look misspelt."""
    found = [column for each in enumerate(header.cells) if (column := _column(*each))]
    if all(column.key != "duration" for column in found):
        found = [Column(c.position, "duration", "h") if c.key == "hours" else c for c in found]
    first: dict[str, Column] = {}
    for column in found:
        if first.setdefault(column.key, column) != column and column.key not in _REPEATABLE:
            one, other = (quoted(header.cells[c.position]) for c in (first[column.key], column))
            cause = f"the columns {one} and {other} both give '{column.key}'; keep one"
            raise file.error(cause, header.line)
    unknown = [heading for heading in header.cells if heading and not is_heading(heading)]
    for heading in unknown:
        if advice := _REFUSED.get(_words(heading)):
            raise file.error(f"unknown column {quoted(heading)}; {advice}", header.line)
        if close := _resembled(_words(heading)):
            cause = f"unknown column {quoted(heading)} (did you mean {quoted(close)}?)"
            raise file.error(f"{cause}; call it 'notes' to have it ignored", header.line)
    for needed in (["meeting"], ["duration"], ["attendees", "one of"]):
        if not first.keys() & needed:
            raise file.error(f"the header needs a column '{needed[0]}'", header.line)
    for heading in unknown:
        _log.warning("%s: the column %s is ignored", printable(file.name), quoted(heading))
    return found


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(heading[:200]).replace("(s)", "s")))


def _column(position: int, heading: str) -> Column | None:
    words = _words(heading)
    if key := _KEYS.get(words):
        return Column(position, key)
    if (key := _KEYS.get(words.rstrip("0123456789 "))) in _REPEATABLE:
        return Column(position, key)
    if match := _UNIT.fullmatch(words):
        key = _KEYS.get(match[1]) if match[1] not in ("", "time") else "duration"
        if key in _TIMED:
            return Column(position, key, "m" if match[2] else "h")
    return None


def _resembled(words: str) -> str | None:
    meant = [word for word, key in _KEYS.items() if key != "notes"]
    for candidate in (words, words.partition(" ")[0]):
        # Two swapped letters leave little of a short word for difflib to match.
        swapped = [word for word in meant if sorted(word) == sorted(candidate)]
        if close := swapped or get_close_matches(candidate, meant, n=1, cutoff=0.75):
            return close[0]
    return None
