"""Divides an iCalendar file into components.

`icalendar.Calendar.from_ical` is not used on a whole file: it drops a broken line of an event,
reads an unknown zone as no zone, and keeps the file's zones in a cache that the process shares.
Titles and descriptions are dropped here, so no message can quote them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from accord.scenarios.kinds.meetings.calendars.components import CalendarError, Component, Property
from accord.scenarios.kinds.meetings.calendars.history import History
from accord.scenarios.kinds.meetings.calendars.values import TRAVEL
from accord.scenarios.kinds.meetings.identity import MARK

_TIMES = (
    *("DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXRULE", "EXDATE", "RECURRENCE-ID"),
    *("FREEBUSY", "TZOFFSETFROM", "TZOFFSETTO", *TRAVEL),
)
_KEPT = frozenset(
    {"BEGIN", "END", "VERSION", "CALSCALE", "METHOD", "X-WR-CALNAME", "X-WR-TIMEZONE", *_TIMES}
    | {"X-CLIPSTART", "X-CLIPEND", "TZID", "UID", "SEQUENCE", "LAST-MODIFIED", "DTSTAMP", MARK}
    | {"STATUS", "TRANSP", "ATTENDEE", "BUSYTYPE", "PRIORITY"}
    | {"X-MICROSOFT-CDO-BUSYSTATUS", "X-MICROSOFT-CDO-ALLDAYEVENT"}
)
# Where each component belongs. One that is elsewhere could hide busy time.
PARENTS = {
    **dict.fromkeys(("VEVENT", "VFREEBUSY", "VAVAILABILITY"), "VCALENDAR"),
    **dict.fromkeys(("VTIMEZONE", "VTODO", "VJOURNAL"), "VCALENDAR"),
    **dict.fromkeys(("STANDARD", "DAYLIGHT"), "VTIMEZONE"),
    "AVAILABLE": "VAVAILABILITY",
    "VCALENDAR": "",
}
# Before Python 3.11.5, a possessive group loses its place unless its last branch is `(?!)`.
_REST = r"[^\n]*+(?:\n++[ \t][^\n]*+|(?!))*+"
# Most lines are of no interest, and are passed over without a step of Python.
_NEXT_LINE = re.compile(
    rf"(?:\n|(?!(?i:{'|'.join(sorted(_KEPT))})[;:])[A-Za-z0-9-]++[;:]{_REST}|(?!))*+({_REST})"
)
_FOLD = re.compile(r"\n+[ \t]?")
# Files that were joined end to end keep their byte-order marks.
_NAME = re.compile(r"\ufeff?([A-Za-z0-9_.-]+) *(?=[;:])")
_TIME_NAME = re.compile(rf"^(?:{'|'.join(_TIMES)})|(?:{'|'.join(_TIMES)})(?=[;:])")
_STRAY = "this line is not NAME:value"
_SHORTEST_HOLE = 8


@dataclass
class Calendar:
    """One VCALENDAR. Its plain old events are in `history`, and not among the root's parts."""

    root: Component
    history: History
    harmless: list[CalendarError] = field(default_factory=list)
    """Damage that no time depends on."""

    def old_events(self, uid: str) -> Iterator[Component]:
        for text, line in self.history.events(uid):
            root = Component("VCALENDAR", 0)
            _Parser(text, date.min, line, root).read()
            yield from root.children


def calendars_in(text: str, since: date) -> list[Calendar]:
    """Events that end before `since` may be left in the history."""
    if re.match(r"\s*BEGIN *: *VCALENDAR", text, re.IGNORECASE):
        if (hole := text.find("\0" * _SHORTEST_HOLE)) >= 0:
            cause = "zero bytes have replaced a part of the file; export it again"
            raise CalendarError(text.count("\n", 0, hole) + 1, cause)
        parser = _Parser(text, since)
        parser.read()
        return parser.calendars
    if not text.strip():
        cause = "the file is empty"
    elif re.match(r"\s*<", text):
        cause = "this is a web page or XML, not a calendar; export the calendar as an .ics file"
    else:
        cause = "this is not an iCalendar file, which starts with BEGIN:VCALENDAR"
    raise CalendarError(1, cause)


class _Parser:
    def __init__(self, text: str, since: date, line: int = 1, top: Component | None = None) -> None:
        self._text, self._since, self._line = text, since, line
        self._open = [top or Component("", 0)]
        self.calendars: list[Calendar] = []

    def read(self) -> None:
        text, position, counted, last = self._text, 0, 0, ""
        while position < len(text):
            if len(self._open) == 2 and self.calendars:
                position = self.calendars[-1].history.skip(position)
            match = _NEXT_LINE.match(text, position)
            assert match
            line, begins = match[1], match.start(1)
            self._line, counted = self._line + text.count("\n", counted, begins), begins
            if line := (_FOLD.sub("", line) if "\n" in line else line).strip():
                if name := _NAME.match(line):
                    last = name[1].upper()
                    self._take(last, line[name.end() :])
                else:
                    self._take_stray(line, "" if text[position:begins].strip() else last)
                    last = ""
            position = match.end()
        if len(self._open) > 1:
            raise CalendarError(self._open[-1].line, "this BEGIN has no END: the file is cut short")

    def _take(self, name: str, rest: str, fault: str = "") -> None:
        if name not in _KEPT:
            return
        if not rest.isascii():  # a fold may have parted the bytes of one character
            rest = rest.encode(errors="surrogateescape").decode(errors="backslashreplace")
        found, inner = Property(name, self._line, rest, fault), self._open[-1]
        if name == "BEGIN":
            self._begin(found)
        elif not inner.name:
            if name in _TIMES:
                raise found.error("comes after the end of the calendar")
            self._pass_over(found.error("comes after the end of the calendar"))
        elif name == "END":
            self._end(found)
        elif inner.name == "VCALENDAR" and name in ("DTSTART", "RRULE", "FREEBUSY"):
            raise found.error("is outside any event")
        else:
            inner.add(found)

    def _take_stray(self, line: str, previous: str) -> None:
        """Most are the rest of an address or a note. Others may be, or continue, a line of time."""
        if re.match(r"(BEGIN|END)\W*V[A-Z]", line):
            raise CalendarError(self._line, f"{_STRAY}; the file is damaged")
        if "FREQ=" in line:
            self._take("RRULE", line, _STRAY)
        elif name := _TIME_NAME.search(line):
            self._take(name[0], line, _STRAY)
        elif previous in _TIMES:
            self._take(previous, line, _STRAY)
        elif re.search(r"\d{8}T\d{6}", line):
            self._take("RDATE", line, _STRAY)
        else:
            self._pass_over(CalendarError(self._line, _STRAY))

    def _begin(self, begin: Property) -> None:
        name = begin.value.upper()
        if name == self._open[-1].name == "VEVENT":
            self._end_damaged_event()
        parent = self._open[-1]
        if PARENTS.get(name, parent.name) != parent.name:
            raise CalendarError(begin.line, f"{name} is out of place: a BEGIN or END is missing")
        if name not in PARENTS and parent.name in ("", "VTIMEZONE") and not name.startswith("X-"):
            raise begin.error("opens something other than an event, free/busy time, task or zone")
        self._open.append(Component(name, begin.line))
        parent.children.append(self._open[-1])
        if name == "VCALENDAR":
            self.calendars.append(Calendar(self._open[-1], History(self._text, self._since)))

    def _end(self, end: Property) -> None:
        name, inner = end.value.upper(), self._open.pop()
        if name == inner.name:
            return
        error = end.error(f"does not match the BEGIN on line {inner.line}")
        if name == self._open[-1].name == "VEVENT":
            # What follows the BEGIN of an alarm that never ends may be the event's own.
            for found in (each for same in inner.properties.values() for each in same):
                self._open[-1].add(found)
            self._end_damaged_event()
        elif inner.name == "VCALENDAR" and name.startswith("VCALENDAR"):
            self._pass_over(error)
        elif name in PARENTS or inner.name == "VCALENDAR":
            raise error
        else:
            self._pass_over(error)

    def _end_damaged_event(self) -> None:
        self._open.pop().add(Property("DTSTART", self._line, "", "a BEGIN or END is missing"))

    def _pass_over(self, error: CalendarError) -> None:
        self.calendars[-1].harmless.append(error)
