"""The main loop of the genetic algorithm.

Each generation has many children, since a round of the ring costs the same for one schedule as for
hundreds. A child is placed as late as possible and then as early as possible (double
justification), which closes gaps. The best child of each parent replaces it unless it is worse.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from accord.core.algorithms.scheduling.exchange.channels import Channels
from accord.core.algorithms.scheduling.genetic.delays import needed_starts
from accord.core.algorithms.scheduling.genetic.generation import Genes, place_early, place_late
from accord.core.algorithms.scheduling.genetic.omission import Omissions
from accord.core.algorithms.scheduling.genetic.scoring import Scoring
from accord.core.algorithms.scheduling.genetic.selection import Decision, Record, Selection
from accord.core.algorithms.scheduling.genetic.variation import Variation
from accord.core.algorithms.scheduling.layout import NEVER, Integers, Layout, Schedules
from accord.core.algorithms.scheduling.paths import Paths
from accord.core.solver.ring import Rounds

# Handing a token on costs about as much as placing this many candidates. A large problem gets few
# generations, so it has few parents, with many children each.
_ROWS = 512
_PARENTS_TIMES_OPERATIONS = 1900
_MOST_PARENTS, _MOST_CHILDREN = 32, 48
# A population has converged after one idle generation per four operations, within these limits.
_STALLED_GENERATIONS = (12, 30)
# To mend greatest lags, a child is placed again so often, and one without parents more often.
_MENDING_PASSES, _FIRST_MENDING_PASSES = 3, 8


class Parameters(NamedTuple):
    """What all agents know of the whole problem. `span` is about the length of a schedule."""

    jobs: int
    span: int
    is_makespan: bool
    is_repair: bool
    seed: int


class Evolution:
    """One agent's side of one island.

    `claim` tells whether some costs are a record, and `offer` gets each record, as one row.
    """

    def __init__(
        self,
        channels: Channels,
        layout: Layout,
        parameters: Parameters,
        omissions: Omissions,
        claim: Callable[[list[int]], Record],
        offer: Callable[[Schedules, Record], Rounds[None]],
    ) -> None:
        self._channels, self._layout, self._parameters = channels, layout, parameters
        self._offer, ring = offer, channels.ring
        self._variation = Variation(
            layout, parameters.jobs, parameters.seed, bool(ring.masks), omissions
        )
        self._scoring = Scoring(channels, layout, parameters.is_makespan)
        size = layout.resource.size
        affordable = _PARENTS_TIMES_OPERATIONS // max(size, ring.size)
        self._parents = max(min(affordable, size, _MOST_PARENTS), 1)
        self._selection = Selection(channels.totals, self._scoring, self._parents, claim)
        self._children = min(_ROWS // self._parents, _MOST_CHILDREN)
        self._rows = self._parents * self._children
        self._patience = min(max(size // 4, _STALLED_GENERATIONS[0]), _STALLED_GENERATIONS[1])
        planned = [each.planned[0] if each.planned else 0 for each in layout.operations]
        self._planned = np.array(planned, np.int64)

    def run(self, paths: Paths, seeds: Sequence[Paths], modes: Integers) -> Rounds[None]:
        """Evolve a new population until it stops improving."""
        layout, span = self._layout, self._parameters.span
        genes = self._variation.initial(self._rows, paths, seeds, modes, span)
        no_times = np.full((self._rows, layout.width), -1)
        no_parents, not_before = Schedules(no_times, no_times, *genes[1:]), self._planned
        if layout.resource.has_max_lags:
            staggered = self._variation.staggered(self._rows, span) * (genes.keys > -np.inf)
            staggered[: len(seeds)] = 0
            not_before = np.maximum(not_before, staggered)
        population, scores = yield from self._decode_and_score(
            genes, not_before, no_parents, _FIRST_MENDING_PASSES
        )
        decision = yield from self._selection.fittest(scores)
        yield from self._conclude(population, decision)
        population, scores = population.rows(decision.survivors), scores[decision.survivors]
        stalled = 0
        while stalled < self._patience:
            decision = yield from self._generation(population, scores, decision.makespans)
            stalled = 0 if decision.has_improved else stalled + 1

    def _generation(
        self, population: Schedules, scores: Integers, makespans: Integers
    ) -> Rounds[Decision]:
        layout, variation = self._layout, self._variation
        parent_of = np.arange(self._rows) % self._parents
        parents, makespans = population.rows(parent_of), makespans[parent_of]
        mates = population.rows(
            variation.random.randint(self._parents, size=self._rows, dtype="i8")
        )
        placed = variation.with_places(parents, makespans)
        genes = variation.children(placed, mates, makespans)
        is_free, starts = genes.keys > -np.inf, parents.starts[:, : layout.own]
        not_before = np.minimum(self._planned, starts)
        if self._parameters.is_repair:
            not_before = np.where(is_free, not_before - variation.nudges(self._rows), not_before)
        else:
            deadlines = self._deadlines(placed, makespans)
            late = yield from place_late(self._channels, layout, genes, deadlines)
            genes = genes._replace(keys=late.starts[:, : layout.own].astype(np.float64))
        if layout.resource.counts_late_jobs:
            genes = genes._replace(keys=variation.reordered(genes.keys, makespans))
        if layout.resource.has_max_lags:
            # A child inherits the delays that have mended its parent's lags.
            is_held = is_free & (layout.max_lags_after < NEVER).any(axis=1)
            not_before = np.where(is_held, starts - variation.leeways(makespans), not_before)
        children, child_scores = yield from self._decode_and_score(
            genes, not_before, parents, _MENDING_PASSES
        )
        decision = yield from self._selection.successors(child_scores, scores)
        yield from self._conclude(children, decision)
        replaced = np.flatnonzero(decision.survivors < self._rows)
        for kept, new in zip((*population, scores), (*children, child_scores), strict=True):
            kept[replaced] = new[decision.survivors[replaced]]
        return decision

    def _deadlines(self, parents: Schedules, makespans: Integers) -> Integers:
        """Unless only the makespan counts, last operations end where they did in the parent."""
        layout = self._layout
        ends = np.broadcast_to(makespans[:, None], parents.modes.shape)
        if not self._parameters.is_makespan:
            is_last = layout.successors[:, 0] == layout.width
            ends = np.where(is_last, parents.ends[:, : layout.own], ends)
        return np.minimum(ends, layout.deadlines)

    def _decode_and_score(
        self, genes: Genes, not_before: Integers, parents: Schedules, passes: int
    ) -> Rounds[tuple[Schedules, Integers]]:
        channels, layout = self._channels, self._layout
        releases = np.maximum(layout.releases, not_before)
        schedules = yield from place_early(channels, layout, genes, releases)
        for _ in range(passes if layout.resource.has_max_lags else 0):
            needed = yield from needed_starts(channels, layout, schedules)
            releases = np.where(needed > schedules.starts[:, : layout.own], needed, releases)
            schedules = yield from place_early(channels, layout, genes, releases)
        return schedules, (yield from self._scoring.score(schedules, parents))

    def _conclude(self, schedules: Schedules, decision: Decision) -> Rounds[None]:
        if decision.record.serial:
            yield from self._offer(schedules.rows(np.array([decision.best])), decision.record)
        if self._channels.ring.size == 1:
            yield  # even a ring of one must let its agent look at the inbox
