"""A four-connected grid, on which a set of cells is the bits of one integer.

So a whole frontier takes a step in a few shifts. Each row starts with a spare bit, which keeps the
shifts from wrapping round, and leaves cell 0 to mean "nowhere".
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

NOWHERE = 0
FREE, WALL = ".", "#"
TIME_LIMIT = 10_000
"""The latest that the present may be, and that a robot may be ready."""

Point = tuple[int, int]
"""A column and a row, from the top left."""

Path = Sequence[int]
"""A cell for each step from now. The robot then stays in the last."""


class Trip(NamedTuple):
    """A robot's task. It cannot move in the first `delay` steps."""

    start: int
    goal: int
    delay: int = 0


class Grid:
    """`floor` are the cells that are no walls, and `open` those of them that may be entered."""

    def __init__(self, rows: Sequence[str], blocked: Iterable[Point] = ()) -> None:
        self.stride = len(rows[0]) + 1
        self.size = self.stride * len(rows) + 1
        self.moves = (1, -1, self.stride, -self.stride)
        bits = list("".join(WALL + row for row in rows).replace(FREE, "1").replace(WALL, "0"))
        self._floor_bits = "".join(bits)
        self.floor = int(self._floor_bits[::-1], 2)
        for point in blocked:
            bits[self.cell(point)] = "0"
        self._open_bits = "".join(bits)
        self.open = int(self._open_bits[::-1], 2)
        self._regions: list[int] = []
        self.exits = cache(self._exits)
        """The open cells next to a cell."""
        self.around = cache(self._around)
        """A cell and the floor next to it, from where robots may come to it."""
        self.near = cache(self._near)
        """The other cells within two steps. Only robots on those can get in one's way."""

    def cell(self, point: Point) -> int:
        return point[1] * self.stride + point[0] + 1

    def point(self, cell: int) -> Point:
        y, x = divmod(cell - 1, self.stride)
        return x, y

    def is_open(self, cell: int) -> bool:
        return cell > 0 and self._open_bits[cell : cell + 1] == "1"

    def is_floor(self, cell: int) -> bool:
        return cell > 0 and self._floor_bits[cell : cell + 1] == "1"

    def _exits(self, cell: int) -> tuple[int, ...]:
        return tuple(cell + move for move in self.moves if self.is_open(cell + move))

    def _around(self, cell: int) -> tuple[int, ...]:
        return cell, *(cell + move for move in self.moves if self.is_floor(cell + move))

    def _near(self, cell: int) -> tuple[int, ...]:
        return tuple({far for each in self.around(cell) for far in self.around(each)} - {cell})

    def waves(self, start: int, within: int | None = None) -> Iterator[int]:
        """The cells that can be reached in 0, 1, 2... steps, for as long as they grow."""
        allowed = self.open if within is None else within
        before, cells = 0, 1 << start
        while cells != before:
            yield (before := cells)
            cells |= allowed & (
                cells << 1 | cells >> 1 | cells << self.stride | cells >> self.stride
            )

    def region(self, start: int, within: int | None = None) -> int:
        return deque(self.waves(start, within), maxlen=1)[0]

    def open_region(self, start: int) -> int:
        """The `region` of an open cell, which the robots of one process work out only once."""
        if not (known := [region for region in self._regions if region >> start & 1]):
            self._regions += (known := [self.region(start)])
        return known[0]

    def least_steps(self, trip: Trip) -> int | None:
        """How long the trip takes with nobody in the way, or None if it cannot be made."""
        for steps, cells in enumerate(self.waves(trip.start)):
            if cells >> trip.goal & 1:
                return steps and steps + trip.delay
        return None

    def is_walk(self, path: Path) -> bool:
        exits = self.exits
        return (
            len(path) > 0
            and self.is_floor(path[0])
            and all(b == a or b in exits(a) for a, b in pairwise(path))
        )

    def allows(self, trip: Trip, path: Path) -> bool:
        is_trip = set(path[: trip.delay + 1]) == {trip.start} and path[-1] == trip.goal
        return is_trip and self.is_walk(path)


def members(cells: int) -> list[int]:
    return [cell for cell, bit in enumerate(f"{cells:b}"[::-1]) if bit == "1"]


def trimmed(path: Path) -> list[int]:
    """The path without the waits at its end."""
    end = len(path)
    while end > 1 and path[end - 2] == path[-1]:
        end -= 1
    return list(path[:end])
