"""The worker of the robots in one process. It hands each message to the part that it is for.

The fleet first moves step by step until all robots are at their goals (`stepping`, `coordinator`).
The coordinator then tells all workers the paths, and they shorten them (`improving`).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any, NamedTuple

from accord.core.algorithms.routing.coordinator import Coordinator
from accord.core.algorithms.routing.grid import Grid, Path, Trip
from accord.core.algorithms.routing.improving import Improver
from accord.core.algorithms.routing.post import COORDINATOR, Post, Subject
from accord.core.algorithms.routing.robot import Robot
from accord.core.algorithms.routing.stepping import Step
from accord.core.solver.mesh import MeshEndpoint
from accord.core.solver.ring import IMPOSSIBLE, LocalCandidate

# In robots that choose a move, or say whether they have arrived.
_WORK_PER_STEP = 1_000


class Traveller(NamedTuple):
    """A robot's task, with its `rank` in the fleet and its `last` path.

    `as_candidate` puts its path, in the joint candidate with some digest, into the public view's
    terms.
    """

    name: str
    rank: int
    trip: Trip
    last: Path
    as_candidate: Callable[[Path, bytes], LocalCandidate]


class Router:
    """A `Worker` for some travellers, in a fleet of `size` robots."""

    def __init__(
        self, grid: Grid, mesh: MeshEndpoint, travellers: Sequence[Traveller], size: int, seed: int
    ) -> None:
        self._grid, self._post, self._travellers = grid, Post(mesh), travellers
        self._rng = Random(f"{seed} {travellers[0].name}")
        self._robots = {t.rank: Robot(grid, t.trip, t.last, self._rng) for t in travellers}
        self._coordinator = (
            Coordinator(grid, self._post, size) if mesh.place == COORDINATOR else None
        )
        self._step: Step | None = None
        self._improver: Improver | None = None
        self._early: list[tuple[int, Subject, list[Any]]] = []
        self._work, self._digest = 0, b""
        self.candidates: Mapping[str, LocalCandidate] = {}
        starts = [(rank, *robot.start) for rank, robot in self._robots.items()]
        self._post.send(COORDINATOR, "starts", starts)

    @property
    def wake_at(self) -> float:
        if self._post.inbox:
            return 0.0
        return self._improver.wake_at if self._improver else math.inf

    @property
    def distance(self) -> int:
        return self._coordinator.fewest_away if self._coordinator and not self._improver else 0

    @property
    def lower_bound(self) -> int | None:
        return IMPOSSIBLE if self._coordinator and self._coordinator.is_infeasible else None

    @property
    def checks(self) -> int:
        return self._work + (self._improver.work if self._improver else 0)

    def receive(self, place: int, data: bytes) -> None:
        self._post.receive(place, data)

    def step(self, now: float) -> None:
        inbox, until = self._post.inbox, self._work + _WORK_PER_STEP
        while inbox and self._work < until:
            self._handle(*inbox.popleft())
            if self._step and not inbox:
                self._step.settle()
        if improver := self._improver:
            improver.step(now)
            paths, digest = improver.marked
            if digest != self._digest:
                self._digest = digest
                self.candidates = {
                    t.name: t.as_candidate(paths[t.rank], digest) for t in self._travellers
                }

    def _handle(self, place: int, subject: Subject, fields: list[Any]) -> None:
        step, improver = self._step, self._improver
        match subject:
            case "step":
                self._begin_step(*fields)
            case "signals" | "claims" if step and fields[0] == step.number:
                step.hear(place, subject, fields[1])
            case "stall":
                self._post.send(
                    COORDINATOR, "goals", [r.confined_goal for r in self._robots.values()]
                )
            case "paths":
                self._step = None
                self._improver = Improver(self._grid, self._post, self._robots, self._rng, *fields)
                self._take_early()
            case "bid" if improver:
                improver.take_bid(*fields)
            case "commit" if improver:
                improver.take_commit(*fields)
            case "mark" if improver:
                improver.take_mark()
            case "signals" | "claims" | "bid":  # It has overtaken what the coordinator said.
                self._early.append((place, subject, fields))
            case _ if self._coordinator:
                self._coordinator.take(place, subject, fields)
            case _:
                raise ValueError("the message is not for this worker")

    def _begin_step(
        self, number: int, time: int, rows: list[list[int]], neighbours: list[tuple[int, int]]
    ) -> None:
        """The step starts from the first of the `rows`. The others are only to be rated."""
        robots = list(self._robots.values())
        counts = [len(robots) - sum(map(Robot.has_arrived, robots, cells)) for cells in rows]
        self._post.send(COORDINATOR, "counts", counts)
        self._step = Step(self._grid, self._post, robots, number, time, rows[0], neighbours)
        self._work += len(robots) + len(rows) + 10
        self._take_early()

    def _take_early(self) -> None:
        self._post.inbox.extendleft(reversed(self._early))
        self._early = []
