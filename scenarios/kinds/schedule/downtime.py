"""When a resource does nothing."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from accord.core.primitives.domain import Domain
from accord.scenarios.record import Record

RECURRENCE_LIMIT = 20_000


class Downtime(Record):
    """From `start` until just before `end`, or for good, and again `every` so often."""

    start: int
    end: int | None = None
    every: int | None = None

    def cuts(self, start: int, end: int) -> bool:
        """Whether work from `start` until just before `end` would run into it."""
        if start >= end or self.end is None:
            return max(start, self.start) < end
        over = max(0, (start - self.end) // self.every + 1) * self.every if self.every else 0
        return self.start + over < end and start < self.end + over

    def spans(self, until: int) -> Iterator[tuple[int, int]]:
        """Its first and last moments, each time that it begins before `until`."""
        length = until if self.end is None else self.end - self.start
        for start in range(self.start, until, self.every or until):
            yield start, min(start + length, until) - 1


def idle_times(downtime: Iterable[Downtime], until: int) -> Domain:
    return Domain.covering(span for each in downtime for span in each.spans(until))


def barred_starts(idle: Domain, duration: int) -> Domain:
    """Those from which work of a positive duration would run into idle time."""
    return Domain.covering((first - duration + 1, last) for first, last in idle.spans)


class Stretch(NamedTuple):
    """Work that pauses and starts from `first` to `last` ends `length` after its start."""

    first: int
    last: int
    length: int


def stretches(idle: Domain, duration: int, until: int) -> Iterator[Stretch]:
    """All starts from which work of a positive duration, pausing while idle, ends by `until`."""
    windows = (Domain.between(0, until - 1) - idle).spans
    done = [0, *accumulate(last - first + 1 for first, last in windows)]
    for i, (start, last) in enumerate(windows):
        while start <= last:
            work = done[i] + start - windows[i][0] + duration
            if (j := bisect_left(done, work) - 1) == len(windows):
                return
            latest = min(last, start + done[j + 1] - work)
            yield Stretch(start, latest, windows[j][0] + work - done[j] - start)
            start = latest + 1
