"""A robot's subproblem, whose horizon grows. Stage n has the plans that end within n steps of now.

A robot holds its own cell at each step, and those of the robots of higher priority, which it must
avoid. It knows that they keep to the map, and nothing else of them. So when it is cornered, its
nogood names just a few of their steps, and one of those robots has to give way.

A refuted stage proves infeasibility only when its horizon is as long as the number of ways to
place the robots.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise, repeat

from accord.core.algorithms.routing.engine import PathEngine
from accord.core.algorithms.routing.grid import Path, Trip, members, trimmed
from accord.core.algorithms.routing.router import Router, Traveller
from accord.core.expressions.costs import CostTable, Tier
from accord.core.primitives.atoms import Unary, Values
from accord.core.primitives.constraints import AllDifferent, Clause, Constraint, Member
from accord.core.primitives.domain import Domain
from accord.core.solver import mesh
from accord.core.solver.ring import LocalCandidate
from accord.core.solver.stages import Stage
from accord.core.solver.subproblem import Rule, Subproblem
from accord.scenarios.kinds.robots.problem import Robot, Site, path_in, variable

# The largest stages, in robots squared times cells times steps. Where heuristics can find the
# answers, a large stage would only take their time.
_LARGEST_BESIDE_HEURISTICS = 15_000
_LARGEST_ALONE = 600_000


class PathModel:
    """The `Stages` and the `WorkerFactory` of one robot. The `fleet` is in order of priority."""

    is_shared, has_private_shares = True, False

    def __init__(self, name: str, robot: Robot, site: Site, fleet: Sequence[str]) -> None:
        self._name, self._fleet, self._rank = name, fleet, fleet.index(name)
        self._grid, self._now = site.grid, site.now
        *self._past, here = map(self._grid.cell, robot.past(site.now))
        self._trip = Trip(here, self._grid.cell(robot.goal), max(robot.ready - site.now, 0))
        steps = self._grid.least_steps(self._trip)
        self.least_cost = None if steps is None else self._cost(steps)
        self._least_steps, self.first = steps or 0, steps or 1

    def root(self) -> Subproblem:
        return Subproblem(
            self._name,
            {},
            frozenset(),
            (),
            subjects=(self._name,),
            tiers=(Tier("sum", ()),),
            worker_factory=self,
            stages=self,
            priority=self._rank,
        )

    def worker(
        self, endpoint: mesh.MeshEndpoint, members: Sequence[mesh.Member], seed: int
    ) -> Router:
        travellers = [each.factory.traveller(each.previous) for each in members]
        return Router(self._grid, endpoint, travellers, len(self._fleet), seed)

    def traveller(self, previous: Values) -> Traveller:
        last = path_in(previous, self._name)
        ahead = last[self._now :] or last[-1:]
        return Traveller(self._name, self._rank, self._trip, ahead, self._share)

    def is_affordable(self, number: int, has_heuristics: bool) -> bool:
        size = len(self._fleet) ** 2 * self._grid.floor.bit_count() * number
        return size <= (_LARGEST_BESIDE_HEURISTICS if has_heuristics else _LARGEST_ALONE)

    def at(self, number: int) -> Stage[Subproblem]:
        times = range(self._now, self._now + number + 1)
        *above, own = ([variable(r, t) for t in times] for r in self._fleet[: self._rank + 1])
        floor = Domain.of(members(self._grid.floor))
        # An engine's cores prefer early variables, and the two ends are what no robot can change.
        cells = {name: floor for names in (*above, own) for name in (names[0], names[-1], *names)}
        cells |= {variable(self._name, t): Domain.of([cell]) for t, cell in enumerate(self._past)}
        steps, choices = f"{self._name}@steps", range(min(self._least_steps, number), number + 1)
        reach = self._reach(number)
        constraints = chain(
            map(Member, own, map(Domain.of, reach)),
            self._moves(own, reach),
            self._arrival(own, steps),
            *(self._moves(names, [list(floor)] * len(names)) for names in above),
            *(self._avoidance(own, reach, names) for names in above),
        )
        subproblem = Subproblem(
            self._name,
            {**cells, steps: Domain.of(choices)},
            frozenset(cells),
            tuple(map(Rule, constraints)),
            tiers=(Tier("sum", (CostTable((steps,), {(n,): self._cost(n) for n in choices}),)),),
            priority=self._rank,
            planner=lambda _: PathEngine(self._grid, self._trip, own, above),
        )
        following, longest = 2 + number * 3 // 2, self._longest_needed()
        return Stage(
            subproblem,
            following if number >= longest else min(following, longest),
            overrun_cost=self._cost(number + 1),
            is_exhaustive=number >= longest,
        )

    def _cost(self, steps: int) -> int:
        """The time of arrival, which lies in the past for a robot that need not move again."""
        return self._now + steps if steps else len(trimmed([*self._past, self._trip.start])) - 1

    def _share(self, path: Path, digest: bytes) -> LocalCandidate:
        cells = {variable(self._name, t): cell for t, cell in enumerate([*self._past, *path])}
        return LocalCandidate(cells, {}, (self._cost(len(path) - 1),), digest)

    def _longest_needed(self) -> int:
        """Once all can move, a shortest plan repeats no placing of the robots in a region."""
        cells = self._grid.region(self._trip.start, within=self._grid.floor).bit_count()
        return self._trip.delay + math.perm(cells, min(len(self._fleet), cells)) - 1

    def _reach(self, number: int) -> list[list[int]]:
        """Where the robot can be at each step."""
        waves = [members(cells) for cells in self._grid.waves(self._trip.start)]
        endless = chain(repeat(waves[0], self._trip.delay), waves, repeat(waves[-1]))
        return [next(endless) for _ in range(number + 1)]

    def _moves(self, names: Sequence[str], reach: Sequence[list[int]]) -> Iterator[Constraint]:
        """Each cell needs a successor and, though that follows, a predecessor."""
        grid = self._grid
        for (here, there), (cells, later) in zip(pairwise(names), pairwise(reach), strict=True):
            for cell in cells:
                yield _implies(here, cell, there, [cell, *grid.exits(cell)])
            for cell in later:
                origins = [cell - move for move in grid.moves if grid.is_open(cell)]
                yield _implies(there, cell, here, [cell, *origins])

    def _arrival(self, own: Sequence[str], steps: str) -> Iterator[Constraint]:
        """`steps` is the first step from which the robot stays at its goal."""
        goal = self._trip.goal
        for step, name in enumerate(own):
            yield Clause((Unary(steps, ">=", step + 1), Unary(name, "==", goal)))
            yield Clause((Unary(steps, "!=", step + 1), Unary(name, "!=", goal)))

    def _avoidance(
        self, own: Sequence[str], reach: Sequence[list[int]], other: Sequence[str]
    ) -> Iterator[Constraint]:
        yield from map(AllDifferent, zip(own, other, strict=True))
        for mine, theirs, cells in zip(pairwise(own), pairwise(other), reach, strict=False):
            for a in cells:
                for b in self._grid.exits(a):
                    swap = zip((*mine, *theirs), (a, b, b, a), strict=True)
                    yield Clause(tuple(Unary(name, "!=", cell) for name, cell in swap))


def _implies(name: str, cell: int, other: str, choices: Sequence[int]) -> Clause:
    return Clause((Unary(name, "!=", cell), *(Unary(other, "==", each) for each in choices)))
