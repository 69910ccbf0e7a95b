"""A worker's side of shortening the paths. All workers bid at the same time.

A bid goes to the workers of the robots that must yield, and then to the coordinator. That *commits*
it, unless it costs too much or an earlier commit has come in its way, and tells all others. So all
workers change their copies of the paths in the same order, and those never clash.

Now and then the coordinator *marks* the paths, and all robots report theirs as of then.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Mapping, Sequence
from random import Random

import msgpack

from accord.core.algorithms.routing.cooling import Cooling
from accord.core.algorithms.routing.grid import Grid, Path
from accord.core.algorithms.routing.neighbourhoods import Bid, Neighbourhoods
from accord.core.algorithms.routing.post import COORDINATOR, Post
from accord.core.algorithms.routing.reservations import Reservations
from accord.core.algorithms.routing.robot import Robot

Rows = Sequence[tuple[int, Path]]
"""Paths by rank, as they travel."""

# In cells times steps. Beyond this, the sets of cells would take gigabytes.
_LARGEST_TABLE = 1_000_000_000

# A bid fails if a commit that its bidder has not heard of is in its way, so steps are short.
_WORK_PER_STEP, _WORK_PER_STEP_ALONE = 1_500, 10_000
_LARGEST_BACKLOG = 100_000

# Many small workers would flood the broker, so each waits this long between its robots' rounds of
# bids, and so does the coordinator between its batches of commits.
_PAUSE_PER_WORKER = 0.002

# A candidate must stand for long enough that every robot reports it, and reports of long paths are
# costly. The first ones stand for less, since a small fleet is soon done. None stands for so long
# that a user's patience would run out.
_MARK_SECONDS = (0.05, 2.0, 6.0)
_MARK_SHARE_OF_AGE, _MARK_SECONDS_PER_STEP = 0.2, 20e-6


class Improver:
    """It begins with a path for each robot of the fleet, and the place of that robot's worker."""

    def __init__(
        self,
        grid: Grid,
        post: Post,
        robots: Mapping[int, Robot],
        rng: Random,
        paths: Sequence[Path],
        workers: Sequence[int],
    ) -> None:
        self._post, self._robots, self._rng, self._workers = post, robots, rng, workers
        self._table = Reservations(grid, grid.size * max(map(len, paths)) > _LARGEST_TABLE)
        self._moves = Neighbourhoods(self._table, robots, rng)
        self._history = hashlib.blake2b(digest_size=16)
        self._bidders: list[int] = []
        self._total, self._marked_total = 0, math.inf
        self._began: float | None = None
        self._untold: list[Rows] = []
        self._mark_from = self._bid_from = self._tell_from = 0.0
        self._pause = _PAUSE_PER_WORKER * (post.mesh.size - 1)
        self._work_per_step = _WORK_PER_STEP if post.mesh.size > 1 else _WORK_PER_STEP_ALONE
        self.marked: tuple[Mapping[int, Path], bytes] = {}, b""
        """The own robots' paths at the last mark, and a hash of all commits before it."""
        self.take_commit([*enumerate(paths)])
        self._cooling = Cooling(len(paths), self._total)

    @property
    def work(self) -> int:
        return self._moves.work

    @property
    def wake_at(self) -> float:
        return min(
            (0.0 if self._bidders else self._bid_from) if self._can_bid else math.inf,
            self._tell_from if self._untold else math.inf,
            self._mark_from if self._owes_a_mark else math.inf,
        )

    def step(self, now: float) -> None:
        """Each robot bids once at most."""
        self._began = now if self._began is None else self._began
        age = now - self._began
        if self._owes_a_mark and now >= self._mark_from:
            self._mark(now, age)
        elif self._can_bid:
            self._bid(now, age)
        if now >= self._tell_from:
            self._tell_commits(now)

    def take_bid(self, rows: Rows, allowance: int) -> None:
        if not all(self._table.grid.is_walk(path) for _, path in rows if path):
            raise ValueError("a bid has a path that is none")
        self._hand_on(Bid(dict(rows), allowance))

    def take_commit(self, rows: Rows) -> None:
        walks = (self._table.grid.is_walk(path) for _, path in rows)
        if not (all(walks) and self._commit(dict(rows))):
            raise ValueError("the committed paths clash")

    def take_mark(self) -> None:
        paths = {rank: self._table.paths[rank] for rank in self._robots}
        changed = (rank for rank, path in paths.items() if path is not self.marked[0].get(rank))
        if not all(self._robots[rank].allows(paths[rank]) for rank in changed):
            raise ValueError("a robot is given a path that it cannot take")
        self.marked = paths, self._history.digest()

    @property
    def _owes_a_mark(self) -> bool:
        return self._post.mesh.place == COORDINATOR and self._total < self._marked_total

    @property
    def _can_bid(self) -> bool:
        mesh = self._post.mesh
        is_behind = any(
            mesh.backlog(p) > _LARGEST_BACKLOG for p in range(mesh.size) if p != mesh.place
        )
        return not (self._table.is_sparse or is_behind)

    def _bid(self, now: float, age: float) -> None:
        if not self._bidders and now >= self._bid_from:
            self._bidders = self._rng.sample([*self._robots], len(self._robots))
            self._bid_from = now + self._pause
        until = self.work + self._work_per_step
        temperature = self._cooling.temperature(age, self._total)
        while self._bidders and self.work < until:
            if bid := self._moves.bid(self._bidders.pop(), temperature):
                self._hand_on(bid)

    def _hand_on(self, bid: Bid) -> None:
        if any(not path and rank in self._robots for rank, path in bid.paths.items()):
            if not (answered := self._moves.yield_to(bid)):
                return
            bid = answered
        rows = [*bid.paths.items()]
        awaited = (self._workers[rank] for rank, path in rows if not path)
        if (place := next(awaited, COORDINATOR)) != self._post.mesh.place:
            self._post.send(place, "bid", rows, bid.allowance)
        elif self._moves.margin(bid) >= 0 and self._commit(bid.paths):
            self._untold.append(rows)

    def _tell_commits(self, now: float) -> None:
        untold, self._untold = self._untold, []
        for rows in untold:
            self._post.tell_others("commit", rows)
            self._tell_from = now + self._pause

    def _commit(self, paths: Mapping[int, Path]) -> bool:
        before = sum(len(self._table.paths.get(rank, ())) for rank in paths)
        if not self._table.replace(paths):
            return False
        self._total += sum(map(len, paths.values())) - before
        self._history.update(msgpack.packb([*paths.items()]))
        return True

    def _mark(self, now: float, age: float) -> None:
        least, usual, most = _MARK_SECONDS
        seconds = max(least, min(_MARK_SHARE_OF_AGE * age, usual))
        self._mark_from = now + min(max(seconds, _MARK_SECONDS_PER_STEP * self._total), most)
        self._marked_total = self._total
        self._tell_commits(now)
        self._post.tell_others("mark")
        self.take_mark()
