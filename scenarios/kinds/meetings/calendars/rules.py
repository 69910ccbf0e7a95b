"""The clock times of a recurrence rule within a span, for a bounded amount of work.

dateutil, left to itself, walks from a rule's first start however long ago that was, and looks
until the year 9999 for the next match of a rule that has none. So it is asked only which days of
one year match, and intervals, positions and counts are applied here. A rule's past then costs
nothing, unless the rule has a COUNT.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import MAXYEAR, date, datetime, time, timedelta
from itertools import groupby

from dateutil import rrule

from accord.scenarios.kinds.meetings.calendars.components import Property
from accord.scenarios.kinds.meetings.calendars.values import DAY, Stamp, shifted, stamp_of

REPEAT_LIMIT = 20_000
STEP_LIMIT = 2_000_000

_DAY_SECONDS = 86_400
_SECONDS = {"SECONDLY": 1, "MINUTELY": 60, "HOURLY": 3600}
_FREQUENCIES = (*_SECONDS, "DAILY", "WEEKLY", "MONTHLY", "YEARLY")
_WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
_CLOCK_PARTS = (("BYHOUR", 3600, 24), ("BYMINUTE", 60, 60), ("BYSECOND", 1, 60))
_RANGES = {
    "INTERVAL": (1, 10**9),
    "COUNT": (1, 10**12),
    "BYSECOND": (0, 59),
    "BYMINUTE": (0, 59),
    "BYHOUR": (0, 23),
    "BYMONTH": (1, 12),
    "BYMONTHDAY": (-31, 31),
    "BYYEARDAY": (-366, 366),
    "BYWEEKNO": (-53, 53),
    "BYSETPOS": (-366, 366),
}


@dataclass
class Allowance:
    """What is left of the work that one file may ask for."""

    steps: int = STEP_LIMIT
    repeats: int = REPEAT_LIMIT

    def spend(self, source: Property, steps: int = 0, repeats: int = 0) -> None:
        self.steps -= steps
        self.repeats -= repeats
        if self.repeats < 0:
            raise source.error(
                f"takes the calendar past the limit of {REPEAT_LIMIT:,} repeats around the window"
            )
        if self.steps < 0:
            raise source.error(
                f"takes the calendar past the limit of {STEP_LIMIT:,} dates and times to examine"
            )


class Rule:
    def __init__(self, source: Property, allowance: Allowance) -> None:
        self._source, self._allowance = source, allowance
        parts = _parts(source)
        self._frequency = parts.pop("FREQ", "")
        if self._frequency not in _FREQUENCIES:
            raise source.error(f"needs a FREQ, one of {', '.join(_FREQUENCIES)}")
        self.until: Stamp | None = None
        if "UNTIL" in parts:
            self.until = stamp_of(source, parts.pop("UNTIL"))
        if (week_start := parts.pop("WKST", "MO")) not in _WEEKDAYS:
            raise source.error("has a WKST that is not a weekday")
        self._week_start = _WEEKDAYS.index(week_start)
        if parts.keys() & {"RSCALE", "SKIP"}:
            raise source.error(
                "has an RSCALE or a SKIP, for a calendar scale that is not supported"
            )
        days = parts.pop("BYDAY").split(",") if "BYDAY" in parts else []
        self._numbers = {name: _numbers(source, name, text) for name, text in parts.items()}
        self._weekdays = [self._weekday(day) for day in days]
        self._interval = self._numbers.get("INTERVAL", [1])[0]

    def between(self, start: datetime, first: datetime, last: datetime) -> Iterator[datetime]:
        """From `first` to `last` inclusive. The caller, who knows the zone, applies `until`."""
        counted = "COUNT" in self._numbers
        left = self._numbers["COUNT"][0] if counted else float("inf")
        first = max(first, start)
        if last < first:
            return
        for day, seconds in self._schedule(start, start if counted else first, last):
            midnight = datetime.combine(day, time())
            begun, wanted = (
                bisect_left(seconds, (moment - midnight).total_seconds())
                for moment in (start, first)
            )
            for position in range(wanted, len(seconds)):
                clock = midnight + timedelta(seconds=seconds[position])
                if clock > last or position - begun >= left:
                    return
                self._allowance.spend(self._source, repeats=1)
                yield clock
            left -= len(seconds) - begun
            if left <= 0:
                return

    def _schedule(
        self, start: datetime, first: datetime, last: datetime
    ) -> Iterator[tuple[date, Sequence[int]]]:
        """The days that match, each with its times as seconds after midnight."""
        offsets = self._offsets(start)
        # Positions count within whole periods, and a week may lie in two years.
        years = range(shifted(first, -7 * DAY).year, shifted(last, 7 * DAY).year + 1)
        days = self._days(start, years)
        if self._frequency in _SECONDS:
            yield from self._within_days(start, days, offsets)
            return
        for period, group in groupby(days, self._period):
            if (period - self._period(start)) % self._interval:
                continue
            if "BYSETPOS" not in self._numbers:
                yield from ((day, offsets) for day in group)
                continue
            matches = list(group)
            for position in self._positions(len(matches) * len(offsets)):
                yield matches[position // len(offsets)], [offsets[position % len(offsets)]]

    def _within_days(
        self, start: datetime, days: Iterator[date], offsets: list[int]
    ) -> Iterator[tuple[date, Sequence[int]]]:
        unit = _SECONDS[self._frequency]
        step = unit * self._interval
        origin = (start - datetime.min) // timedelta(seconds=unit) * unit
        if "BYSETPOS" in self._numbers:
            offsets = [offsets[position] for position in self._positions(len(offsets))]
        filters = [
            (size, count, self._numbers[name])
            for name, size, count in _CLOCK_PARTS
            if size >= unit and name in self._numbers
        ]
        by_phase: dict[int, list[int]] = {}
        for day in days:
            phase = (origin - (day - date.min).days * _DAY_SECONDS) % step
            if phase not in by_phase:
                periods: Sequence[int] = range(phase, _DAY_SECONDS, step)
                self._allowance.spend(self._source, len(periods) * (len(offsets) or 1))
                for size, count, allowed in filters:
                    periods = [second for second in periods if second // size % count in allowed]
                by_phase[phase] = [second + offset for second in periods for offset in offsets]
            yield day, by_phase[phase]

    def _days(self, start: datetime, years: range) -> Iterator[date]:
        months, month_days = self._numbers.get("BYMONTH"), self._numbers.get("BYMONTHDAY")
        year_days, weeks = self._numbers.get("BYYEARDAY"), self._numbers.get("BYWEEKNO")
        weekdays: Sequence[rrule.weekday] = self._weekdays
        if not (weekdays or month_days or year_days):
            if self._frequency == "WEEKLY" or weeks:
                weekdays = [rrule.weekday(start.weekday())]
            elif self._frequency in ("MONTHLY", "YEARLY"):
                month_days = [start.day]
                months = months or ([start.month] if self._frequency == "YEARLY" else None)
            else:
                weekdays = [rrule.weekday(day) for day in range(7)]
        if self._frequency == "MONTHLY":
            months = months or list(range(1, 13))
        # Asked for "MO,2TU" at once, dateutil gives the days that are both.
        kinds = [[day for day in weekdays if bool(day.n) is nth] for nth in (False, True)]
        for year in years:
            days = {
                match.date()
                for kind in [kind for kind in kinds if kind] or [[]]
                for match in rrule.rrule(
                    rrule.YEARLY,
                    datetime(year, 1, 1),
                    interval=MAXYEAR,
                    wkst=self._week_start,
                    bymonth=months,
                    bymonthday=month_days,
                    byyearday=year_days,
                    byweekno=weeks,
                    byweekday=kind or None,
                )
            }
            # Finding nothing takes time too.
            self._allowance.spend(self._source, max(len(days), 50))
            yield from sorted(days)

    def _offsets(self, start: datetime) -> list[int]:
        """The times within a day, or within a period that is shorter."""
        offsets = [0]
        own = (start.hour, start.minute, start.second)
        for (name, size, _), default in zip(_CLOCK_PARTS, own, strict=True):
            if size < _SECONDS.get(self._frequency, _DAY_SECONDS):
                chosen = self._numbers.get(name, [default])
                offsets = [offset + size * number for offset in offsets for number in chosen]
        self._allowance.spend(self._source, len(offsets))
        return offsets

    def _period(self, day: date) -> int:
        match self._frequency:
            case "YEARLY":
                return day.year
            case "MONTHLY":
                return day.year * 12 + day.month
            case "WEEKLY":
                return (day.toordinal() - 1 - self._week_start) // 7
        return day.toordinal()

    def _positions(self, count: int) -> list[int]:
        chosen = self._numbers["BYSETPOS"]
        self._allowance.spend(self._source, len(chosen))
        return sorted({n - 1 if n > 0 else count + n for n in chosen if abs(n) <= count})

    def _weekday(self, text: str) -> rrule.weekday:
        if match := re.fullmatch(rf"([+-]?0?[1-9]\d?)?({'|'.join(_WEEKDAYS)})", text):
            nth = int(match[1] or 0)
            most = {"MONTHLY": 5, "YEARLY": 5 if "BYMONTH" in self._numbers else 52}
            if abs(nth) <= most.get(self._frequency, 0):
                return rrule.weekday(_WEEKDAYS.index(match[2]), nth or None)
        raise self._source.error("has a BYDAY that is not a weekday, or whose number does not fit")


def _parts(source: Property) -> dict[str, str]:
    parts: dict[str, str] = {}
    for part in filter(None, "".join(source.value.upper().split()).split(";")):
        name, _, text = part.partition("=")
        if parts.setdefault(name, text) != text:
            raise source.error("gives one of its parts twice")
    # These say only what is so without them.
    defaults = {("RSCALE", "GREGORIAN"), ("SKIP", "OMIT"), ("COUNT", "-1")}
    return {
        name: text
        for name, text in parts.items()
        if (name, text) not in defaults and not name.startswith("X-")
    }


def _numbers(source: Property, name: str, text: str) -> list[int]:
    if name not in _RANGES:
        raise source.error(f"has a part that is not FREQ, UNTIL, WKST, BYDAY, {', '.join(_RANGES)}")
    least, most = _RANGES[name]
    more = r"(,[+-]?\d{1,3})*" if name.startswith("BY") else ""
    if re.fullmatch(r"[+-]?\d{1,13}" + more, text):
        numbers = sorted({int(number) for number in text.split(",")})
        if least <= numbers[0] and numbers[-1] <= most and (least == 0 or 0 not in numbers):
            return numbers
    raise source.error(f"needs {name} from {least} to {most:,}{', not 0' * (least < 0)}")
