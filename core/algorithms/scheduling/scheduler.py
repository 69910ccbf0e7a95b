"""A resource's scheduler: its side of a genetic algorithm with two islands.

Each island has its own token. Both start from dispatching rules. The first adds the last answer, if
there is one, and the second the shifting bottleneck's schedule. An island starts afresh whenever it
stops improving.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from accord.core.algorithms.scheduling.bottleneck import shifting_bottleneck
from accord.core.algorithms.scheduling.bounds import due_tails, local_bound, lower_bound
from accord.core.algorithms.scheduling.exchange.channels import Channels, open_channels
from accord.core.algorithms.scheduling.exchange.comparison import LARGEST
from accord.core.algorithms.scheduling.exchange.totals import Column
from accord.core.algorithms.scheduling.genetic.evolution import Evolution, Parameters
from accord.core.algorithms.scheduling.genetic.omission import Omissions
from accord.core.algorithms.scheduling.genetic.selection import Record
from accord.core.algorithms.scheduling.layout import Integers, Layout, Schedules
from accord.core.algorithms.scheduling.paths import Paths, longest_paths
from accord.core.algorithms.scheduling.resource import Aspect, ResourceView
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
        self._due_tails = due_tails(layout)
        self._secret = b""
        self._local_bound = -LARGEST
        self._serial = 0
        # Only an agent that sees the totals has these three.
        self._best: tuple[list[int], int] | None = None
        self._records = 0
        self._shifted_bound: int | None = None
        self.candidate: Values | None = None
        self.distance = 0
        self.lower_bound: int | None = None

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [partial(self._search, island) for island in range(2)]

    def _search(self, island: int, ring: RingEndpoint) -> Rounds[None]:
        layout, releases = self._layout, self._layout.releases.tolist()
        if ring.masks and not self._secret:
            self._secret = ring.masks.seed()
        channels = yield from open_channels(ring, layout, self._secret)
        if island == 0 and not ring.masks:
            yield from self._bound_by_tails(channels)
        tails = dict.fromkeys(range(layout.own), 0)
        paths = yield from longest_paths(channels, layout, releases, tails)
        parameters = yield from self._agree_on_parameters(channels, island, paths)
        if ring.masks and not parameters.is_makespan:
            yield from self._bound_in_secret(channels, paths)
        elif ring.masks and island == 0:
            yield from self._bound_by_tails(channels)
        if island == 0 or parameters.is_repair:
            starts = [self._known.get(("start", each.number), 0) for each in layout.operations]
            seed_paths = yield from longest_paths(
                channels, layout, [*map(max, releases, starts)], {}
            )
        else:
            seed_paths = yield from shifting_bottleneck(channels, layout, tails)
        known = [self._known.get(("mode", each.number), -1) for each in layout.operations]
        modes = np.minimum(np.array(known, np.int64), layout.mode_counts - 1)
        claim, offer = partial(self._claim, island), partial(self._adopt, channels)
        omissions = Omissions(layout, self._known)
        evolution = Evolution(channels, layout, parameters, omissions, claim, offer)
        yield from evolution.run(paths, [seed_paths], modes)
        while True:
            yield from evolution.run(paths, [seed_paths] * parameters.is_repair, modes)

    def _bound_by_tails(self, channels: Channels) -> Rounds[None]:
        layout = self._layout
        paths = yield from longest_paths(
            channels, layout, layout.releases.tolist(), self._due_tails, is_exact=True
        )
        self.lower_bound = lower_bound(layout, paths)

    def _bound_in_secret(self, channels: Channels, paths: Paths) -> Rounds[None]:
        """A bound on lateness betrays a due date, so it is told only once a schedule meets it."""
        if self._layout.subproblem.tiers[0].aggregate != "max":
            return
        if (bound := local_bound(self._layout, paths, self._due_tails)) is not None:
            self._local_bound = bound

        def note(totals: Integers) -> Integers:
            self._shifted_bound = int(totals[0, 1])
            return totals[:, :1]

        # In the column of the first tier, the bound is shifted just as the costs are.
        columns = [Column(True), Column(False, is_shifted=True)]
        held = yield from channels.totals.combine(np.array([[0, self._local_bound]]), columns)
        yield from channels.totals.decide(held, 1, note, np.ravel)

    def _agree_on_parameters(
        self, channels: Channels, island: int, paths: Paths
    ) -> Rounds[Parameters]:
        layout, tiers = self._layout, self._layout.subproblem.tiers
        work = int(layout.durations.min(axis=1).sum()) // max(layout.resource.capacity, 1)
        is_makespan = not any(self._due_tails.values()) and all(t.aggregate == "max" for t in tiers)
        own = [
            int(layout.jobs.max(initial=0)) + 1,
            max([work, *paths.reaches]),
            not is_makespan,
            any(each.planned for each in layout.operations),
            (2 * self._seed + island) % LARGEST,
        ]
        jobs, span, is_other, is_repair, seed = yield from channels.totals.largest("terms", own)
        return Parameters(
            min(jobs, layout.resource.size), span, not is_other, bool(is_repair), seed
        )

    def _claim(self, island: int, costs: list[int]) -> Record:
        """The island breaks ties, as the agents of an open ring hear from them in any order."""
        if self._best is not None and (costs[:-1], island) >= self._best:
            return Record()
        self._best, self._records = (costs[:-1], island), self._records + 1
        return Record(self._records, costs[0], costs[:2] == [0, self._shifted_bound])

    def _adopt(self, channels: Channels, schedules: Schedules, record: Record) -> Rounds[None]:
        if record.serial > self._serial:
            self._serial, self.distance = record.serial, record.distance
            if not self.distance:
                aspects = self._layout.resource.aspects
                self.candidate = {
                    name: int(self._layout.read(name, schedules)[0]) for name in aspects
                }
        if record.is_optimal:
            (self.lower_bound,) = yield from channels.totals.largest("bounds", [self._local_bound])
