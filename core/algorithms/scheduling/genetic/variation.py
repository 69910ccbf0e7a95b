"""Crossover and mutation. A candidate has a priority key and a mode for each operation.

All agents draw the same random numbers, and each works out its own columns only. So they arrive at
one population without a message, and nobody holds it whole. Every step keeps the rule that keys
never fall along a precedence.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from accord.core.algorithms.scheduling.genetic.generation import Genes
from accord.core.algorithms.scheduling.genetic.omission import Omissions
from accord.core.algorithms.scheduling.layout import (
    JOB_OMITTED,
    NEVER,
    Floats,
    Integers,
    Layout,
    Schedules,
)
from accord.core.algorithms.scheduling.paths import Paths

# The fractions of children that take whole jobs, a span of time, or a blend from a second parent.
_BY_JOB, _BY_TIME, _BY_BLEND = 0.45, 0.3, 0.1
# The mean number of each mutation in a child.
_SHIFTED_JOBS, _MOVED_OPERATIONS, _CHANGED_MODES = 0.7, 5.0, 2.0
_FLIPPED_JOBS, _FLIPPED_OPERATIONS, _REORDERED_JOBS = 0.4, 2.0, 1.5
_LONGEST_SHIFT = 0.5
"""As a fraction of the makespan."""


class Variation:
    """Makes the first population and the children. The whole swarm has `jobs` jobs.

    A parent's key is the middle of its operation. On a ring that `is_sealed` it is the end, since
    an agent hears no more of a predecessor there, and nothing of a successor in the same schedule.
    For the same reason, an operation with a successor then only moves earlier.
    """

    def __init__(
        self, layout: Layout, jobs: int, seed: int, is_sealed: bool, omissions: Omissions
    ) -> None:
        self._omissions = omissions
        self._layout, self._jobs, self._is_sealed = layout, jobs, is_sealed
        # Unlike the newer generators, this one gives the same numbers in every NumPy release.
        self.random = np.random.RandomState(seed)
        brevity = (layout.durations.min(axis=1, keepdims=True) + 1) / (layout.durations + 1)
        odds = (brevity * brevity * brevity).cumsum(axis=1)
        self._mode_odds = odds / odds[:, -1:]
        self._is_free = np.array([not each.has_started for each in layout.operations], bool)

    def initial(
        self, rows: int, paths: Paths, seeds: Sequence[Paths], modes: Integers, span: int
    ) -> Genes:
        """Keys and modes from noisy blends of "earliest first" and "most work left first".

        The first rows are the `seeds` as they are, with those `modes` that are not negative.
        """
        heads, rests = np.array(paths.heads), np.array(paths.rests)
        earliness, noise = self._per_row(rows), self._per_row(rows)
        keys = earliness * heads - (1 - earliness) * rests
        keys += noise * noise * span * self._per_job(rows)
        is_kept = np.tile(~self._is_free, (rows, 1))
        for row, seed_paths in enumerate(seeds):
            keys[row] = (np.array(seed_paths.heads) + seed_paths.reaches) / 2
            is_kept[row] = True
        chosen = np.where(is_kept & (modes >= 0), modes, self._modes(rows))
        omissions = np.zeros((rows, 0), np.int64)
        if self._layout.resource.has_options:
            odds = self._per_row(rows) ** 2
            odds[: len(seeds)] = 0
            flips = self._per_job(rows) < odds, self._per_operation(rows) < odds
            omissions = self._omissions.flipped(self._omissions.seed, *flips)
        return Genes(self._own(keys), chosen, omissions)

    def children(self, parents: Schedules, mates: Schedules, makespans: Integers) -> Genes:
        rows, own, span = len(makespans), self._layout.own, makespans[:, None]
        first, second = self._keys(parents), self._keys(mates)
        way, amount = self._per_row(rows), self._per_row(rows)

        by_job = (way < _BY_JOB) & (self._per_job(rows) < amount / 2)
        blend = np.where((way >= _BY_JOB) & (way < _BY_JOB + _BY_BLEND), 0.7 * amount, 0)
        keys = np.where(by_job, second, (1 - blend) * first + blend * second)

        cut, keeps_front = amount * span, self._per_row(rows) < 0.5
        by_time = (way > 1 - _BY_TIME) & ((first < cut) != keeps_front)
        # The mate's order goes wholly after what is kept, or wholly before it.
        clear = np.where(keeps_front, second + cut, np.minimum(second - span, 0) + cut)
        keys = np.where(by_time, clear, keys)

        is_shifted = self._per_job(rows) < _SHIFTED_JOBS / self._jobs
        keys += is_shifted * (self._per_job(rows) - self._per_job(rows)) * _LONGEST_SHIFT * span

        modes = np.where((by_job | by_time)[:, :own], mates.modes, parents.modes)
        is_changed = self._chosen(rows, _CHANGED_MODES)[:, :own] & self._is_free
        omissions = parents.omissions
        if self._layout.resource.has_options:
            omissions = self._omissions.flipped(
                np.where(by_job, mates.omissions, omissions),
                self._per_job(rows) < min(_FLIPPED_JOBS / self._jobs, 0.2),
                self._chosen(rows, _FLIPPED_OPERATIONS),
            )
        keys = self._own(self._moved(keys, span))
        return Genes(keys, np.where(is_changed, self._modes(rows), modes), omissions)

    def with_places(self, schedules: Schedules, makespans: Integers) -> Schedules:
        """A job that is left out stands at 0. It gets a random time, for a child that does it."""
        if not self._layout.resource.has_options:
            return schedules
        times = (self._per_job(len(makespans)) * makespans[:, None]).astype(np.int64)
        shifts = times * (schedules.omissions & JOB_OMITTED > 0)
        return schedules._replace(starts=schedules.starts + shifts, ends=schedules.ends + shifts)

    def reordered(self, keys: Floats, makespans: Integers) -> Floats:
        """Moves a few jobs far, which may get one in on time, or give up on another."""
        rows = len(makespans)
        is_moved = self._per_job(rows) < _REORDERED_JOBS / self._jobs
        shifts = is_moved * (2 * self._per_job(rows) - 1) * makespans[:, None]
        return keys + shifts[:, : self._layout.own]

    def leeways(self, makespans: Integers) -> Integers:
        """By how much earlier than in its parent a child may start each job's operations."""
        rows, own = len(makespans), self._layout.own
        reach = self._per_row(rows) ** 2 * makespans[:, None]
        is_freed = self._per_job(rows) < self._per_row(rows) ** 2
        leeways = self._per_row(rows) ** 4 * reach + is_freed * self._per_job(rows) * 2 * reach
        return leeways[:, :own].astype(np.int64)

    def staggered(self, rows: int, span: int) -> Integers:
        """Releases that spread the jobs out, in some rows so far that they hardly meet."""
        spread = self._per_row(rows) ** 4 * min(span * self._jobs, NEVER >> 8)
        return (self._per_job(rows) * spread)[:, : self._layout.own].astype(np.int64)

    def nudges(self, rows: int) -> Integers:
        """For a few operations, by how much to start them earlier than was planned."""
        own, longest = self._layout.own, self._layout.durations.min(axis=1) + 1
        amounts = self._per_operation(rows)[:, :own] * 2 * longest
        nudges: Integers = (self._chosen(rows, 1)[:, :own] * amounts).astype(np.int64)
        return nudges

    def _keys(self, schedules: Schedules) -> Floats:
        return (schedules.ends + (schedules.ends if self._is_sealed else schedules.starts)) / 2

    def _moved(self, keys: Floats, span: Integers) -> Floats:
        """Put a few operations anywhere between their neighbours, which must stay."""
        layout, rows = self._layout, len(keys)
        own = keys[:, : layout.own]
        chosen = np.hstack([self._chosen(rows, _MOVED_OPERATIONS), np.zeros((rows, 1), bool)])
        moves = chosen[:, : layout.own] & ~chosen[:, layout.predecessors].any(axis=2)
        lows = np.hstack([keys, np.full((rows, 1), -np.inf)])[:, layout.predecessors].max(axis=2)
        highs = np.hstack([keys, np.full((rows, 1), np.inf)])[:, layout.successors].min(axis=2)
        if self._is_sealed:
            highs = np.where(layout.successors[:, 0] < layout.width, own, highs)
        reach = _LONGEST_SHIFT * span
        lows, highs = np.maximum(lows, own - reach), np.minimum(highs, own + reach)
        drawn = lows + self._per_operation(rows)[:, : layout.own] * (highs - lows)
        return np.where(moves, np.minimum(drawn, highs), own)

    def _own(self, keys: Floats) -> Floats:
        return np.where(self._is_free, keys[:, : self._layout.own], -np.inf)

    def _modes(self, rows: int) -> Integers:
        """A random mode for each operation. Shorter modes are likelier."""
        draws = self._per_operation(rows)[:, : self._layout.own, None]
        modes: Integers = (draws > self._mode_odds).sum(axis=2)
        return np.minimum(modes, self._layout.mode_counts - 1)

    def _chosen(self, rows: int, how_many: float) -> np.ndarray:
        return self._per_operation(rows) < min(how_many / self._layout.resource.size, 0.2)

    def _per_row(self, rows: int) -> Floats:
        return self.random.random_sample((rows, 1))

    def _per_job(self, rows: int) -> Floats:
        return self.random.random_sample((rows, self._jobs))[:, self._layout.jobs]

    def _per_operation(self, rows: int) -> Floats:
        size = self._layout.resource.size
        return self.random.random_sample((rows, size))[:, self._layout.numbers]
