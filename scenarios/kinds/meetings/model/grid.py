"""The possible starts of meetings, and the integers that stand for them.

An instant is a POSIX time in seconds. A value counts units of elapsed time from the first start,
so differences of values are true durations also across a change of daylight saving. The unit is
the largest that puts every start on a whole value: the slot, unless the slot does not divide the
day or the clocks' change.
"""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from math import gcd
from zoneinfo import ZoneInfo

from accord.core.primitives.domain import Domain, Span
from accord.scenarios.kinds.meetings.problem import DAY_MINUTES, SLOT_LIMIT, Window


def instant(day: date, minute: int, zone: ZoneInfo) -> int:
    """When the zone's clocks show that minute of the day; the first time, if they do twice."""
    return int((datetime.combine(day, time(), zone) + timedelta(minutes=minute)).timestamp())


def days(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


class Grid:
    """The same for all agents, since it depends on the window alone."""

    def __init__(self, window: Window) -> None:
        self._zone = zone = ZoneInfo(window.timezone)
        self.opens = instant(window.first_day, 0, zone)
        self.closes = instant(window.last_day, DAY_MINUTES, zone)
        # Should the clocks skip every start, the one left is outside the window and fits nothing.
        self._starts = sorted(set(_starts(window, zone))) or [self.closes]
        self._origin = self._starts[0]
        offsets = [start - self._origin for start in self._starts]
        self._unit = gcd(*offsets) or window.slot_minutes * 60
        self.domain = Domain.of(offset // self._unit for offset in offsets)
        self.spell = lru_cache(maxsize=SLOT_LIMIT)(self._spell)

    def start(self, value: int) -> int:
        return self._origin + value * self._unit

    def _spell(self, value: int) -> str:
        return f"{datetime.fromtimestamp(self.start(value), self._zone):%a %d %b %H:%M}"

    def length(self, seconds: int) -> int:
        """In units, rounded up, which loses nothing because the next start is a whole value."""
        return -(-seconds // self._unit)

    def between(self, earliest: int, latest: int) -> Span:
        """The values of the instants from `earliest` to `latest`."""
        return self.length(earliest - self._origin), (latest - self._origin) // self._unit

    def value(self, moment: datetime) -> int | None:
        """None for a time between two values."""
        _, value = self.between(0, int(moment.timestamp()))
        return value if self.start(value) == moment.timestamp() else None

    def slot_start(self, moment: int) -> int:
        """The start of the slot that holds the instant, or the instant itself if none does."""
        if not self._origin <= moment < self.closes:
            return moment
        return self._starts[bisect_right(self._starts, moment) - 1]


@lru_cache(maxsize=4)
def grid_of(window: Window) -> Grid:
    """Hundreds of agents may share a process, and one grid."""
    return Grid(window)


def _starts(window: Window, zone: ZoneInfo) -> Iterator[int]:
    first = (window.anchor.hour * 60 + window.anchor.minute) % window.slot_minutes
    for day in days(window.first_day, window.last_day):
        for minute in range(first, DAY_MINUTES, window.slot_minutes):
            clock = datetime.combine(day, time(minute // 60, minute % 60), zone)
            earlier, later = clock.timestamp(), clock.replace(fold=1).timestamp()
            # The two differ where clocks change: a repeated time in order, a skipped one reversed.
            if earlier <= later:
                yield from (int(earlier), int(later))
