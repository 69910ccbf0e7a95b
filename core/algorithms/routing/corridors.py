"""When a robot must back out of a corridor, and draw another after it, so that the two can pass.

This is the swap operation of Okumura's "Improving LaCAM for Scalable Eventually Optimal Multi-Agent
Pathfinding". Without it, two robots push each other in and out of a dead end for ever.
"""

from __future__ import annotations

from collections.abc import Sequence

from accord.core.algorithms.routing.distances import distances
from accord.core.algorithms.routing.grid import Grid
from accord.core.algorithms.routing.token import Token


class Corridors:
    """The map at the step that the token is about."""

    def __init__(self, grid: Grid, goals: Sequence[int], token: Token) -> None:
        self._grid, self._goals, self._token = grid, goals, token
        self._robot_at = token.cells.position

    def partner(self, own: int, wanted: int) -> int | None:
        """The robot that this one should let pass before it goes on to the `wanted` cell.

        That is either one that it would corner, or one behind that would corner it.
        """
        cell, ahead = self._token.cells.at(own), self._robot_at(wanted)
        if len(self._ways_on(cell, wanted)) > 1:
            return None
        pairs = [] if ahead is None or self._token.has_chosen(ahead) else [(own, ahead)]
        behind = (self._robot_at(each) for each in self._grid.exits(cell) if each != wanted)
        pairs += [(other, own) for other in behind if other is not None]
        for pusher, pushed in pairs:
            if self._must_swap(pusher, pushed, cell, wanted):
                other = pushed if pusher == own else pusher
                return other if self._leads_to_a_junction(wanted, cell) else None
        return None

    def _must_swap(self, pusher: int, pushed: int, back: int, front: int) -> bool:
        """Whether pushing on from `back` gives the robot in `front` no chance to step aside."""
        gain = distances(self._grid, self._goals[pusher]).gain
        while gain(back, front) > 0 and (ways := self._ways_on(back, front)):
            if len(ways) > 1:
                return False
            back, front = front, ways[0]
        wants_back = distances(self._grid, self._goals[pushed]).gain(front, back) > 0
        return wants_back and (back == self._goals[pusher] or gain(back, front) > 0)

    def _leads_to_a_junction(self, back: int, front: int) -> bool:
        seen = {back}
        while front not in seen and len(ways := self._ways_on(back, front)) == 1:
            seen.add(front)
            back, front = front, ways[0]
        return front not in seen and bool(ways)

    def _ways_on(self, back: int, front: int) -> list[int]:
        """A dead end with a robot that has arrived in it is as good as a wall."""
        return [c for c in self._grid.exits(front) if c != back and not self._is_filled(c)]

    def _is_filled(self, cell: int) -> bool:
        robot = self._robot_at(cell)
        has_arrived = robot is not None and self._goals[robot] == cell
        return has_arrived and len(self._grid.exits(cell)) == 1
