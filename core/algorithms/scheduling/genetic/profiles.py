"""Resource profiles: the load on one resource over time, in many candidate schedules at once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from accord.core.algorithms.scheduling.layout import NEVER, Integers

# A change of load is one integer, so that sorting orders changes by time, and falls before rises.
_TIME_SHIFT = 31
_NO_CHANGE = 1 << 30


class Loads(NamedTuple):
    """One load for each of some rows. `families` matter only to a machine with set-ups."""

    rows: Integers
    durations: Integers
    demands: Integers
    families: Integers

    def only(self, chosen: NDArray[Any]) -> Loads:
        return Loads(*(each[chosen] for each in self))


def profiles_of(
    rows: int, loads: int, capacity: int, downtime: Integers, setups: Integers | None = None
) -> Profiles:
    """Profiles for `rows` candidates of up to `loads` loads. `downtime` has a row for each span.

    The last row and column of `setups` are for the beginning and the end of time. Time begins at
    `-NEVER`, so an initial set-up includes that much.
    """
    if setups is not None:
        return _SetupProfiles(rows, loads, downtime, setups)
    if capacity == 1:
        return _UnaryProfiles(rows, loads, downtime)
    return _CumulativeProfiles(rows, loads, capacity, downtime)


class Profiles(ABC):
    def __init__(self, downtime: Integers) -> None:
        self._stops, self._resumptions = np.vstack([downtime, [NEVER << 1] * 2]).T
        # The downtime before each stop, and the time of the stop on a clock that stands meanwhile.
        self._idled = np.append(0, (self._resumptions - self._stops).cumsum()[:-1])
        self._worked = self._stops - self._idled

    def earliest(self, loads: Loads, times: Integers) -> Integers:
        """For each row, the first start from its time on at which its load fits."""
        while True:
            times = self._beside_loads(loads, times)
            if len(self._stops) == 1:
                return times
            coming = self._resumptions.searchsorted(times, "right")
            is_cut = self._stops[coming] < times + loads.durations
            if not is_cut.any():
                return times
            times = np.where(is_cut, self._resumptions[coming], times)

    def earliest_with_pauses(self, loads: Loads, times: Integers) -> tuple[Integers, Integers]:
        """The starts and the ends of loads that pause over the downtime."""
        while True:
            times = self._beside_loads(loads, times)
            coming = self._resumptions.searchsorted(times, "right")
            is_down = self._stops[coming] <= times
            starts = np.where(is_down, self._resumptions[coming], times)
            worked = starts - self._idled[coming + is_down] + loads.durations
            ends = worked + self._idled[self._worked.searchsorted(worked)]
            times = self._beside_loads(loads._replace(durations=ends - starts), starts)
            if (times == starts).all():
                return starts, ends

    @abstractmethod
    def add(self, loads: Loads, starts: Integers) -> None: ...

    @abstractmethod
    def _beside_loads(self, loads: Loads, times: Integers) -> Integers: ...


class _UnaryProfiles(Profiles):
    """The gaps between the loads, in any order: a column of `opens` and `closes` for each row."""

    def __init__(self, rows: int, loads: int, downtime: Integers) -> None:
        super().__init__(downtime)
        self._opens = np.full((loads + 1, rows), NEVER)
        self._opens[0] = -NEVER
        self._closes = np.full((loads + 1, rows), NEVER)
        self._counts = np.ones(rows, np.int64)
        self._used = 1

    def add(self, loads: Loads, starts: Integers) -> None:
        if not (takes_time := loads.demands * loads.durations > 0).all():
            loads, starts = loads.only(takes_time), starts[takes_time]
        rows, ends = loads.rows, starts + loads.durations
        opens, closes = self._of(self._opens, rows), self._of(self._closes, rows)
        around = (opens <= starts) & (ends <= closes)
        split, new = around.argmax(axis=0), self._counts[rows]
        self._opens[new, rows], self._closes[new, rows] = ends, self._closes[split, rows]
        self._closes[split, rows] = starts
        self._counts[rows] = new + 1
        self._used = max(self._used, int(new.max(initial=0)) + 1)
        self._on_split(loads, split, new)

    def _beside_loads(self, loads: Loads, times: Integers) -> Integers:
        opens, closes = self._room(loads)
        starts = np.maximum(opens, times)
        found: Integers = np.where(starts + loads.durations <= closes, starts, NEVER).min(axis=0)
        return found

    def _room(self, loads: Loads) -> tuple[Integers, Integers]:
        """From when until when each gap has room for these loads."""
        return self._of(self._opens, loads.rows), self._of(self._closes, loads.rows)

    def _on_split(self, loads: Loads, split: Integers, new: Integers) -> None:
        """The loads have cut the gaps `split` short, and the gaps `new` follow them."""

    def _of(self, table: Integers, rows: Integers) -> Integers:
        return table[: self._used].take(rows, 1)


class _SetupProfiles(_UnaryProfiles):
    """Each gap has the families on its two sides, so set-ups lie between direct successors."""

    def __init__(self, rows: int, loads: int, downtime: Integers, setups: Integers) -> None:
        super().__init__(rows, loads, downtime)
        self._setups, self._size = setups.ravel(), len(setups)
        self._earlier = np.full((loads + 1, rows), self._size - 1)
        self._later = self._earlier.copy()

    def _room(self, loads: Loads) -> tuple[Integers, Integers]:
        (opens, closes), (rows, _, _, families) = super()._room(loads), loads
        into = self._setups.take(self._of(self._earlier, rows) * self._size + families)
        onward = self._setups.take(self._of(self._later, rows) + families * self._size)
        return opens + into, closes - onward

    def _on_split(self, loads: Loads, split: Integers, new: Integers) -> None:
        rows = loads.rows
        self._earlier[new, rows], self._later[new, rows] = loads.families, self._later[split, rows]
        self._later[split, rows] = loads.families


class _CumulativeProfiles(Profiles):
    """Each row has its changes of load in order."""

    def __init__(self, rows: int, loads: int, capacity: int, downtime: Integers) -> None:
        super().__init__(downtime)
        self._capacity = capacity
        self._changes = np.full((rows, 2 * loads + 1), NEVER << _TIME_SHIFT | _NO_CHANGE)
        self._counts = np.zeros(rows, np.int64)
        self._used = 0

    def add(self, loads: Loads, starts: Integers) -> None:
        rows, ends, demands = loads.rows, starts + loads.durations, loads.demands
        self._used = max(self._used, int(self._counts[rows].max()) + 2)
        changes = self._changes[rows, : self._used]
        changes[:, -2] = starts << _TIME_SHIFT | _NO_CHANGE + demands
        changes[:, -1] = ends << _TIME_SHIFT | _NO_CHANGE - demands
        changes.sort()
        self._changes[rows, : self._used] = changes
        self._counts[rows] += 2

    def _beside_loads(self, loads: Loads, times: Integers) -> Integers:
        rows, durations, demands, _ = loads
        changes = self._changes[rows, : self._used + 1]
        moments = changes >> _TIME_SHIFT
        levels = ((changes & (1 << _TIME_SHIFT) - 1) - _NO_CHANGE).cumsum(axis=1)
        is_full = levels > (self._capacity - demands)[:, None]
        is_full[:, -1] = True
        # Before each full stretch, the only start worth trying is the end of the last such one.
        starts = np.empty_like(moments)
        starts[:, 0] = times
        starts[:, 1:] = np.where(is_full[:, :-1], moments[:, 1:], -NEVER)
        np.maximum.accumulate(starts, axis=1, out=starts)
        fits = is_full & (starts + durations[:, None] <= moments)
        found: Integers = starts[np.arange(len(rows)), fits.argmax(axis=1)]
        return found
