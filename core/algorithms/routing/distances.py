"""Which of two neighbouring cells is nearer to a goal."""

from __future__ import annotations

from functools import lru_cache

from accord.core.algorithms.routing.grid import Grid


class Distances:
    """The distances of neighbours differ by one, so their remainders modulo 3 tell which is less.

    That takes three bits for each cell.
    """

    def __init__(self, grid: Grid, goal: int) -> None:
        self._layers, before = [0, 0, 0], 0
        for steps, cells in enumerate(grid.waves(goal)):
            self._layers[steps % 3] |= cells ^ before
            before = cells

    def gain(self, cell: int, onward: int) -> int:
        """1 for a move towards the goal, 0 for a wait, and -1 for a move away."""
        here, there = self._remainder(cell), self._remainder(onward)
        if here is None or there is None:  # A robot may start on a blocked cell.
            return 0 if cell == onward else -1 if there is None else 1
        return (here - there + 1) % 3 - 1

    def _remainder(self, cell: int) -> int | None:
        for remainder, layer in enumerate(self._layers):
            if layer >> cell & 1:
                return remainder
        return None


distances = lru_cache(maxsize=1024)(Distances)
