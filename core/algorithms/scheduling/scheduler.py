"""A resource's scheduler: its share of two searches that run side by side.

One evolves schedules from dispatching rules, and from the last answer if there is one. The other
starts from the shifting bottleneck's schedule. Each begins afresh whenever it is stuck.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from accord.core.algorithms.scheduling.bottleneck import lower_bound, shifting_bottleneck
from accord.core.algorithms.scheduling.evolution import Evolution, Terms
from accord.core.algorithms.scheduling.paths import Paths, longest_paths
from accord.core.algorithms.scheduling.scoring import Scores
from accord.core.algorithms.scheduling.share import Schedules, Share, pack, unpack
from accord.core.algorithms.scheduling.workshop import Aspect, Workshop
from accord.core.expressions.costs import Term
from accord.core.expressions.tree import Operation
from accord.core.primitives.atoms import Values
from accord.core.solver.ring import Rounds, Seat
from accord.core.solver.subproblem import Subproblem


class Scheduler:
    """A `Heuristic`."""

    def __init__(
        self, subproblem: Subproblem, workshop: Workshop, previous: Values, seed: int
    ) -> None:
        self._share = share = Share(subproblem, workshop)
        self._seed = seed
        self._known: dict[tuple[Aspect, int], int] = {
            workshop.readings[name]: value
            for name, value in previous.items()
            if name in workshop.readings
        }
        for operation in share.operations:
            if operation.planned:
                start, mode = operation.planned
                self._known |= {
                    ("start", operation.number): start,
                    ("mode", operation.number): mode,
                }
        self._due_tails = _due_tails(share)
        self._best: tuple[list[int], int] | None = None
        self.candidate: Values | None = None
        self.violations = 0
        self.lower_bound: int | None = None

    @property
    def routines(self) -> Sequence[Callable[[Seat], Rounds[None]]]:
        return [partial(self._search, lane) for lane in range(2)]

    def _search(self, lane: int, seat: Seat) -> Rounds[None]:
        share, releases = self._share, self._share.releases.tolist()
        if lane == 0:
            exact = yield from longest_paths(seat, share, releases, self._due_tails)
            self.lower_bound = lower_bound(share, exact)
        tails = dict.fromkeys(range(share.own), 0)
        paths = yield from longest_paths(seat, share, releases, tails)
        terms = yield from self._agree(seat, lane, paths)
        if lane == 0 or terms.is_repair:
            starts = [self._known.get(("start", each.number), 0) for each in share.operations]
            model = yield from longest_paths(seat, share, [*map(max, releases, starts)], {})
        else:
            model = yield from shifting_bottleneck(seat, share, tails)
        known = [self._known.get(("mode", each.number), -1) for each in share.operations]
        modes = np.minimum(np.array(known, np.int64), share.mode_counts - 1)
        evolution = Evolution(seat, share, terms, partial(self._consider, lane))
        yield from evolution.run(paths, [model], modes)
        while True:
            yield from evolution.run(paths, [model] * terms.is_repair, modes)

    def _agree(self, seat: Seat, lane: int, paths: Paths) -> Rounds[Terms]:
        share, tiers = self._share, self._share.subproblem.tiers
        work = int(share.durations.min(axis=1).sum()) // max(share.workshop.capacity, 1)
        is_makespan = not any(self._due_tails.values()) and all(t.aggregate == "max" for t in tiers)
        own = [
            share.jobs.max(initial=0) + 1,
            max([work, *paths.reaches]),
            not is_makespan,
            any(each.planned for each in share.operations),
            (2 * self._seed + lane) % 2**31,
        ]
        gathered = yield from seat.gather("terms", pack(np.array(own)))
        jobs, span, is_other, is_repair, seed = unpack(b"".join(gathered), 5).max(axis=0).tolist()
        return Terms(min(jobs, share.workshop.size), span, not is_other, bool(is_repair), seed)

    def _consider(self, lane: int, schedules: Schedules, scores: Scores) -> None:
        """The lane breaks ties, since the agents hear from the two in different orders."""
        costs = scores.costs[0, :-1].tolist()
        if self._best is None or (costs, lane) < self._best:
            self._best, self.violations = (costs, lane), costs[0]
            if not self.violations:
                readings = self._share.workshop.readings
                self.candidate = {
                    name: int(self._share.read(name, schedules)[0]) for name in readings
                }


def _due_tails(share: Share) -> dict[int, int]:
    """By column: the first tier costs at least the operation's end plus this."""
    tiers, tails = share.subproblem.tiers, {}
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
            aspect, number = share.workshop.readings.get(str(name), ("start", 0))
            if aspect == "end" and (column := int(share.column_of[number])) < share.own:
                tails[column] = tail
    return tails
