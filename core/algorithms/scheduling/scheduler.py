"""A resource's scheduler: its side of a genetic algorithm with two islands.

Each island has its own token. Both start from dispatching rules. The first adds the last answer, if
there is one, and the second the shifting bottleneck's schedule. An island starts afresh whenever it
stops improving.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from accord.core.algorithms.scheduling.bottleneck import lower_bound, shifting_bottleneck
from accord.core.algorithms.scheduling.genetic.evolution import Evolution, Parameters
from accord.core.algorithms.scheduling.genetic.scoring import Scores
from accord.core.algorithms.scheduling.layout import Layout, Schedules, pack, unpack
from accord.core.algorithms.scheduling.paths import Paths, longest_paths
from accord.core.algorithms.scheduling.resource import Aspect, ResourceView
from accord.core.expressions.costs import Term
from accord.core.expressions.tree import Operation
from accord.core.primitives.atoms import Values
from accord.core.solver.ring import RingEndpoint, Rounds
from accord.core.solver.subproblem import Subproblem


class Scheduler:
    """The `Heuristic` of one resource's agent."""

    def __init__(
        self, subproblem: Subproblem, resource: ResourceView, previous: Values, seed: int
    ) -> None:
        self._layout = layout = Layout(subproblem, resource)
        self._seed = seed
        self._known: dict[tuple[Aspect, int], int] = {
            resource.aspects[name]: value
            for name, value in previous.items()
            if name in resource.aspects
        }
        for operation in layout.operations:
            if operation.planned:
                start, mode = operation.planned
                self._known |= {
                    ("start", operation.number): start,
                    ("mode", operation.number): mode,
                }
        self._due_tails = _due_tails(layout)
        self._best: tuple[list[int], int] | None = None
        self.candidate: Values | None = None
        self.distance = 0
        self.lower_bound: int | None = None

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [partial(self._search, island) for island in range(2)]

    def _search(self, island: int, ring: RingEndpoint) -> Rounds[None]:
        layout, releases = self._layout, self._layout.releases.tolist()
        if island == 0:
            exact = yield from longest_paths(ring, layout, releases, self._due_tails)
            self.lower_bound = lower_bound(layout, exact)
        tails = dict.fromkeys(range(layout.own), 0)
        paths = yield from longest_paths(ring, layout, releases, tails)
        parameters = yield from self._agree_on_parameters(ring, island, paths)
        if island == 0 or parameters.is_repair:
            starts = [self._known.get(("start", each.number), 0) for each in layout.operations]
            seed_paths = yield from longest_paths(ring, layout, [*map(max, releases, starts)], {})
        else:
            seed_paths = yield from shifting_bottleneck(ring, layout, tails)
        known = [self._known.get(("mode", each.number), -1) for each in layout.operations]
        modes = np.minimum(np.array(known, np.int64), layout.mode_counts - 1)
        evolution = Evolution(ring, layout, parameters, partial(self._consider, island))
        yield from evolution.run(paths, [seed_paths], modes)
        while True:
            yield from evolution.run(paths, [seed_paths] * parameters.is_repair, modes)

    def _agree_on_parameters(
        self, ring: RingEndpoint, island: int, paths: Paths
    ) -> Rounds[Parameters]:
        layout, tiers = self._layout, self._layout.subproblem.tiers
        work = int(layout.durations.min(axis=1).sum()) // max(layout.resource.capacity, 1)
        is_makespan = not any(self._due_tails.values()) and all(t.aggregate == "max" for t in tiers)
        own = [
            layout.jobs.max(initial=0) + 1,
            max([work, *paths.reaches]),
            not is_makespan,
            any(each.planned for each in layout.operations),
            (2 * self._seed + island) % 2**31,
        ]
        gathered = yield from ring.all_gather("terms", pack(np.array(own)))
        jobs, span, is_other, is_repair, seed = unpack(b"".join(gathered), 5).max(axis=0).tolist()
        return Parameters(
            min(jobs, layout.resource.size), span, not is_other, bool(is_repair), seed
        )

    def _consider(self, island: int, schedules: Schedules, scores: Scores) -> None:
        """Keep the best schedule. The island breaks ties, as agents hear from them in any order."""
        costs = scores.costs[0, :-1].tolist()
        if self._best is None or (costs, island) < self._best:
            self._best, self.distance = (costs, island), costs[0]
            if not self.distance:
                aspects = self._layout.resource.aspects
                self.candidate = {
                    name: int(self._layout.read(name, schedules)[0]) for name in aspects
                }


def _due_tails(layout: Layout) -> dict[int, int]:
    """A tail by column, such that the first tier costs at least the operation's end plus it."""
    tiers, tails = layout.subproblem.tiers, {}
    for cost in tiers[0].costs if tiers and tiers[0].aggregate == "max" else ():
        match cost:
            case Term(Operation("+", (ends, int(tail)))):
                pass
            case Term(ends):
                tail = 0
            case _:
                continue
        is_several = isinstance(ends, Operation) and ends.operator == "max"
        for name in ends.operands if isinstance(ends, Operation) and is_several else [ends]:
            aspect, number = layout.resource.aspects.get(str(name), ("start", 0))
            if aspect == "end" and (column := int(layout.column_of[number])) < layout.own:
                tails[column] = tail
    return tails
