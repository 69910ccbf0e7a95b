"""Decides which candidates survive, and which is the best so far.

Each decision has two steps, since on a sealed ring nobody sees both the totals and whose they are.
The first marks rows by their totals, in whatever order they come. The second picks among the marked
rows, and of equals takes the earlier. So the outcome does not depend on how they were shuffled.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from accord.core.algorithms.scheduling.exchange.totals import Totals
from accord.core.algorithms.scheduling.genetic.scoring import Scoring
from accord.core.algorithms.scheduling.layout import NEVER, Integers
from accord.core.solver.ring import Rounds

_IMPROVES, _SURVIVES, _LOSES = range(3)


class Record(NamedTuple):
    """A schedule that beats all before it. Records are numbered from 1, across the islands."""

    serial: int = 0
    distance: int = 0
    is_optimal: int = 0


class Decision(NamedTuple):
    """The `survivors` with their `makespans`, and the row that has set a `record`, if any has."""

    survivors: Integers
    makespans: Integers
    has_improved: bool
    best: int
    record: Record


class Selection:
    """`claim` gets the best costs of each batch, but only in an agent that sees the totals."""

    def __init__(
        self, totals: Totals, scoring: Scoring, parents: int, claim: Callable[[list[int]], Record]
    ) -> None:
        self._totals, self._scoring, self._parents, self._claim = totals, scoring, parents, claim

    def fittest(self, held: Integers) -> Rounds[Decision]:
        """The best rows, in order."""

        def mark(totals: Integers) -> Integers:
            ranks = _ranks(self._scoring.read(totals).fitness)
            return self._marks(totals, len(totals), ranks, self._parents)

        return self._decide(held, mark, lambda ranks: ranks.argsort(kind="stable")[: self._parents])

    def successors(self, children: Integers, parents: Integers) -> Rounds[Decision]:
        """For each parent its best child, or itself if that is worse. Parents are the last rows."""
        count, families = self._parents, np.arange(self._parents)

        def mark(totals: Integers) -> Integers:
            _, _, is_new, fitness = self._scoring.read(totals)
            ranks = _ranks(fitness).reshape(-1, count)
            # A child that costs just what some other parent does is likely its copy, and copies
            # would crowd out variety.
            is_copy = np.isin(ranks[:-1], ranks[-1]) & (ranks[:-1] != ranks[-1])
            ranks[:-1][is_copy | (is_new[:-count] == 0).reshape(-1, count)] = NEVER
            grades = np.where(ranks < ranks[-1].min(), _IMPROVES, _SURVIVES)
            grades[ranks > ranks.min(axis=0)] = _LOSES
            return self._marks(totals, len(children), grades.ravel(), _LOSES)

        def pick(grades: Integers) -> Integers:
            winners: Integers = grades.reshape(-1, count).argmin(axis=0) * count + families
            return winners

        return self._decide(np.vstack([children, parents]), mark, pick)

    def _marks(self, totals: Integers, new: int, grades: Integers, losing: int) -> Integers:
        """A grade, a makespan and a record for each row. They say nothing more of a loser."""
        costs, makespans, *_ = self._scoring.read(totals)
        marks = np.zeros((len(totals), 2 + len(Record._fields)), np.int64)
        marks[:, 0], marks[:, 1] = np.minimum(grades, losing), makespans * (grades < losing)
        best = np.flatnonzero(_ranks(costs[:new]) == 0)
        marks[best, 2:] = self._claim(costs[best[0]].tolist())
        return marks

    def _decide(
        self,
        held: Integers,
        mark: Callable[[Integers], Integers],
        survivors_by: Callable[[Integers], Integers],
    ) -> Rounds[Decision]:
        def pick(marks: Integers) -> Integers:
            survivors, best = survivors_by(marks[:, 0]), marks[:, 2].argmax()
            summary = [marks[:, 0].min() == _IMPROVES, best, *marks[best, 2:]]
            return np.concatenate([survivors, marks[survivors, 1], summary])

        told = yield from self._totals.decide(held, self._parents, mark, pick)
        survivors, makespans, summary = np.split(told, [self._parents, 2 * self._parents])
        has_improved, best, *record = summary.tolist()
        return Decision(survivors, makespans, bool(has_improved), best, Record(*record))


def _ranks(costs: Integers) -> Integers:
    """For each row, the number of rows that are better."""
    order = np.lexsort(costs.T[::-1])
    is_worse = np.append(False, (costs[order[1:]] != costs[order[:-1]]).any(axis=1))
    ranks = np.empty(len(costs), np.int64)
    ranks[order] = np.maximum.accumulate(is_worse * np.arange(len(costs)))
    return ranks
