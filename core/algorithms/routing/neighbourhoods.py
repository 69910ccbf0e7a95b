"""Large-neighbourhood search, in which each robot plans only its own path.

A robot that is held up *bids* a shorter path through a few others. Each of those then *yields* with
its best path around the bid, unless that would cost more than the bid saves.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from random import Random

from accord.core.algorithms.routing.grid import Path
from accord.core.algorithms.routing.reservations import Reservations
from accord.core.algorithms.routing.robot import Robot

Bid = dict[int, Path]
"""New paths by rank. That of a robot which has yet to yield is empty."""

_MOST_YIELDING = 4


class Neighbourhoods:
    """The moves that the `robots` of one worker can make. They leave the `table` as it was."""

    def __init__(self, table: Reservations, robots: Mapping[int, Robot], rng: Random) -> None:
        self._table, self._robots, self._rng = table, robots, rng
        self._least = {rank: len(robot.shortest_path()) for rank, robot in robots.items()}
        self.work = 0
        """How many steps of paths it has been through."""

    def is_held_up(self, rank: int) -> bool:
        return len(self._table.paths[rank]) > self._least[rank]

    def bid(self, rank: int) -> Bid | None:
        table, robot, rng = self._table, self._robots[rank], self._rng
        steps = len(table.paths[rank]) - 1
        obstacles = [each for each in table.clashes(robot.shortest_path()) if each != rank]
        count = rng.randint(1, _MOST_YIELDING)
        chosen = rng.sample(obstacles, min(count, len(obstacles)))
        with self._without([rank, *chosen]):
            path = robot.earliest_path(table, within=steps - 1)
        if not path:
            return None
        return {rank: path} | {each: () for each in table.clashes(path) if each != rank}

    def yield_to(self, bid: Bid) -> Bid | None:
        """The bid with this worker's paths filled in, or None if it has failed."""
        table, bid = self._table, dict(bid)
        saving = self.saving(bid)
        with self._without(bid) as old:
            if not self._fit(bid):
                return None
            for rank in [rank for rank, path in bid.items() if not path and rank in self._robots]:
                within = len(old[rank]) - 1 + saving
                if not (path := self._robots[rank].earliest_path(table, within)):
                    return None
                table.add(rank, path)
                bid[rank], saving = path, saving + len(old[rank]) - len(path)
        return bid

    def saving(self, bid: Bid) -> int:
        return sum(len(self._table.paths[rank]) - len(path) for rank, path in bid.items() if path)

    def _fit(self, bid: Bid) -> bool:
        for rank, path in bid.items():
            if path and self._table.clashes(path):
                return False
            if path:
                self._table.add(rank, path)
        return True

    @contextmanager
    def _without(self, ranks: Iterable[int]) -> Iterator[Bid]:
        table = self._table
        old = {rank: table.remove(rank) for rank in ranks}
        self.work += sum(map(len, old.values()))
        yield old
        for rank in old.keys() & table.paths.keys():
            table.remove(rank)
        for rank, path in old.items():
            table.add(rank, path)
