"""The shifting bottleneck procedure (Adams, Balas and Zawack), with one agent for each machine.

In each round the agents exchange heads and tails. The machine that alone would make the schedule
longest fixes its best order, and a few that were fixed earlier get to reconsider theirs.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence

from accord.core.algorithms.scheduling.exchange.channels import Channels
from accord.core.algorithms.scheduling.layout import Layout
from accord.core.algorithms.scheduling.one_machine import Job, Sequencing, best_sequence
from accord.core.algorithms.scheduling.paths import Paths, longest_paths
from accord.core.solver.ring import Rounds

_NODE_LIMIT = 100
_RECONSIDERED = 2


def shifting_bottleneck(
    channels: Channels, layout: Layout, last_tails: Mapping[int, int]
) -> Rounds[Paths]:
    """The paths once every machine has an order. Every sink needs one of the `last_tails`."""
    disjunctive, releases = disjunctive_columns(layout), layout.releases.tolist()
    sequence: list[int] = []
    fixed: deque[int] = deque()
    while True:
        paths = yield from longest_paths(channels, layout, releases, last_tails, sequence)
        best = best_order(disjunctive, paths) if disjunctive and not sequence else None
        bottleneck = yield from channels.totals.leader("lengths", best.length if best else None)
        if bottleneck is None:
            return paths
        if best and bottleneck == channels.ring.place:
            sequence = _without_cycles([disjunctive[index] for index in best.order], paths)
        for _ in range(min(len(fixed), _RECONSIDERED)):
            is_mine = fixed[0] == channels.ring.place
            kept = () if is_mine else sequence
            paths = yield from longest_paths(channels, layout, releases, last_tails, kept)
            if is_mine:
                sequence = _without_cycles(
                    [disjunctive[i] for i in best_order(disjunctive, paths).order], paths
                )
            fixed.rotate(-1)
        fixed.append(bottleneck)


def disjunctive_columns(layout: Layout) -> list[int]:
    """The operations of which, whatever their modes, no two can run here at once."""
    capacity = layout.resource.capacity
    return [
        column
        for column, operation in enumerate(layout.operations)
        if all(mode.duration and 2 * (mode.demand or 0) > capacity for mode in operation.modes)
    ]


def best_order(columns: Sequence[int], paths: Paths) -> Sequencing:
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
