"""One step of priority inheritance with backtracking (PIBT), by messages between near robots.

Each robot *claims* its best cell, and tells those near it. Nobody waits for an answer:

- Of two claims on one cell, or two that would swap cells, the weaker gives way to its next best.
- A robot whose cell is claimed with a higher priority inherits that, and tries all its moves anew.
- A robot that has no move left stays, and that beats all claims of the priority that it has.

A robot's priority only rises, and between two rises its moves only get fewer, so the claims come to
rest. Then all near robots have heard each other's last claims, and so no two of those clash.

Within a step, a robot is known by the cell on which it stands.
"""

from __future__ import annotations

from collections.abc import Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from accord.core.algorithms.routing.grid import NOWHERE, Grid
from accord.core.algorithms.routing.robot import IMMOVABLE, Robot, View

# A claim's strength is a priority, and then a number that falls each time that it is inherited.
_DEPTH_BITS = 12
_STAYING = (1 << _DEPTH_BITS) - 1


class Claim(NamedTuple):
    """The robot on `origin` wants `target`, and may invite the one on a cell to follow it."""

    origin: int
    target: int
    strength: int
    invited: int


class Pibt:
    """The step as the `robots` of one worker know it. The strongest of them acts first."""

    def __init__(self, grid: Grid, robots: Mapping[int, Robot], view: View) -> None:
        self.targets: dict[int, int] = {}
        self._around, self._robots, self._view = grid.around, robots, view
        self._strengths = {
            cell: (signal.priority << _DEPTH_BITS) + _STAYING - 1
            for cell, signal in view.signals.items()
            if cell in robots
        }
        self._moves: dict[int, list[int]] = {}
        self._due = [(-strength, cell) for cell, strength in self._strengths.items()]
        heapify(self._due)

    def hear(self, origin: int, target: int, strength: int, invited: int) -> None:
        """Hand a claim to the robots that it concerns."""
        targets, strengths, robots = self.targets, self._strengths, self._robots
        targets[origin], strengths[origin] = target, strength
        for cell in self._around(target):
            if cell == origin or cell not in robots:
                continue
            if cell == target and self._inherits(cell, strength):
                continue
            if (wanted := targets.get(cell)) == target or (cell == target and wanted == origin):
                heappush(self._due, (-strengths[cell], cell))
        if (
            invited in robots
            and origin in self._around(invited)
            and self._inherits(invited, strength)
        ):
            cells, _ = robots[invited].moves(self._view, strength >> _DEPTH_BITS)
            self._moves[invited] = sorted(cells, key=origin.__eq__)

    def settle(self) -> dict[int, Claim]:
        """Let the robots react until none has a cause to. Returns their new claims."""
        claims, due = {}, self._due
        while due:
            if claim := self._choose(heappop(due)[1]):
                claims[claim.origin] = claim
                self.hear(*claim)
        return claims

    def _inherits(self, cell: int, strength: int) -> bool:
        if strength >> _DEPTH_BITS <= self._strengths.get(cell, 0) >> _DEPTH_BITS:
            return False
        self._strengths[cell] = strength - 1
        self._moves.pop(cell, None)
        self.targets.pop(cell, None)
        heappush(self._due, (1 - strength, cell))
        return True

    def _choose(self, here: int) -> Claim | None:
        strength, invited = self._strengths[here], NOWHERE
        if (cells := self._moves.get(here)) is None:
            priority = strength >> _DEPTH_BITS
            cells, invited = (
                ([], NOWHERE)
                if priority >= IMMOVABLE
                else self._robots[here].moves(self._view, priority)
            )
            self._moves[here] = cells
        while cells and self._is_beaten(here, cells[-1], strength):
            cells.pop()
            invited = NOWHERE
        claim = (
            Claim(here, cells[-1], strength, invited)
            if cells
            else Claim(here, here, strength | _STAYING, NOWHERE)
        )
        is_known = self.targets.get(here) == claim.target and claim.strength == strength
        return None if is_known else claim

    def _is_beaten(self, here: int, target: int, strength: int) -> bool:
        targets = self.targets
        for cell in self._around(target):
            wanted = targets.get(cell)
            is_rival = wanted == target or (wanted == here and cell == target)
            if is_rival and cell != here and (self._strengths[cell], cell) > (strength, here):
                return True
        return False
