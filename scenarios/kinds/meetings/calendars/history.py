"""The plain events and series that ended long before the window, which are most of a large export.

One pattern recognises such an event, so that it need not be parsed. Whatever is unusual or damaged
fails the pattern. An old event still matters if it shares its UID with a later one, as a newer
revision or an exception does, so its place is kept.
"""

import re
from collections.abc import Iterator
from datetime import date

from accord.scenarios.kinds.meetings.calendars.reach import days_for_count

_DAY = r"[12]\d{3}(?!02[23][09]|0231|0[469]31|1131)(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
_STAMP = rf"{_DAY}(?:T(?:[01]\d|2[0-3])[0-5]\d[0-5]\dZ?)?"
_SPECIAL = "BEGIN|END|UID|DTSTART|DTEND|DURATION|RECURRENCE-ID|RRULE|RDATE|EXRULE|EXDATE"
_WEEKDAY = "(?:MO|TU|WE|TH|FR|SA|SU)"
_RULE = (
    rf"FREQ=(?:DAILY|WEEKLY|MONTHLY|YEARLY)(?:;(?:UNTIL={_STAMP}|(?:COUNT|INTERVAL)=[1-9]\d{{0,3}}"
    rf"|WKST={_WEEKDAY}|BYDAY={_WEEKDAY}(?:,{_WEEKDAY})*))*"
)
_LINE = r"[A-Z0-9-]++[;:].*+\n(?:[ \t].*+\n|(?!))*+"


def _once(name: str, group: str, number: int) -> str:
    """A pattern can ask whether a later group has matched only by that group's number."""
    parameters = r"(?:;TZID=[^\n;:]++|;VALUE=DATE|)"
    return rf"{name}(?({number})(?!))(?P<{group}_as>{parameters}):(?P<{group}>{_STAMP})\n"


_PLAIN_EVENT = re.compile(
    r"\n*+(?P<event>)BEGIN:VEVENT\n(?:"
    rf"(?:(?!(?:{_SPECIAL})[;:]|X-APPLE-TRAVEL-RETURN){_LINE}|(?!))++"
    r"|UID:(?(2)(?!))(?P<uid>.*+(?:\n[ \t].*+|(?!))*+)\n"
    rf"|{_once('DTSTART', 'start', 3)}|{_once('DTEND', 'end', 5)}"
    rf"|{_once('RECURRENCE-ID', 'original', 7)}"
    rf"|RRULE:(?(9)(?!))(?P<rule>{_RULE})\n|EXDATE(?:;TZID=[^\n;:]++|;VALUE=DATE|):{_STAMP}\n"
    r"|DURATION:PT(?=\d)(?:\d{1,2}H)?(?:\d{1,3}M)?(?:0S)?\n"
    rf"|BEGIN:VALARM\n(?:(?!BEGIN|END){_LINE}|(?!))*+END:VALARM\n"
    r")*END:VEVENT(?=\n[^ \t])",
    re.ASCII,
)
_FOLD = re.compile(r"\n[ \t]")
_LONGEST_DURATION_DAYS = 5


class History:
    def __init__(self, text: str, since: date) -> None:
        self._text = text
        self._last = date.fromordinal(max(since.toordinal() - _LONGEST_DURATION_DAYS, 1))
        self._before = self._last.isoformat().replace("-", "")
        self._seen_zones: set[tuple[str, ...]] = set()
        self.places: dict[str | int, int] = {}
        """Where the last event of each UID begins. One without a UID is under that position."""
        self._earlier: dict[int, int] = {}
        """Leads from each place to the one before it. Lists would keep the collector busy."""
        self._line_numbers = [1]

    def skip(self, position: int) -> int:
        """The position after the plain old events that begin there."""
        text, before, places = self._text, self._before, self.places
        while match := _PLAIN_EVENT.match(text, position):
            _, uid, start_as, start, end_as, end, original_as, original, rule = match.groups()
            end = end or start
            if not (start and start <= end < before and (original or "") < before):
                break
            if rule and not (start[:8] == end[:8] and self._has_ended(rule, start)):
                break
            zones = start_as, end_as, original_as
            if zones not in self._seen_zones:  # It is parsed, so that an unknown zone is noticed.
                self._seen_zones.add(zones)
                break
            begins, position = match.start(1), match.end()
            key = uid and (_FOLD.sub("", uid) if "\n" in uid else uid).strip()
            if key in places:
                self._earlier[begins] = places[key]
            places[key or begins] = begins
        return position

    def _has_ended(self, rule: str, start: str) -> bool:
        pairs = [part.split("=") for part in rule.split(";")]
        if len(parts := dict(pairs)) < len(pairs):
            return False
        if "UNTIL" in parts:
            return parts["UNTIL"] < self._before
        days = days_for_count(parts)
        return days is not None and days < (self._last - date.fromisoformat(start[:8])).days

    def events(self, uid: str) -> Iterator[tuple[str, int]]:
        """The text and the line number of each."""
        begins = self.places.get(uid)
        while begins is not None:
            match = _PLAIN_EVENT.match(self._text, begins)
            assert match
            yield match[0], self._line_at(begins)
            begins = self._earlier.get(begins)

    def _line_at(self, position: int) -> int:
        """The number at every so many characters is kept, so that no part is counted often."""
        numbers, step = self._line_numbers, 4096
        for block in range(len(numbers), position // step + 1):
            numbers.append(numbers[-1] + self._text.count("\n", (block - 1) * step, block * step))
        return numbers[position // step] + self._text.count("\n", position // step * step, position)
