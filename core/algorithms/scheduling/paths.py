"""Heads and tails: the longest paths to and from each operation, by distributed Bellman-Ford.

No agent has the whole graph. Each raises the values of its own operations and passes on those that
rose. Values only rise, so they are final once a whole round has changed none. An operation gets no
value until all that it depends on have one, since its first would otherwise be its bare duration.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from accord.core.algorithms.scheduling.exchange.channels import Channels
from accord.core.algorithms.scheduling.layout import NEVER, Integers, Layout, unpack
from accord.core.solver.ring import Rounds


class Paths(NamedTuple):
    """Times by column. `reaches` are heads plus durations, and `rests` are durations plus tails."""

    heads: list[int]
    reaches: list[int]
    rests: list[int]
    tails: list[int]


def longest_paths(
    channels: Channels,
    layout: Layout,
    releases: Sequence[int],
    last_tails: Mapping[int, int],
    sequence: Sequence[int] = (),
    is_exact: bool = False,
) -> Rounds[Paths]:
    """The paths over the precedences and each agent's `sequence`, at the shortest durations.

    An operation with no path to one of the `last_tails` has a tail of `-NEVER`. Unless the result
    `is_exact`, tails may be somewhat too long, and so give no lower bound. Nor do the paths of a
    problem with optional work, since they count all of it.
    """
    before = _links(layout.predecessors, layout.lags_before, layout.width)
    after = _links(layout.successors, layout.lags_after, layout.width)
    for earlier, later in pairwise(sequence):
        before[later].setdefault(earlier, 0)
        after[earlier].setdefault(later, 0)
    order = [*sequence, *sorted(set(range(layout.own)) - set(sequence))]
    durations = layout.durations.min(axis=1).tolist()
    paths = heads, reaches, rests, tails = Paths(*([-NEVER] * (layout.width + 1) for _ in range(4)))

    def relax() -> set[int]:
        risen = set()
        for column in order:
            head = _longest(releases[column], reaches, before[column])
            if head > heads[column]:
                heads[column], reaches[column] = head, head + durations[column]
                risen.add(column)
        for column in reversed(order):
            tail = _longest(last_tails.get(column, -NEVER), rests, after[column])
            if tail > tails[column]:
                tails[column], rests[column] = tail, tail + durations[column]
                risen.add(column)
        return risen

    ring = channels.ring
    ring.begin("heads and tails")
    heard: set[int] = set()
    while True:
        messages = ring.receive()
        heard.update(message.place for message in messages)
        rows = unpack(b"".join(message.data for message in messages), 5)
        rows[:, 0] = layout.column_of[rows[:, 0]]
        for column, *values in rows[rows[:, 0] < layout.width].tolist():
            for known, value in zip(paths, values, strict=True):
                known[column] = max(known[column], value)
        risen = relax()
        while risen and (more := relax()):
            risen |= more
        if risen or ring.place not in heard:
            heard.add(ring.place)
            news = [(layout.numbers[c], heads[c], reaches[c], rests[c], tails[c]) for c in risen]
            channels.news.tell_paths(np.array(news, np.int64).reshape(-1, 5), is_exact)
        elif not messages and len(heard) == ring.size:
            return Paths(*(known[:-1] for known in paths))
        yield


def _links(neighbours: Integers, lags: Integers, width: int) -> list[dict[int, int]]:
    """For each own column, the least lag to each neighbour."""
    rows = zip(neighbours.tolist(), lags.tolist(), strict=True)
    return [{c: lag for c, lag in zip(*row, strict=True) if c < width} for row in rows]


def _longest(least: int, lengths: Sequence[int], links: Mapping[int, int]) -> int:
    for column, lag in links.items():
        if lengths[column] == -NEVER:
            return -NEVER
        least = max(least, lengths[column] + lag)
    return least
