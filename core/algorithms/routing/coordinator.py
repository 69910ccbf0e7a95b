"""The first worker keeps the search over configurations, and calls each step of PIBT.

It knows where the robots stand, and so can tell each worker which others are near. It chooses no
robot's move in a step, and is told only how many robots are away from their goals.

A step is over when every worker has reported, and for each pair of them the batches that one has
sent are as many as the other has received. Then none is under way, and none can follow.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from accord.core.algorithms.routing.configurations import Configuration, Configurations
from accord.core.algorithms.routing.deadlocks import is_infeasible
from accord.core.algorithms.routing.grid import TIME_LIMIT, Grid, Trip
from accord.core.algorithms.routing.post import COORDINATOR, Post, Subject

# After so many steps without progress, robots that have very little room are asked for their goals.
_STEPS_TO_STALL = 200


class _Report(NamedTuple):
    targets: Sequence[int]
    sent: dict[int, int]
    received: dict[int, int]


class Coordinator:
    """It ends by telling all workers the paths, or when it `is_infeasible`."""

    def __init__(self, grid: Grid, post: Post, robots: int) -> None:
        self._is_solved = False
        self.is_infeasible = False
        self.fewest_away = robots
        self._workers: dict[int, int] = {}
        self._grid, self._post, self._places = grid, post, range(post.mesh.size)
        self._members: dict[int, list[int]] = {}
        self._trips: list[Trip] = [Trip(0, 0)] * robots
        self._confined: dict[int, list[Trip]] = {}
        self._number = self._progressed_at = 0
        self._is_stalled = False
        self._reports: dict[int, _Report] = {}
        self._counts: dict[int, Sequence[int]] = {}
        self._rated: list[Configuration] = []

    def take(self, place: int, subject: Subject, fields: Sequence[Any]) -> None:
        if self._is_solved or self.is_infeasible:
            return
        handlers: dict[Subject, Callable[..., None]] = {
            "starts": self._take_starts,
            "counts": self._take_counts,
            "moves": self._take_moves,
            "goals": self._take_goals,
        }
        handlers[subject](place, *fields)

    def _take_starts(self, place: int, rows: Sequence[tuple[int, int, int]]) -> None:
        for rank, cell, delay in rows:
            if not (self._grid.is_floor(cell) and delay in range(TIME_LIMIT + 1) and rank >= 0):
                raise ValueError("a robot's start is out of range")
            self._trips[rank], self._workers[rank] = Trip(cell, 0, delay), place
        self._members[place] = [rank for rank, _, _ in rows]
        if len(self._members) < len(self._places):
            return
        if len(self._workers) < len(self._trips):
            raise ValueError("a robot of the fleet is missing")
        start, _, delays = zip(*self._trips, strict=True)
        self._search = Configurations(self._grid, start, delays)
        self.is_infeasible = len(set(start)) < len(start)
        if not self.is_infeasible:
            self._call_step()

    def _take_counts(self, place: int, counts: Sequence[int]) -> None:
        """How many of a worker's robots are away, in each configuration that it was asked about."""
        self._counts[place] = counts

    def _take_moves(
        self,
        place: int,
        number: int,
        targets: Sequence[int],
        sent: Sequence[tuple[int, int]],
        received: Sequence[tuple[int, int]],
        is_goal_shared: bool,
    ) -> None:
        self.is_infeasible = is_goal_shared is True
        if number != self._number or self.is_infeasible:
            return
        reports = self._reports
        reports[place] = _Report(targets, dict(sent), dict(received))
        if len(reports) == len(self._places) and self._is_quiet():
            self._close_step()

    def _take_goals(self, place: int, goals: Sequence[int]) -> None:
        ranks = zip(self._members[place], goals, strict=True)
        self._confined[place] = [self._trips[r]._replace(goal=goal) for r, goal in ranks if goal]
        if len(self._confined) == len(self._places):
            trips = [trip for each in self._confined.values() for trip in each]
            self.is_infeasible |= any(
                is_infeasible(self._grid, own, trips[:at] + trips[at + 1 :])
                for at, own in enumerate(trips)
            )

    def _is_quiet(self) -> bool:
        reports = self._reports.items()
        sent = {(a, b): count for a, each in reports for b, count in each.sent.items()}
        return sent == {(a, b): count for b, each in reports for a, count in each.received.items()}

    def _call_step(self) -> None:
        search, near = self._search, self._grid.near
        self._number, self._reports, self._counts = self._number + 1, {}, {}
        self._rated = [search.current, *search.more()]
        workers = {cell: self._workers[rank] for rank, cell in enumerate(search.current)}
        neighbours: list[set[tuple[int, int]]] = [set() for _ in self._places]
        for cell, place in workers.items() if len(self._places) > 1 else ():
            for other in near(cell):
                if workers.get(other, place) != place:
                    neighbours[workers[other]].add((cell, place))
        for place, ranks in self._members.items():
            rows = [[cells[rank] for rank in ranks] for cells in self._rated]
            self._post.send(place, "step", self._number, search.time, rows, [*neighbours[place]])

    def _close_step(self) -> None:
        search = self._search
        totals = map(sum, zip(*(self._counts[place] for place in self._places), strict=True))
        for cells, away in zip(self._rated, totals, strict=True):
            if not away:
                self._is_solved, paths = True, search.paths_to(cells)
                self._tell_all("paths", paths, [self._workers[rank] for rank in range(len(paths))])
                return
            if away < self.fewest_away:
                self.fewest_away, self._progressed_at = away, self._number
            search.rate(cells, away)
        search.step_to(self._outcome(search.current))
        if self._number > self._progressed_at + _STEPS_TO_STALL and not self._is_stalled:
            self._is_stalled = True
            self._tell_all("stall")
        self.is_infeasible = search.is_exhausted
        if not self.is_infeasible:
            self._call_step()

    def _tell_all(self, subject: Subject, *fields: object) -> None:
        self._post.tell_others(subject, *fields)
        self._post.send(COORDINATOR, subject, *fields)

    def _outcome(self, before: Configuration) -> Configuration:
        cells, around = list(before), self._grid.around
        for place, ranks in self._members.items():
            for rank, target in zip(ranks, self._reports[place].targets, strict=True):
                if target not in around(before[rank]):
                    raise ValueError("a robot jumps")
                cells[rank] = target
        return tuple(cells)
