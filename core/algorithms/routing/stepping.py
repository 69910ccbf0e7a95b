"""A worker's side of the steps: it carries its robots' signals and claims to the robots near them.

Those for the robots of another worker go in one batch. Whenever its robots have come to rest, it
tells the coordinator their moves, and how many batches it has sent and received in this step.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from accord.core.algorithms.routing.corridors import Corridors
from accord.core.algorithms.routing.grid import Grid
from accord.core.algorithms.routing.pibt import Pibt
from accord.core.algorithms.routing.post import COORDINATOR, Post, Subject
from accord.core.algorithms.routing.robot import Robot, Signal, View

Row = Sequence[Any]
"""A signal or a claim as it travels. It begins with the cell of its robot."""


class Step:
    """The `robots` stand on the `cells`. `neighbours` has the cell and the worker of each other
    robot that is near one of them."""

    def __init__(
        self,
        grid: Grid,
        post: Post,
        robots: Sequence[Robot],
        number: int,
        time: int,
        cells: Sequence[int],
        neighbours: Iterable[tuple[int, int]],
    ) -> None:
        if not all(map(grid.is_floor, cells)):
            raise ValueError("a robot is put off the floor")
        self.number, self._grid, self._post = number, grid, post
        self._robots = dict(zip(cells, robots, strict=True))
        self._workers = dict(neighbours)
        self._unheard = set(self._workers.values())
        self._signals = {
            cell: signal
            for cell, robot in self._robots.items()
            if (signal := robot.begin_step(cell, time))
        }
        self._pibt: Pibt | None = None
        self._claims: list[Row] = []
        self._sent: Counter[int] = Counter()
        self._received: Counter[int] = Counter()
        self._audiences: dict[int, set[int]] = {}
        self._has_news, self._is_goal_shared = True, False
        batches = self._batches((cell, *signal) for cell, signal in self._signals.items())
        for place in sorted(self._unheard):
            post.send(place, "signals", number, batches[place])

    def hear(self, place: int, subject: Subject, rows: Sequence[Row]) -> None:
        if any(self._workers[row[0]] != place for row in rows):
            raise ValueError("a worker speaks for another's robot")
        if subject == "signals":
            self._unheard.remove(place)
            self._signals |= {cell: Signal(priority, route) for cell, priority, route in rows}
        else:
            self._claims += rows
            self._received[place] += 1
        self._has_news = True

    def settle(self) -> None:
        """Let the robots react to what has been heard, once they have all signals."""
        if self._unheard or not self._has_news:
            return
        pibt = self._pibt = self._pibt or self._begin()
        for claim in self._claims:
            pibt.hear(*claim)
        self._claims, self._has_news = [], False
        for place, claims in self._batches(pibt.settle().values()).items():
            self._post.send(place, "claims", self.number, claims)
            self._sent[place] += 1
        targets = [pibt.targets.get(cell, cell) for cell in self._robots]
        counts = list(self._sent.items()), list(self._received.items())
        self._post.send(COORDINATOR, "moves", self.number, targets, *counts, self._is_goal_shared)

    def _begin(self) -> Pibt:
        parked = {*self._robots, *self._workers} - self._signals.keys()
        view = View(self._signals, parked, Corridors(self._grid, parked))
        self._is_goal_shared = any(robot.shares_its_goal(view) for robot in self._robots.values())
        return Pibt(self._grid, self._robots, view)

    def _batches(self, rows: Iterable[Row]) -> dict[int, list[Row]]:
        """For each other worker, the rows of the robots that are near one of its own."""
        batches: dict[int, list[Row]] = defaultdict(list)
        workers, audiences, near = self._workers, self._audiences, self._grid.near
        for row in rows if workers else ():
            if (audience := audiences.get(cell := row[0])) is None:
                audience = audiences[cell] = {workers[c] for c in near(cell) if c in workers}
            for place in audience:
                batches[place].append(row)
        return batches
