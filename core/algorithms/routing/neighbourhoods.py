"""Large-neighbourhood search, in which each robot plans only its own path.

A robot that is held up *bids* a shorter path through a few others. Each of those then *yields* with
its best path around the bid, unless that would cost more than the bid saves. If it has none, it
may in turn bid a path through a few more.

That alone soon gets stuck. So robots also bid paths that are no shorter, and a bid may have an
*allowance* by which it can raise the sum, as in simulated annealing.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from random import Random
from typing import NamedTuple

from accord.core.algorithms.routing.grid import Path
from accord.core.algorithms.routing.reservations import Reservations
from accord.core.algorithms.routing.robot import Robot

_MOST_DISPLACED, _LARGEST_BID = 3, 12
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
        with self._without([rank]):
            path = self._through_others(rank, (), len(old) - 1 + allowance - must_gain)
        if not path or path == old:
            return None
        return Bid(dict.fromkeys(table.clashes(path), ()) | {rank: path}, allowance)

    def yield_to(self, bid: Bid) -> Bid | None:
        """The bid with this worker's paths filled in, or None if it has failed."""
        table, paths, margin = self._table, dict(bid.paths), self.margin(bid)
        with self._without(paths) as old:
            if not table.replace({rank: path for rank, path in paths.items() if path}):
                return None
            while due := [r for r, path in paths.items() if not path and r in self._robots]:
                within = len(old[rank := self._rng.choice(due)]) - 1 + margin
                if not (path := self._robots[rank].earliest_path(table, within)):
                    if len(paths) >= _LARGEST_BID:
                        return None
                    if not (path := self._through_others(rank, paths, within)):
                        return None
                    for displaced in table.clashes(path):
                        old[displaced], paths[displaced] = table.remove(displaced), ()
                table.add(rank, path)
                paths[rank], margin = path, margin + len(old[rank]) - len(path)
        return Bid(paths, bid.allowance)

    def margin(self, bid: Bid) -> int:
        """How much more the bid may cost, by the paths that it has so far."""
        old = self._table.paths
        return bid.allowance + sum(len(old[r]) - len(path) for r, path in bid.paths.items() if path)

    def _through_others(self, rank: int, spared: Container[int], within: int) -> Path | None:
        """The robot's earliest path, if a few of those in its way were not there."""
        table, robot, rng = self._table, self._robots[rank], self._rng
        obstacles = [each for each in table.clashes(robot.shortest_path()) if each not in spared]
        chosen = rng.sample(obstacles, min(rng.randint(1, _MOST_DISPLACED), len(obstacles)))
        with self._without(chosen):
            return robot.earliest_path(table, within)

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
