"""The components of an iCalendar file, with the lines that bear on time and their numbers.

`icalendar.Calendar.from_ical` is not used on a whole file: it drops a broken line of an event,
reads an unknown zone as no zone, and keeps the file's zones in a cache that the process shares.
Titles and descriptions are dropped here, so no message can quote them.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from icalendar.parser import Contentline

_KEPT = frozenset(
    {"BEGIN", "END", "VERSION", "CALSCALE", "METHOD", "X-WR-CALNAME", "X-WR-TIMEZONE"}
    | {"TZID", "TZOFFSETFROM", "TZOFFSETTO", "UID", "SEQUENCE", "RECURRENCE-ID"}
    | {"DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXRULE", "EXDATE", "FREEBUSY"}
    | {"STATUS", "TRANSP", "ATTENDEE", "X-MICROSOFT-CDO-BUSYSTATUS"}
)
# Where each component belongs. One that is elsewhere, or misspelt, could hide busy time.
_PARENTS = {
    **dict.fromkeys(("VEVENT", "VFREEBUSY", "VTIMEZONE", "VTODO", "VJOURNAL"), "VCALENDAR"),
    **dict.fromkeys(("STANDARD", "DAYLIGHT"), "VTIMEZONE"),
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
_HEAD = re.compile(r'(?:[^":]|"[^"]*"|(?!))*+:')


class CalendarError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        self.line, self.cause = line, cause


class Property(NamedTuple):
    name: str
    line: int
    text: str
    """From the end of the name to the end of the line."""

    @property
    def value(self) -> str:
        return self.text[len(self._head()) :].strip()

    def parameter(self, name: str) -> str:
        """Empty if there is none."""
        try:
            return _parameters(self._head()).get(name, "")
        except ValueError:
            raise self.error("has parameters that cannot be read") from None

    def error(self, cause: str) -> CalendarError:
        return CalendarError(self.line, f"{self.name} {cause}")

    def _head(self) -> str:
        if not (head := _HEAD.match(self.text)):
            raise self.error("has no value: a colon or a closing quote is missing")
        return head[0]


@dataclass(slots=True)
class Component:
    name: str
    line: int
    properties: list[Property] = field(default_factory=list)
    children: list["Component"] = field(default_factory=list)

    def all(self, name: str) -> list[Property]:
        return [found for found in self.properties if found.name == name]

    def one(self, name: str) -> Property | None:
        found = self.all(name)
        for other in found[1:]:
            if other.text != found[0].text:
                raise other.error(f"contradicts the one on line {found[0].line}")
        return found[0] if found else None

    def required(self, name: str) -> Property:
        if not (found := self.one(name)):
            raise CalendarError(self.line, f"this {self.name} has no {name}")
        return found

    def value(self, name: str) -> str:
        """Empty if there is none."""
        return found.value if (found := self.one(name)) else ""

    def parts(self, name: str) -> list["Component"]:
        return [child for child in self.children if child.name == name]


def calendars_in(text: str) -> list[Component]:
    _check_beginning(text)
    stack = [Component("", 0)]
    for found in _properties(text):
        inner = stack[-1]
        if found.name == "BEGIN":
            stack.append(_begun(found, inner))
            inner.children.append(stack[-1])
        elif not inner.name:
            raise found.error("comes after the end of the calendar")
        elif found.name == "END":
            if found.value.upper() != stack.pop().name:
                raise found.error(f"does not match the BEGIN on line {inner.line}")
        elif inner.name == "VCALENDAR" and found.name in ("DTSTART", "RRULE", "FREEBUSY"):
            raise found.error("is outside any event")
        else:
            inner.properties.append(found)
    if len(stack) > 1:
        raise CalendarError(stack[-1].line, "this BEGIN has no END: the file is cut short")
    return stack[0].children


def _check_beginning(text: str) -> None:
    if re.match(r"\s*BEGIN *: *VCALENDAR", text, re.IGNORECASE):
        return
    if not text.strip():
        cause = "the file is empty"
    elif re.match(r"\s*<", text):
        cause = "this is a web page or XML, not a calendar; export the calendar as an .ics file"
    else:
        cause = "this is not an iCalendar file, which starts with BEGIN:VCALENDAR"
    raise CalendarError(1, cause)


def _begun(begin: Property, parent: Component) -> Component:
    name = begin.value.upper()
    if name in _PARENTS:
        if _PARENTS[name] != parent.name:
            raise CalendarError(begin.line, f"{name} is out of place: a BEGIN or END is missing")
    elif parent.name in ("", "VCALENDAR", "VTIMEZONE") and not name.startswith("X-"):
        raise begin.error("opens something other than an event, free/busy time, task or zone")
    return Component(name, begin.line)


def _properties(text: str) -> Iterator[Property]:
    number, counted = 1, 0
    for match in _NEXT_LINE.finditer(text):
        line, position = match[1], match.start(1)
        number, counted = number + text.count("\n", counted, position), position
        if not (line := (_FOLD.sub("", line) if "\n" in line else line).strip()):
            continue
        if not (start := _NAME.match(line)):
            cause = "this line is not NAME:value; the file is damaged or cut short"
            raise CalendarError(number, cause)
        if (name := start[1].upper()) in _KEPT:
            rest = line[start.end() :]
            if not rest.isascii():  # a fold may have parted the bytes of one character
                rest = rest.encode(errors="surrogateescape").decode(errors="backslashreplace")
            yield Property(sys.intern(name), number, rest)


@lru_cache(maxsize=256)
def _parameters(head: str) -> dict[str, str]:
    _, parameters, _ = Contentline(f"X{head}").parts()
    # A zone's name may hold commas that its writer did not quote.
    return {
        name: (value if isinstance(value, str) else ",".join(value)).strip()
        for name, value in parameters.items()
    }
