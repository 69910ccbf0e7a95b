"""Resource profiles: the load on one resource over time, in many candidate schedules at once."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from accord.core.algorithms.scheduling.layout import NEVER, Integers

# A change of load is one integer, so that sorting orders changes by time, and falls before rises.
_TIME_SHIFT = 31
_NO_CHANGE = 1 << 30


def profiles_of(rows: int, loads: int, capacity: int, downtime: Integers) -> Profiles:
    """Profiles for `rows` candidates of up to `loads` loads. `downtime` has a row for each span."""
    if capacity == 1:
        return _UnaryProfiles(rows, loads, downtime)
    return _CumulativeProfiles(rows, loads, capacity, downtime)


class Profiles(ABC):
    def __init__(self, downtime: Integers) -> None:
        self._stops, self._resumptions = np.vstack([downtime, [NEVER << 1] * 2]).T

    def earliest(
        self, rows: Integers, times: Integers, durations: Integers, demands: Integers
    ) -> Integers:
        """For each row, the first start from its time on at which its load fits."""
        while True:
            times = self._beside_loads(rows, times, durations, demands)
            if len(self._stops) == 1:
                return times
            coming = self._resumptions.searchsorted(times, "right")
            is_cut = self._stops[coming] < times + durations
            if not is_cut.any():
                return times
            times = np.where(is_cut, self._resumptions[coming], times)

    @abstractmethod
    def add(self, rows: Integers, starts: Integers, ends: Integers, demands: Integers) -> None: ...

    @abstractmethod
    def _beside_loads(
        self, rows: Integers, times: Integers, durations: Integers, demands: Integers
    ) -> Integers: ...


class _UnaryProfiles(Profiles):
    """The gaps between the loads, in any order: a column of `opens` and `closes` for each row."""

    def __init__(self, rows: int, loads: int, downtime: Integers) -> None:
        super().__init__(downtime)
        self._opens = np.full((loads + 1, rows), NEVER)
        self._opens[0] = -NEVER
        self._closes = np.full((loads + 1, rows), NEVER)
        self._counts = np.ones(rows, np.int64)
        self._used = 1

    def add(self, rows: Integers, starts: Integers, ends: Integers, demands: Integers) -> None:
        if not (takes_time := demands * (ends - starts) > 0).all():
            rows, starts, ends = rows[takes_time], starts[takes_time], ends[takes_time]
        opens, closes = self._gaps(rows)
        around = (opens <= starts) & (ends <= closes)
        split, new = around.argmax(axis=0), self._counts[rows]
        self._opens[new, rows], self._closes[new, rows] = ends, self._closes[split, rows]
        self._closes[split, rows] = starts
        self._counts[rows] = new + 1
        self._used = max(self._used, int(new.max(initial=0)) + 1)

    def _beside_loads(
        self, rows: Integers, times: Integers, durations: Integers, demands: Integers
    ) -> Integers:
        opens, closes = self._gaps(rows)
        starts = np.maximum(opens, times)
        found: Integers = np.where(starts + durations <= closes, starts, NEVER).min(axis=0)
        return found

    def _gaps(self, rows: Integers) -> tuple[Integers, Integers]:
        return self._opens[: self._used].take(rows, 1), self._closes[: self._used].take(rows, 1)


class _CumulativeProfiles(Profiles):
    """Each row has its changes of load in order."""

    def __init__(self, rows: int, loads: int, capacity: int, downtime: Integers) -> None:
        super().__init__(downtime)
        self._capacity = capacity
        self._changes = np.full((rows, 2 * loads + 1), NEVER << _TIME_SHIFT | _NO_CHANGE)
        self._counts = np.zeros(rows, np.int64)
        self._used = 0

    def add(self, rows: Integers, starts: Integers, ends: Integers, demands: Integers) -> None:
        self._used = max(self._used, int(self._counts[rows].max()) + 2)
        changes = self._changes[rows, : self._used]
        changes[:, -2] = starts << _TIME_SHIFT | _NO_CHANGE + demands
        changes[:, -1] = ends << _TIME_SHIFT | _NO_CHANGE - demands
        changes.sort()
        self._changes[rows, : self._used] = changes
        self._counts[rows] += 2

    def _beside_loads(
        self, rows: Integers, times: Integers, durations: Integers, demands: Integers
    ) -> Integers:
        changes = self._changes[rows, : self._used + 1]
        moments = changes >> _TIME_SHIFT
        loads = ((changes & (1 << _TIME_SHIFT) - 1) - _NO_CHANGE).cumsum(axis=1)
        is_full = loads > (self._capacity - demands)[:, None]
        is_full[:, -1] = True
        # Before each full stretch, the only start worth trying is the end of the last such one.
        starts = np.empty_like(moments)
        starts[:, 0] = times
        starts[:, 1:] = np.where(is_full[:, :-1], moments[:, 1:], -NEVER)
        np.maximum.accumulate(starts, axis=1, out=starts)
        fits = is_full & (starts + durations[:, None] <= moments)
        found: Integers = starts[np.arange(len(rows)), fits.argmax(axis=1)]
        return found
