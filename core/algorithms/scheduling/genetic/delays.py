"""Mends greatest lags, which the serial scheme cannot keep as it places a predecessor first.

If a successor starts too long after an operation, that operation must start later, and so perhaps
must its own predecessors. These needs travel backward, and become the releases of another pass.
"""

from __future__ import annotations

import numpy as np

from accord.core.algorithms.scheduling.exchange.channels import Channels
from accord.core.algorithms.scheduling.layout import NEVER, Integers, Layout, Schedules, unpack
from accord.core.solver.ring import Rounds


def excess_lags(layout: Layout, schedules: Schedules) -> Integers:
    """For each row, by how much the own operations start later than their greatest lags allow."""
    own, earlier = layout.own, np.minimum(layout.predecessors, layout.width - 1)
    lags = schedules.starts[:, :own, None] - schedules.ends[:, earlier]
    excess = np.maximum(lags - layout.max_lags_before, 0) * (layout.max_lags_before < NEVER)
    if layout.resource.has_options:
        excess *= (schedules.omissions[:, :own, None] | schedules.omissions[:, earlier]) == 0
    totals: Integers = excess.sum(axis=(1, 2))
    return totals


def needed_starts(channels: Channels, layout: Layout, schedules: Schedules) -> Rounds[Integers]:
    """The earliest starts of the own operations that keep the greatest lags after them."""
    ring, own, rows = channels.ring, layout.own, len(schedules.starts)
    starts, lengths = schedules.starts[:, :own], (schedules.ends - schedules.starts)[:, :own]
    is_done = schedules.omissions[:, :own] == 0 if layout.resource.has_options else starts > -NEVER
    neighbours = zip(layout.successors.tolist(), layout.max_lags_after.tolist(), strict=True)
    limits = [{c: lag for c, lag in zip(*row, strict=True) if lag < NEVER} for row in neighbours]
    known: dict[int, Integers] = {}
    needed, waiting = starts.copy(), list(reversed(range(own)))
    ring.begin("delays")
    while True:
        heard = unpack(b"".join(each.data for each in ring.receive()), 1 + rows)
        known.update(zip(layout.column_of[heard[:, 0]].tolist(), heard[:, 1:], strict=True))
        for column in list(waiting):
            if not (limits[column].keys() <= known.keys() and channels.news.allowance() > 0):
                continue
            for later, lag in limits[column].items():
                least = known[later] - lag - lengths[:, column]
                needed[:, column] = np.maximum(needed[:, column], least)
            # An operation that is left out asks nothing of its predecessors.
            known[column] = needed[:, column] * is_done[:, column]
            if (layout.max_lags_before[column] < NEVER).any():
                channels.news.tell_start(column, known[column])
            waiting.remove(column)
        if not waiting:
            return needed
        yield
