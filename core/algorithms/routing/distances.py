"""Which neighbours of a cell are nearer to a goal."""

from __future__ import annotations

from accord.core.algorithms.routing.grid import Grid


class Downhill(dict[int, tuple[int, ...]]):
    """For each cell that is asked about, its exits that are nearer to the goal.

    The distances of neighbours differ by one, so their remainders modulo 3 tell which is less. That
    takes three bits for each cell of the map.
    """

    def __init__(self, grid: Grid, goal: int) -> None:
        layers, before = [0, 0, 0], 0
        for steps, cells in enumerate(grid.waves(goal)):
            layers[steps % 3] |= cells ^ before
            before = cells
        self._layers = [layer.to_bytes(grid.size // 8 + 1, "little") for layer in layers]
        self._grid, self[goal] = grid, ()

    def __missing__(self, cell: int) -> tuple[int, ...]:
        exits = self._grid.exits(cell)
        for remainder, layer in enumerate(self._layers):
            if layer[cell >> 3] >> (cell & 7) & 1:
                nearer = self._layers[remainder - 1]
                break
        else:  # A robot may start on a blocked cell. Any exit that leads to the goal will do.
            nearer = bytes(a | b | c for a, b, c in zip(*self._layers, strict=True))
        self[cell] = found = tuple(each for each in exits if nearer[each >> 3] >> (each & 7) & 1)
        return found
