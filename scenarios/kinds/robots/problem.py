"""A map and its robots, in the user's coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, NamedTuple

from accord.core.algorithms.routing.grid import FREE, TIME_LIMIT, Grid, Point, trimmed
from accord.core.primitives.atoms import Values
from accord.scenarios.record import Limits, Record

ROBOT_LIMIT = 1_000
CELL_LIMIT = 1_100_000

Time = Annotated[int, Limits(ge=0, le=TIME_LIMIT)]


class Site(Record):
    """What all parties know. After the time `now`, no robot may enter a `blocked` cell."""

    rows: Annotated[tuple[Annotated[str, Limits(pattern=r"^[.#]+$")], ...], Limits(min_length=1)]
    blocked: tuple[Point, ...] = ()
    now: Time = 0

    def __post_init__(self) -> None:
        if len(set(map(len, self.rows))) > 1 or len(self.rows) * len(self.rows[0]) > CELL_LIMIT:
            raise ValueError("the rows differ in length, or the map is too large")
        if any(map(self.fault_at, self.blocked)):
            raise ValueError("a blocked cell is not on the floor")

    @property
    def grid(self) -> Grid:
        return _grid(self.rows, self.blocked)

    def fault_at(self, point: Point) -> str | None:
        """Why no robot can ever be there."""
        (x, y), width, height = point, len(self.rows[0]), len(self.rows)
        if not (0 <= x < width and 0 <= y < height):
            return f"is outside the map, where x is 0 to {width - 1} and y is 0 to {height - 1}"
        return None if self.rows[y][x] == FREE else "is inside a wall"


class Robot(Record):
    """It has followed the `trail`, a cell for each step, and moves on once it is `ready`.

    Where no trail is known, it is planned for as if it had stood at its start.
    """

    start: Point
    goal: Point
    ready: Time = 0
    trail: tuple[Point, ...] | None = None

    def past(self, now: int) -> list[Point]:
        """Where it was at each time up to `now`."""
        cells = [self.start, *(self.trail or ())][: now + 1]
        return cells + cells[-1:] * (now + 1 - len(cells))


class Problem(NamedTuple):
    site: Site
    robots: Mapping[str, Robot]


def variable(robot: str, time: int) -> str:
    """The name of the robot's cell at that time."""
    return f"{robot}@{time}"


def path_in(values: Values, robot: str) -> list[int]:
    """From time 0 to the arrival. Empty if the values have no such robot."""
    path: list[int] = []
    while (name := variable(robot, len(path))) in values:
        path.append(values[name])
    return trimmed(path)


def spelled(point: Point) -> str:
    return f"[{point[0]}, {point[1]}]"


_grid = lru_cache(maxsize=2)(Grid)
