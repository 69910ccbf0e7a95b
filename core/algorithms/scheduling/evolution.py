"""The improvement search: a population of schedules that is spread over the agents.

Each generation breeds many children at once, since a round of the ring costs the same for one
schedule as for hundreds. A child is placed as late as it can be and then as early, which closes
gaps. The best child of each parent takes its place unless it is worse.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from accord.core.algorithms.scheduling.breeding import Breeder
from accord.core.algorithms.scheduling.paths import Paths
from accord.core.algorithms.scheduling.placing import place_early, place_late
from accord.core.algorithms.scheduling.scoring import Scores, score
from accord.core.algorithms.scheduling.share import NEVER, Floats, Integers, Schedules, Share
from accord.core.solver.ring import Rounds, Seat

# Handing a token on costs about as much as placing this many candidates. A large problem gets few
# generations, so it has few parents, with many children each.
_ROWS = 512
_PARENTS_TIMES_OPERATIONS = 1900
_MOST_PARENTS, _MOST_CHILDREN = 32, 48
# A population has converged after a generation in vain for every four operations, within these.
_GENERATIONS_IN_VAIN = (12, 30)


class Terms(NamedTuple):
    """What all agents know of the whole problem. `span` is about the length of a schedule."""

    jobs: int
    span: int
    is_makespan: bool
    is_repair: bool
    seed: int


class Evolution:
    """`offer` gets the best of each generation, as one row."""

    def __init__(
        self, seat: Seat, share: Share, terms: Terms, offer: Callable[[Schedules, Scores], None]
    ) -> None:
        self._seat, self._share, self._terms, self._offer = seat, share, terms, offer
        self._breeder = Breeder(share, terms.jobs, terms.seed)
        size = share.workshop.size
        affordable = _PARENTS_TIMES_OPERATIONS // max(size, seat.size)
        self._parents = max(min(affordable, size, _MOST_PARENTS), 1)
        self._children = min(_ROWS // self._parents, _MOST_CHILDREN)
        self._rows = self._parents * self._children
        self._patience = min(max(size // 4, _GENERATIONS_IN_VAIN[0]), _GENERATIONS_IN_VAIN[1])
        planned = [each.planned[0] if each.planned else 0 for each in share.operations]
        self._planned = np.array(planned, np.int64)

    def run(self, paths: Paths, models: Sequence[Paths], modes: Integers) -> Rounds[None]:
        """From new founders until the population has stopped improving."""
        keys, modes = self._breeder.founders(self._rows, paths, models, modes, self._terms.span)
        nobody = np.full((self._rows, self._share.width), -1)
        population, scores = yield from self._raise(keys, modes, self._planned, nobody)
        fittest = _ranking(scores.costs)[: self._parents]
        population, scores = population.rows(fittest), scores.rows(fittest)
        record, in_vain = scores.costs[0].tolist(), 0
        while in_vain < self._patience:
            yield from self._generation(population, scores)
            best = min(scores.costs.tolist())
            record, in_vain = (best, 0) if best < record else (record, in_vain + 1)

    def _generation(self, population: Schedules, scores: Scores) -> Rounds[None]:
        share, breeder = self._share, self._breeder
        lineage = np.arange(self._rows) % self._parents
        parents, makespans = population.rows(lineage), scores.makespans[lineage]
        mates = population.rows(breeder.random.randint(self._parents, size=self._rows, dtype="i8"))
        keys, modes = breeder.children(parents, mates, makespans)
        wishes = np.minimum(self._planned, parents.starts[:, : share.own])
        if self._terms.is_repair:
            wishes = np.where(keys > -np.inf, wishes - breeder.nudges(self._rows), wishes)
        else:
            deadlines = self._deadlines(parents, makespans)
            late = yield from place_late(self._seat, share, keys, modes, deadlines)
            keys = late.starts[:, : share.own].astype(np.float64)
        children, marks = yield from self._raise(keys, modes, wishes, parents.starts)

        rivals = np.vstack([marks.costs, scores.costs])
        # A child that costs just what some other parent does is likely its copy, and copies
        # would crowd out variety.
        is_tied = (marks.costs[:, None] == scores.costs).all(axis=2)
        is_copy = is_tied.any(axis=1) & ~is_tied[np.arange(self._rows), lineage]
        rivals[np.flatnonzero(is_copy | (marks.is_new == 0)), 0] = NEVER << 20
        ranks = _ranking(rivals).argsort().reshape(self._children + 1, self._parents)
        winners = ranks.argmin(axis=0)
        replaced = np.flatnonzero(winners < self._children)
        heirs = winners[replaced] * self._parents + replaced
        for kept, new in zip((*population, *scores), (*children, *marks), strict=True):
            kept[replaced] = new[heirs]

    def _deadlines(self, parents: Schedules, makespans: Integers) -> Integers:
        """Unless only the makespan counts, last operations end where they did in the parent."""
        share = self._share
        ends = np.broadcast_to(makespans[:, None], parents.modes.shape)
        if not self._terms.is_makespan:
            is_last = share.successors[:, 0] == share.width
            ends = np.where(is_last, parents.ends[:, : share.own], ends)
        return np.minimum(ends, share.deadlines)

    def _raise(
        self, keys: Floats, modes: Integers, wishes: Integers, parents: Integers
    ) -> Rounds[tuple[Schedules, Scores]]:
        releases = np.maximum(self._share.releases, wishes)
        schedules = yield from place_early(self._seat, self._share, keys, modes, releases)
        scores = yield from score(self._seat, self._share, schedules, parents)
        best = _ranking(scores.costs)[:1]
        self._offer(schedules.rows(best), scores.rows(best))
        yield  # even a ring of one must let its agent look at the inbox
        return schedules, scores


def _ranking(costs: Integers) -> Integers:
    """The rows from best to worst. Of equals, the earlier comes first."""
    ranking: Integers = np.lexsort(costs.T[::-1])
    return ranking
