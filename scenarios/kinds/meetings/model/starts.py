"""The starts that a meeting's own terms allow, and the occurrences that follow from each."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, datetime
from functools import cache, cached_property, lru_cache
from itertools import groupby, islice, pairwise
from typing import TypeVar
from zoneinfo import ZoneInfo

from accord.core.primitives.domain import Domain, Span
from accord.scenarios.kinds.meetings.model.availability import seconds_in
from accord.scenarios.kinds.meetings.model.grid import grid_of, instant
from accord.scenarios.kinds.meetings.model.repeats import series_days
from accord.scenarios.kinds.meetings.problem import DAY_MINUTES, Timing, Window

Offsets = tuple[int, ...]
"""From the first start to each occurrence's, in the grid's units. Clock changes make them vary."""

Key = TypeVar("Key")


class Starts:
    """A start is that of the first occurrence."""

    def __init__(self, window: Window, timing: Timing, minutes: int) -> None:
        self._window, self._timing, self._seconds = window, timing, minutes * 60
        self._grid = grid_of(window)

    @cached_property
    def possible(self) -> Domain:
        grid, own, pin = self._grid, self._timing.window, self._timing.start
        seconds = Domain.between(grid.opens, grid.closes - 1)
        if own:
            zone = ZoneInfo(self._window.timezone)
            seconds = seconds_in([own], self._window.timezone, self._window).clipped(
                instant(own.first_day, 0, zone), instant(own.last_day, DAY_MINUTES, zone) - 1
            )
        starts = self._inside(seconds)
        if pin:
            value = grid.value(pin)
            starts &= Domain.of([] if value is None else [value])
        return starts

    def within(self, seconds: Domain, pause_minutes: int = 0) -> Domain:
        """The possible starts that keep the occurrences inside these seconds, and so far apart."""
        return self._inside(seconds, pause_minutes) & self.possible

    def offsets(self, value: int) -> Offsets:
        if self._timing.repeat is None:
            return (0,)
        return _series(self._window, self._timing).get(value, (0,))

    def occurrences(self, value: int) -> list[tuple[int, int]]:
        """The instants at which each starts and ends."""
        starts = (self._grid.start(value + offset) for offset in self.offsets(value))
        return [(start, start + self._seconds) for start in starts]

    def _inside(self, seconds: Domain, pause_minutes: int = 0) -> Domain:
        grid = self._grid
        once = grid.domain & Domain.covering(
            grid.between(first, last + 1 - self._seconds) for first, last in seconds.spans
        )
        if self._timing.repeat is None:
            return once
        apart = grid.length(self._seconds + pause_minutes * 60)
        return Domain.of(
            value
            for value, offsets in _series(self._window, self._timing).items()
            if all(value + offset in once for offset in offsets)
            and all(later - earlier >= apart for earlier, later in pairwise(offsets))
        )


@lru_cache(maxsize=256)
def starts_of(window: Window, timing: Timing, minutes: int) -> Starts:
    """Most meetings have the same terms as many others."""
    return Starts(window, timing, minutes)


def runs(values: Iterable[int], key: Callable[[int], Key]) -> Iterator[tuple[Key, Span]]:
    """The ascending values cut wherever the key changes, with the first and last of each run."""
    for found, run in groupby(values, key):
        members = list(run)
        yield found, (members[0], members[-1])


@lru_cache(maxsize=32)
def _series(window: Window, timing: Timing) -> Mapping[int, Offsets]:
    """For each value at which the repeats can begin. None may fall in an hour that is skipped."""
    assert timing.repeat
    grid, zone, bounds = grid_of(window), ZoneInfo(window.timezone), timing.window or window
    repeat, series = timing.repeat, {}

    @cache
    def later_days(first: date) -> list[date] | None:
        if not bounds.first_day <= first <= bounds.last_day:
            return None
        is_late = any(islice(series_days(repeat, first, bounds.first_day), 1, None))
        if is_late and not (repeat.times or timing.start):
            return None
        days = list(islice(series_days(repeat, first, bounds.last_day), repeat.times))
        return days[1:] if len(days) >= (repeat.times or 1) else None

    for value in grid.domain:
        first = datetime.fromtimestamp(grid.start(value), zone)
        if (days := later_days(first.date())) is None:
            continue
        # Adding to a time in a zone keeps the wall clock, and gives the first of a repeated hour.
        later = [first + (day - first.date()) for day in days]
        if all(each.timestamp() <= each.replace(fold=1).timestamp() for each in later):
            offsets = (grid.length(int(each.timestamp()) - grid.start(value)) for each in later)
            series[value] = (0, *offsets)
    return series
