"""What the native reader and that of MovingAI both require of a map and its robots."""

from collections.abc import Sequence

from accord.core.algorithms.routing.grid import FREE, WALL, Point
from accord.core.wording import quoted
from accord.scenarios.kinds.robots.problem import CELL_LIMIT, ROBOT_LIMIT, Site, spelled
from accord.scenarios.reading.text import TextFile

TOO_MANY_ROBOTS = f"there are more robots than the limit of {ROBOT_LIMIT:,}"

_FREE_SIGNS, _WALL_SIGNS = ".GS", "#@OTW"
_SIGNS = str.maketrans(dict.fromkeys(_FREE_SIGNS, FREE) | dict.fromkeys(_WALL_SIGNS, WALL))


def map_rows(file: TextFile, lines: Sequence[tuple[int, str]], width: int) -> tuple[str, ...]:
    """`lines` are the rows as they were typed, with their numbers in the file."""
    if width * len(lines) > CELL_LIMIT:
        raise file.error(f"the map has more cells than the limit of {CELL_LIMIT:,}", lines[0][0])
    for number, row in lines:
        if unknown := row.strip(_FREE_SIGNS + _WALL_SIGNS):
            cause = f"{quoted(unknown[0])} is no cell; write {FREE} for floor and {WALL} for a wall"
            raise file.error(cause, number)
        if len(row) != width:
            raise file.error(f"this row has {len(row)} cells, but the map is {width} wide", number)
    return tuple(row.translate(_SIGNS) for _, row in lines)


class Endpoints:
    """The starts and goals that robots have taken so far."""

    def __init__(self, file: TextFile, site: Site) -> None:
        self._file, self._site = file, site
        self._taken: dict[tuple[str, Point], tuple[str, int]] = {}

    def take(self, robot: str, end: str, point: Point, line: int) -> Point:
        """`end` is "start" or "goal"."""
        fault = self._site.fault_at(point)
        if taken := self._taken.get((end, point)):
            fault = f"is also that of {quoted(taken[0])} on line {taken[1]}"
        if fault:
            raise self._file.error(f"the {end} of {quoted(robot)}, {spelled(point)}, {fault}", line)
        if len(self._taken) == 2 * ROBOT_LIMIT:
            raise self._file.error(TOO_MANY_ROBOTS, line)
        self._taken[end, point] = robot, line
        return point
