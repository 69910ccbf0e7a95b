"""When a robot must back out of a corridor, and draw another after it, so that the two can pass.

This is the swap operation of Okumura's "Improving LaCAM for Scalable Eventually Optimal Multi-Agent
Pathfinding". Without it, two robots push each other in and out of a dead end for ever. Here a robot
judges by the routes that its neighbours signal, as it does not know their distances.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from functools import lru_cache

from accord.core.algorithms.routing.grid import Grid


class Corridors:
    """The map, on which a dead end with a `parked` robot in it is as good as a wall."""

    def __init__(self, grid: Grid, parked: Container[int]) -> None:
        self._exits, self._parked = grid.exits, parked

    def must_swap(
        self, back: int, front: int, pusher: Sequence[int], pushed: Sequence[int]
    ) -> bool:
        """Whether robots with these routes cannot pass unless they back out together.

        The one would push the other on from `back` to `front`, and give it no chance to step aside.
        """
        return self._corners(back, front, pusher, pushed) and self._has_junction(front, back)

    def ways_on(self, back: int, front: int) -> list[int]:
        exits, parked = self._exits, self._parked
        return [c for c in exits(front) if c != back and (c not in parked or len(exits(c)) > 1)]

    def _corners(self, back: int, front: int, pusher: Sequence[int], pushed: Sequence[int]) -> bool:
        for cell in pusher:
            if cell == back:
                continue
            if cell != front or len(ways := self.ways_on(back, front)) > 1:
                return False
            if not ways:
                break
            back, front = front, ways[0]
        return front not in pushed

    def _has_junction(self, back: int, front: int) -> bool:
        seen = {back}
        while front not in seen and len(ways := self.ways_on(back, front)) == 1:
            seen.add(front)
            back, front = front, ways[0]
        return front not in seen and bool(ways)


@lru_cache(maxsize=1 << 16)
def is_narrow(grid: Grid, cell: int) -> bool:
    """Whether robots may be unable to pass there, as dead ends may be full."""
    return sum(len(grid.exits(each)) > 1 for each in grid.exits(cell)) <= 2
