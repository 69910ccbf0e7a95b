"""Large-neighbourhood search, in which each robot plans only its own path.

A robot that is held up *bids* a shorter path through a few others. Each of those then *yields* with
its best path around the bid, unless that would cost more than the bid saves.

That alone soon gets stuck. So robots also bid paths that are no shorter, and a bid may have an
*allowance* by which it can raise the sum, as in simulated annealing.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from random import Random
from typing import NamedTuple

from accord.core.algorithms.routing.grid import Path
from accord.core.algorithms.routing.reservations import Reservations
from accord.core.algorithms.routing.robot import Robot

_MOST_YIELDING = 4
_CHANCE_OF_A_TIE, _CHANCE_IF_ON_TIME = 0.5, 0.3


class Bid(NamedTuple):
    """New `paths` by rank. That of a robot which has yet to yield is empty."""

    paths: dict[int, Path]
    allowance: int


class Neighbourhoods:
    """The moves that the `robots` of one worker can make. They leave the `table` as it was."""

    def __init__(self, table: Reservations, robots: Mapping[int, Robot], rng: Random) -> None:
        self._table, self._robots, self._rng = table, robots, rng
        self._least = {rank: len(robot.shortest_path()) for rank, robot in robots.items()}
        self.work = 0
        """How many steps of paths it has been through."""

    def bid(self, rank: int, temperature: float) -> Bid | None:
        table, robot, rng = self._table, self._robots[rank], self._rng
        old = table.paths[rank]
        is_held_up, is_kept = len(old) > self._least[rank], robot.has_kept(old)
        if not is_held_up and (is_kept or rng.random() > _CHANCE_IF_ON_TIME):
            return None
        allowance = 0 if is_kept else int(temperature * rng.expovariate(1))
        must_gain = is_held_up and (is_kept or rng.random() > _CHANCE_OF_A_TIE)
        obstacles = [each for each in table.clashes(robot.shortest_path()) if each != rank]
        chosen = rng.sample(obstacles, min(rng.randint(1, _MOST_YIELDING), len(obstacles)))
        with self._without([rank, *chosen]):
            path = robot.earliest_path(table, within=len(old) - 1 + allowance - must_gain)
        if not path or path == old:
            return None
        return Bid(dict.fromkeys(table.clashes(path), ()) | {rank: path}, allowance)

    def yield_to(self, bid: Bid) -> Bid | None:
        """The bid with this worker's paths filled in, or None if it has failed."""
        table, paths, margin = self._table, dict(bid.paths), self.margin(bid)
        with self._without(paths) as old:
            if not table.replace({rank: path for rank, path in paths.items() if path}):
                return None
            for rank in [rank for rank, path in paths.items() if not path and rank in self._robots]:
                within = len(old[rank]) - 1 + margin
                if not (path := self._robots[rank].earliest_path(table, within)):
                    return None
                table.add(rank, path)
                paths[rank], margin = path, margin + len(old[rank]) - len(path)
        return Bid(paths, bid.allowance)

    def margin(self, bid: Bid) -> int:
        """How much more the bid may cost, by the paths that it has so far."""
        old = self._table.paths
        return bid.allowance + sum(len(old[r]) - len(path) for r, path in bid.paths.items() if path)

    @contextmanager
    def _without(self, ranks: Iterable[int]) -> Iterator[dict[int, Path]]:
        table = self._table
        old = {rank: table.remove(rank) for rank in ranks}
        self.work += sum(map(len, old.values()))
        yield old
        for rank in old.keys() & table.paths.keys():
            table.remove(rank)
        for rank, path in old.items():
            table.add(rank, path)
