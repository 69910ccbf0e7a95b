"""The cells that robots' paths take at each step. A robot stays in its last cell for ever."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from accord.core.algorithms.routing.grid import Grid, Path


class Reservations:
    """For searching, it keeps sets of cells for each step, unless it `is_sparse`.

    `openings[t]` are the cells that are free at `t + 1`, and then those that each of the grid's
    moves may end in without meeting an oncoming robot. They leave out the robots that have parked,
    whose cells are in `parkings` by their times of arrival.
    """

    def __init__(self, grid: Grid, is_sparse: bool = False) -> None:
        self.grid, self.is_sparse = grid, is_sparse
        self.paths: dict[int, Path] = {}
        self.visits: defaultdict[int, dict[int, int]] = defaultdict(dict)
        """For each cell, who is there at which time, up to its arrival."""
        self.parked: dict[int, int] = {}
        self.openings: list[list[int]] = []
        self.parkings: defaultdict[int, int] = defaultdict(int)
        self._oncoming = {-move: layer for layer, move in enumerate(grid.moves, 1)}

    def add(self, robot: int, path: Path) -> None:
        """The path must clash with no other."""
        self.paths[robot], self.parked[path[-1]], visits = path, robot, self.visits
        for time, cell in enumerate(path):
            visits[cell][time] = robot
        self._toggle(path)

    def remove(self, robot: int) -> Path:
        path, visits = self.paths.pop(robot), self.visits
        del self.parked[path[-1]]
        for time, cell in enumerate(path):
            del visits[cell][time]
        self._toggle(path)
        return path

    def replace(self, paths: Mapping[int, Path]) -> bool:
        """Give some robots new paths, unless there would then be a clash."""
        old = {robot: self.remove(robot) for robot in paths if robot in self.paths}
        for robot, path in paths.items():
            if self.clashes(path):
                for added in paths.keys() & self.paths.keys():
                    self.remove(added)
                for each in old.items():
                    self.add(*each)
                return False
            self.add(robot, path)
        return True

    def clashes(self, path: Path) -> list[int]:
        """The robots that share a cell with the path or swap cells with it, in order of time."""
        visits, parked, found = self.visits, self.parked, []
        before = path[0]
        for time, cell in enumerate(path):
            visitors = visits[cell]
            if time in visitors:
                found.append(visitors[time])
            elif cell in parked and len(self.paths[parked[cell]]) <= time:
                found.append(parked[cell])
            if time - 1 in visitors and visitors[time - 1] == visits[before].get(time):
                found.append(visitors[time - 1])
            before = cell
        found += (robot for time, robot in sorted(visits[before].items()) if time >= len(path))
        return list(dict.fromkeys(found))

    def _toggle(self, path: Path) -> None:
        if self.is_sparse:
            return
        openings, oncoming = self.openings, self._oncoming
        while len(openings) < len(path) - 1:
            openings.append([self.grid.floor] * (1 + len(oncoming)))
        bit = 1 << path[0]
        for layers, (cell, onward) in zip(openings, pairwise(path), strict=False):
            if onward != cell:
                layers[oncoming[onward - cell]] ^= bit
                bit = 1 << onward
            layers[0] ^= bit
        self.parkings[len(path) - 1] ^= bit
