"""The shifting bottleneck procedure (Adams, Balas and Zawack), with one agent for each machine.

In each round the agents exchange heads and tails. The machine that alone would make the schedule
longest fixes its best order, and a few that were fixed earlier get to reconsider theirs.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np

from accord.core.algorithms.scheduling.layout import NEVER, Layout, pack, unpack
from accord.core.algorithms.scheduling.one_machine import Job, Sequencing, best_sequence
from accord.core.algorithms.scheduling.paths import Paths, longest_paths
from accord.core.solver.ring import RingEndpoint, Rounds

_NODE_LIMIT = 100
_RECONSIDERED = 2


def shifting_bottleneck(
    ring: RingEndpoint, layout: Layout, last_tails: Mapping[int, int]
) -> Rounds[Paths]:
    """The paths once every machine has an order. Every sink needs one of the `last_tails`."""
    disjunctive, releases = _disjunctive(layout), layout.releases.tolist()
    sequence: list[int] = []
    fixed: deque[int] = deque()
    while True:
        paths = yield from longest_paths(ring, layout, releases, last_tails, sequence)
        best = _best(disjunctive, paths) if disjunctive and not sequence else None
        bids = yield from ring.all_gather(
            "lengths", pack(np.array(best.length if best else -NEVER))
        )
        lengths = unpack(b"".join(bids), 1)
        if lengths.max() == -NEVER:
            return paths
        if best and lengths.argmax() == ring.place:
            sequence = _without_cycles([disjunctive[index] for index in best.order], paths)
        for _ in range(min(len(fixed), _RECONSIDERED)):
            is_mine = fixed[0] == ring.place
            kept = () if is_mine else sequence
            paths = yield from longest_paths(ring, layout, releases, last_tails, kept)
            if is_mine:
                sequence = _without_cycles(
                    [disjunctive[i] for i in _best(disjunctive, paths).order], paths
                )
            fixed.rotate(-1)
        fixed.append(int(lengths.argmax()))


def lower_bound(layout: Layout, paths: Paths) -> int | None:
    """A lower bound on any schedule's longest path, from `paths` over the precedences alone."""
    counted = {column for column in range(layout.own) if paths.tails[column] > -NEVER}
    bounds = [paths.reaches[column] + paths.tails[column] for column in counted]
    if disjunctive := [column for column in _disjunctive(layout) if column in counted]:
        bounds.append(_best(disjunctive, paths).bound)
    return max(bounds, default=None)


def _disjunctive(layout: Layout) -> list[int]:
    """The operations of which, whatever their modes, no two can run here at once."""
    capacity = layout.resource.capacity
    return [
        column
        for column, operation in enumerate(layout.operations)
        if all(mode.duration and 2 * (mode.demand or 0) > capacity for mode in operation.modes)
    ]


def _best(columns: Sequence[int], paths: Paths) -> Sequencing:
    heads, reaches, _, tails = paths
    jobs = [Job(heads[c], reaches[c] - heads[c], tails[c]) for c in columns]
    return best_sequence(jobs, _NODE_LIMIT)


def _without_cycles(order: list[int], paths: Paths) -> list[int]:
    """Put each operation after all from which, by their heads and tails, a path may lead to it."""
    heads, reaches, rests, tails = paths

    def is_free(column: int) -> bool:
        return not any(reaches[c] <= heads[column] and tails[c] >= rests[column] for c in order)

    safe = []
    while order:
        safe.append(next(filter(is_free, order)))
        order.remove(safe[-1])
    return safe
