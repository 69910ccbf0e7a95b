"""Durations, hours, days, zones and busy times, as people type them."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from fractions import Fraction
from zoneinfo import ZoneInfo, available_timezones

from accord.core.wording import quoted, suggestion
from accord.scenarios.kinds.meetings.problem import (
    WEEKDAYS,
    WHOLE_DAY,
    YEARS,
    Busy,
    Period,
    Weekday,
)
from accord.scenarios.reading.node import Node
from accord.scenarios.reading.spelling import folded

_DASH = r" ?(?:[-\u2013\u2014]|\.\.| to ) ?"
_MINUTES = r"(?:m|mins?|minutes?)"
_DURATION = re.compile(
    rf"(?P<hours>\d{{1,6}}(?:\.\d{{1,4}})?) ?(?:h|hrs?|hours?)(?: ?(?P<past>\d\d?) ?{_MINUTES}?)?"
    rf"|(?P<minutes>\d{{1,8}}) ?{_MINUTES}"
)
_CLOCK = re.compile(r"(\d\d?)(?:[:.]([0-5]\d)(?::00)?)? ?(am|pm)?")
_DATE = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)")
_MOMENT = re.compile(
    r"(?:(?P<day>\d{4}-\d\d?-\d\d?)[t ])?(?P<hour>\d\d?):(?P<minute>[0-5]\d)"
    r"(?::(?P<second>[0-5]\d(?:\.\d{1,9})?))?"
    r" ?(?P<offset>z|(?P<sign>[-+])(?P<hours>[01]\d)(?::?(?P<minutes>[0-5]\d))?)?"
)
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPAN = re.compile(r"\S+ (\d\d?:\d\d) ?-(\d\d:\d\d)")
_US_ZONES = {
    "est": "America/New_York",
    "cst": "America/Chicago",
    "mst": "America/Denver",
    "pst": "America/Los_Angeles",
}


def _words(node: Node, what: str) -> str:
    return folded(node.text(what))


def several(node: Node) -> list[Node]:
    """The items of a list, or the one value that stands for a list."""
    if isinstance(node.content, list):
        return node.content
    return [] if node.is_null else [node]


def bounded(node: Node, what: str, most: int) -> int:
    if not 1 <= (number := node.integer(what)) <= most:
        raise node.error(f"{what} is {number}, but must be from 1 to {most:,}")
    return number


def labels(node: Node, what: str) -> tuple[str, ...]:
    """Words that are compared without regard to case, such as equipment."""
    words = [_words(item, what) for item in several(node)]
    if not isinstance(node.content, list):
        words = [word.strip() for text in words for word in text.split(",") if word.strip()]
    return tuple(dict.fromkeys(words))


def minutes(node: Node, what: str, most: int, least: int = 1) -> int:
    words = _words(node, what)
    match = _DURATION.fullmatch("0m" if words == "0" else words)
    if not match:
        raise node.error(f"{what} is {quoted(node.content)}; write it like 30m, 1h or 1h30")
    in_hours = Fraction(match["hours"]) * 60 if match["hours"] else 0
    total = in_hours + int(match["past"] or match["minutes"] or 0)
    if total.denominator != 1 or not least <= total <= most:
        raise node.error(
            f"{what} is {quoted(node.content)},"
            f" but must be whole minutes from {least}m to {most // 60}h"
        )
    return int(total)


def hours(node: Node) -> tuple[str, str]:
    parts = re.split(_DASH, _words(node, "hours"))
    clocks = [_clock(part) for part in parts]
    if len(clocks) != 2 or clocks[0] is None or clocks[1] is None:
        raise node.error(f"hours are {quoted(node.content)}; write them like 09:00-17:00")
    begin, end = clocks[0], clocks[1]
    # `1-5pm` is an afternoon, while `9-5pm` starts in the morning.
    if parts[1].endswith("pm") and not parts[0].startswith("0"):
        afternoon = _clock(f"{parts[0]}pm")
        if afternoon and begin < afternoon < end:
            raise node.error(f"hours {quoted(node.content)} need am or pm after their start too")
    if end == "00:00" != begin:
        end = "24:00"
    if end <= begin:
        hint = ""
        if not parts[1].endswith("m") and end < "12:00" and begin < (later := after_noon(end)):
            hint = f" (did you mean {begin}-{later}?)".replace(":00", "").replace(" 0", " ")
        raise node.error(
            f"hours {quoted(node.content)} must end after they start, on the same day{hint}"
        )
    return begin, end


def after_noon(clock: str) -> str:
    """A morning's time as if it had `pm` after it. A later one stays."""
    return f"{int(clock[:2]) + 12}{clock[2:]}" if clock < "12:00" else clock


def _clock(text: str) -> str | None:
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour = int(match[1])
    if match[3]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match[3] == "pm" else 0)
    clock = f"{hour:02}:{int(match[2] or 0):02}"
    return clock if clock <= "24:00" else None


def weekdays(node: Node) -> tuple[Weekday, ...]:
    """Days and ranges of days, in a list or between commas. A range may run over Sunday."""
    chosen: set[int] = set()
    for item in node.content if isinstance(node.content, list) else [node]:
        for part in _words(item, "days").split(","):
            ends = [_weekday(item, word) for word in re.split(_DASH, part.strip(), maxsplit=1)]
            chosen.update((ends[0] + i) % 7 for i in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(WEEKDAYS[day] for day in sorted(chosen))


def _weekday(node: Node, word: str) -> int:
    for number, name in enumerate(_DAY_NAMES):
        if len(word) >= 2 and name.startswith(word):
            return number
    hint = suggestion(word, _DAY_NAMES) or "; write days like mon-fri or [mon, wed]"
    raise node.error(f"unknown day {quoted(word)}{hint}")


def periods(node: Node, what: str) -> tuple[Period, ...]:
    """Each is days, hours, or days and then hours: `fri`, `12:00-13:00`, `mon-wed 9-10`."""
    found = []
    for item in several(node):
        days, *clocks = re.split(r"(?=\d)", _words(item, what), maxsplit=1)
        days = days.strip(" ,:")
        found.append(
            Period(
                days=weekdays(replace(item, content=days)) if days else WEEKDAYS,
                hours=hours(replace(item, content=clocks[0])) if clocks else WHOLE_DAY,
            )
        )
    return tuple(found)


def zone_name(node: Node) -> str:
    name = node.text("timezone").strip()
    # The database has EST and MST, but without the daylight saving that people expect of them.
    if city := _US_ZONES.get(name.lower()):
        raise node.error(f"time zone {quoted(name)} is ambiguous; use a name like {city}")
    # `localtime` is in some systems' databases, and would differ from agent to agent.
    if name.lower() != "localtime":
        try:
            return ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            pass
    known = sorted(available_timezones() - {"localtime"})
    for candidate in known:
        if candidate.lower() == name.lower():
            return candidate
    # The nearest spelling of an abbreviation or an offset is another zone altogether.
    places = [each for each in known if "/" in each and not each.startswith("Etc/")]
    city_part = f"/{name.lower().replace(' ', '_')}"
    meant = next((each for each in places if each.lower().endswith(city_part)), name)
    hint = suggestion(meant, places) or "; use a name like Europe/Berlin"
    raise node.error(f"unknown time zone {quoted(name)}{hint}")


def day(node: Node, what: str) -> date:
    return _date(node, _words(node, what))


def _date(node: Node, text: str) -> date:
    if not (match := _DATE.fullmatch(text)):
        raise node.error(f"{quoted(node.content)} is not a date like 2027-03-01")
    if int(match[1]) not in YEARS:
        raise node.error(f"the year of {text} is not from {YEARS[0]} to {YEARS[-1]}")
    try:
        return date(*map(int, match.groups()))
    except ValueError:
        raise node.error(f"there is no day {text}") from None


class BusyReader:
    """The people of one file are busy at much the same times, so each spelling is read once."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, ZoneInfo], Busy] = {}

    def read(self, node: Node, zone: ZoneInfo) -> Busy:
        key = node.text("a busy time"), zone
        if (found := self._known.get(key)) is None:
            found = self._known[key] = busy(node, zone)
        return found


def busy(node: Node, zone: ZoneInfo) -> Busy:
    """`START/END`, where a date alone is that whole day, and a time alone is on the start's day."""
    text = _words(node, "a busy time")
    first, slash, last = (part.strip() for part in text.partition("/"))
    if not slash and _DATE.fullmatch(first):
        last = first
    start = _moment(node, first, zone, None)
    end = _moment(node, last, zone, start)
    start, end = _at_fixed_offset(start), _at_fixed_offset(end)
    if end <= start:
        raise node.error(f"busy time {quoted(node.content)} must end after it starts")
    return Busy(start=start, end=end)


def pinned_start(node: Node, zone: ZoneInfo, what: str) -> datetime:
    text = _words(node, what)
    match = _MOMENT.fullmatch(text)
    if not (match and match["day"] and int(match["hour"]) < 24):
        raise node.error(f"{what} is {quoted(node.content)}; write it like 2027-03-01T10:00")
    if (span := _SPAN.fullmatch(text)) and span[1].zfill(5) < span[2]:
        raise node.error(
            f"{what} is {quoted(node.content)}; leave out the end or,"
            f" if -{span[2]} is an offset from UTC, put a T between date and time"
        )
    return _at_fixed_offset(_moment(node, text, zone, None))


def _at_fixed_offset(moment: datetime) -> datetime:
    return moment.replace(tzinfo=timezone(moment.utcoffset() or timedelta()))


def _moment(node: Node, text: str, zone: tzinfo, start: datetime | None) -> datetime:
    """The start of a busy time or, given that, its end."""
    if _DATE.fullmatch(text):
        return datetime.combine(_date(node, text), time(), zone) + timedelta(days=bool(start))
    match = _MOMENT.fullmatch(text)
    if match and match["day"]:
        midnight = datetime.combine(_date(node, match["day"]), time(), zone)
    elif match and start:
        midnight = datetime.combine(start.date(), time(), start.tzinfo)
    else:
        raise node.error(
            f"busy time {quoted(node.content)} is not like 2027-03-01T09:00/2027-03-01T10:30"
        )
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        midnight = midnight.replace(tzinfo=timezone(-offset if match["sign"] == "-" else offset))
    elif match["offset"]:
        midnight = midnight.replace(tzinfo=UTC)
    clock = timedelta(
        hours=int(match["hour"]), minutes=int(match["minute"]), seconds=float(match["second"] or 0)
    )
    if clock > timedelta(days=1):
        raise node.error(f"busy time {quoted(node.content)} has a time after 24:00")
    return midnight + clock
