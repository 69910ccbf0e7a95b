"""One robot's copy of the paths that all robots have announced."""

from __future__ import annotations

import hashlib
import sys
from array import array
from collections.abc import Mapping, Sequence

import numpy as np

from accord.core.algorithms.routing.grid import NOWHERE, Path, Trip
from accord.core.algorithms.routing.spacetime import Reservations

Paths = Mapping[int, Path]
"""By place in the ring. A robot with an empty path has only its start, until it can move."""

Packed = Sequence[tuple[int, bytes]]
"""Paths as they travel."""


def pack(paths: Paths) -> Packed:
    return [(place, np.array(path, "<i4").tobytes()) for place, path in paths.items()]


def unpack_path(data: bytes) -> Path:
    """An array, as every robot keeps every path."""
    cells = array("i", data)
    if sys.byteorder == "big":
        cells.byteswap()
    return cells


# A setback is when a robot takes priority. The traffic is jammed after so many of them without a
# new low in the number of robots that lack a path. Routing gives the shorter paths, so it gets many
# chances; but fewer in a large fleet, where each takes longer, and while it is far from the end.
_MOST_SETBACKS, _SETBACKS_TIMES_ROBOTS, _SETBACKS_IN_A_CROWD = 150, 30_000, 15
_SMALLEST_CROWD, _CROWD_FRACTION = 10, 1 / 4


class Traffic:
    def __init__(self, trips: Sequence[Trip]) -> None:
        self.trips = trips
        self.paths: list[Path] = [()] * len(trips)
        self._table: Reservations = np.zeros((len(trips), 1), np.int32)
        self._stale = set(range(len(trips)))
        self._history = hashlib.blake2b(digest_size=16)
        self._unrouted = self._fewest_unrouted = len(trips)
        self._setbacks = self._jams = 0

    @property
    def is_complete(self) -> bool:
        return not self._unrouted

    @property
    def is_jammed(self) -> bool:
        """Whether robots lose their paths as fast as they find them. All robots see it alike."""
        patience = min(_MOST_SETBACKS, _SETBACKS_TIMES_ROBOTS // len(self.trips))
        if self._fewest_unrouted > max(_SMALLEST_CROWD, _CROWD_FRACTION * len(self.trips)):
            patience = _SETBACKS_IN_A_CROWD
        return self._setbacks >= patience << self._jams

    @property
    def digest(self) -> bytes:
        """A hash of all updates so far."""
        return self._history.digest()

    def update(self, packed: Packed) -> None:
        for place, data in packed:
            self._history.update(b"%d %d %b" % (place, len(data), data))
            self._unrouted += bool(self.paths[place]) - bool(data)
            self.paths[place] = unpack_path(data)
            self._stale.add(place)
        if self._unrouted < self._fewest_unrouted:
            self._fewest_unrouted, self._setbacks = self._unrouted, 0
        elif self._unrouted and len(packed) > 1:
            self._setbacks += 1

    def resume(self, afresh: bool) -> None:
        """Go on after a jam, with twice the patience. If `afresh`, every robot loses its path."""
        if afresh:
            self.update([(place, b"") for place in range(len(self.trips))])
        self._fewest_unrouted, self._setbacks, self._jams = self._unrouted, 0, self._jams + 1

    def saving(self, paths: Paths) -> int:
        return sum(len(self.paths[place]) - len(path) for place, path in paths.items())

    def around(self, place: int, supposing: Paths) -> Reservations:
        """What one robot must keep clear of, if some others were to change their paths."""
        stale, self._stale = self._stale, set()
        self._table = self._with(self._table, {each: self.paths[each] for each in stale})
        table = self._with(self._table.copy(), supposing)
        table[place] = NOWHERE
        return table

    def _with(self, table: Reservations, paths: Paths) -> Reservations:
        rows = [array("i", path or self._waiting(place)) for place, path in paths.items()]
        width = max([table.shape[1], *map(len, rows)])
        if width > table.shape[1]:
            table = table.take(range(width), axis=1, mode="clip")
        cells = b"".join(row + row[-1:] * (width - len(row)) for row in rows)
        table[list(paths)] = np.frombuffer(cells, np.int32).reshape(-1, width)
        return table

    def _waiting(self, place: int) -> Path:
        start, _, delay = self.trips[place]
        return [start] * (delay + 1) + [NOWHERE]
