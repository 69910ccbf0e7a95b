"""A complete search over configurations, with successors made lazily, as in Okumura's LaCAM.

A *configuration* is a cell for each robot. Steps of PIBT lead from one to the next, and mostly to
the goals. Once they keep coming back to known configurations, the search also makes all successors
of those that have the fewest robots away, a few at a time, and PIBT goes on from the new ones.

Any joint move is some moves into empty cells, one after the other, and some rotations round full
loops. So those are the only successors needed, and when none is left, no plan exists.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from operator import ne
from typing import NamedTuple

from accord.core.algorithms.routing.grid import Grid, trimmed
from accord.core.algorithms.routing.timing import scheduled

Configuration = tuple[int, ...]

# How much a round may do, and how much may be stored, in configurations times robots.
_LARGEST_ROUND, _LARGEST_SEARCH = 4_000, 24_000_000
_LARGEST_REWIRED = 200_000
_RETURNS_TO_JUMP = 4
"""For each robot. PIBT mostly finds its own way out of a circle, and a jump would undo that."""
_OVERHEAD = 16
"""A stored configuration takes as much memory as this many more robots would."""


class _Node(NamedTuple):
    """The robots stand at the `parent` until just before this `time`. The start's is empty."""

    parent: Configuration
    time: int


class Configurations:
    """The next step of PIBT starts from `current` at this `time`."""

    def __init__(self, grid: Grid, start: Configuration, delays: Sequence[int]) -> None:
        self.current, self.time = start, 0
        self._grid, self._delays, self._ready_times = grid, delays, sorted({0, *delays})
        self._nodes = {start: _Node((), 0)}
        self._open: list[tuple[int, int, Configuration]] = []
        self._expansion: Iterator[Configuration | None] | None = None
        self._expanded = start
        self._unrated = {start}
        self._freshest: tuple[int, Configuration] | None = None
        self._returns, self._has_expanded = 0, False

    @property
    def is_exhausted(self) -> bool:
        return not (self._open or self._expansion or self._unrated)

    def step_to(self, cells: Configuration) -> None:
        """Take the outcome of a step of PIBT."""
        if cells not in self._nodes:
            self._add(cells, self.current, self.time + 1)
            self.current, self.time = cells, self.time + 1
            return
        self._returns += 1
        if self._freshest and self._returns % (_RETURNS_TO_JUMP * len(cells)) == 0:
            (_, cells), self._freshest = self._freshest, None
        # Nothing may change until another robot is ready.
        ready = next((t for t in self._ready_times if t > self.time), self._ready_times[-1])
        self.current, self.time = cells, max(self._nodes[cells].time, ready)

    def rate(self, cells: Configuration, away: int) -> None:
        """Take how many robots are not at their goals, for `current` and for each of `more`."""
        if cells in self._unrated:
            self._unrated.remove(cells)
            heappush(self._open, (away, self._nodes[cells].time, cells))
            if cells != self.current:
                self._freshest = min(self._freshest or (away, cells), (away, cells))

    def more(self) -> list[Configuration]:
        """Some new configurations. The more often PIBT has come back, the more are tried."""
        robots, found = len(self.current), []
        if len(self._nodes) * (robots + _OVERHEAD) > _LARGEST_SEARCH:
            return []
        for _ in range(min((self._returns // robots) ** 2, _LARGEST_ROUND // robots + 1)):
            if self._expansion is None:
                if not self._open:
                    break
                self._expanded, self._has_expanded = heappop(self._open)[2], True
                self._expansion = _successors(self._grid, self._expanded)
            if (cells := next(self._expansion, ())) == ():
                self._expansion = None
            elif cells and cells not in self._nodes:
                time = max(self._nodes[self._expanded].time, self._ready_times[-1])
                self._add(cells, self._expanded, time + 1)
                found.append(cells)
        return found

    def paths_to(self, cells: Configuration) -> list[list[int]]:
        """The paths may be those of the last answer, so their times change only for a gain."""
        steps, parents = [cells], self._rewired()
        if parents:
            while parent := parents[steps[-1]]:
                steps.append(parent)
            return scheduled(steps[::-1], self._delays)
        while parent := (node := self._nodes[steps[-1]]).parent:
            steps += [parent] * (node.time - self._nodes[parent].time)
        paths = [trimmed(path) for path in zip(*reversed(steps), strict=True)]
        return min(paths, scheduled(steps[::-1], self._delays), key=lambda p: sum(map(len, p)))

    def _rewired(self) -> dict[Configuration, Configuration]:
        """In a small puzzle, the parents by which each configuration takes the fewest moves."""
        nodes, children = self._nodes, defaultdict(list)
        if not self._has_expanded or len(nodes) * len(self.current) > _LARGEST_REWIRED:
            return {}
        for cells, node in nodes.items():
            children[node.parent].append(cells)
        parents: dict[Configuration, Configuration] = {}
        queue: list[tuple[int, Configuration, Configuration]] = [(0, children[()][0], ())]
        while queue:
            moves, cells, parent = heappop(queue)
            if cells not in parents:
                parents[cells] = parent
                for child in (*children[cells], *_single_moves(self._grid, cells)):
                    if child in nodes and child not in parents:
                        heappush(queue, (moves + sum(map(ne, cells, child)), child, cells))
        return parents

    def _add(self, cells: Configuration, parent: Configuration, time: int) -> None:
        self._nodes[cells] = _Node(parent, time)
        self._unrated.add(cells)


def _single_moves(grid: Grid, cells: Configuration) -> Iterator[Configuration]:
    taken = set(cells)
    for robot, cell in enumerate(cells):
        for onward in grid.exits(cell):
            if onward not in taken:
                yield (*cells[:robot], onward, *cells[robot + 1 :])


def _successors(grid: Grid, cells: Configuration) -> Iterator[Configuration | None]:
    """It yields None now and then while it looks for loops, of which a crowd has very many."""
    yield from _single_moves(grid, cells)
    taken = set(cells)
    chains: list[tuple[int, ...]] = [(cell,) for cell in cells]
    while chains:
        chain = chains.pop()
        for onward in grid.exits(chain[-1]):
            if onward == chain[0] and len(chain) > 2:
                rotation = dict(zip(chain, (*chain[1:], onward), strict=True))
                yield tuple(rotation.get(cell, cell) for cell in cells)
            elif onward > chain[0] and onward in taken and onward not in chain:
                chains.append((*chain, onward))
        if len(chain) > 2:
            yield None
