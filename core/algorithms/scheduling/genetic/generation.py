"""The serial schedule generation scheme, run across the ring for many candidates at once.

In each candidate an agent takes its operations in the order of their keys, and puts each into the
first gap after its predecessors. If an operation needs several agents, they bid later and later
times until all accept one. Keys never fall along a precedence, so the operation with the least key
can always go ahead.

Only times are passed on. Capacities, demands, downtime and precedences stay with their agents.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from accord.core.algorithms.scheduling.exchange.channels import Channels
from accord.core.algorithms.scheduling.exchange.news import BID_FIELDS
from accord.core.algorithms.scheduling.genetic.profiles import profiles_of
from accord.core.algorithms.scheduling.layout import (
    ELSEWHERE,
    NEVER,
    Floats,
    Integers,
    Layout,
    Schedules,
)
from accord.core.solver.ring import Rounds


def place_early(
    channels: Channels, layout: Layout, keys: Floats, modes: Integers, releases: Integers
) -> Rounds[Schedules]:
    """Place each operation as early as it fits, in the order of the keys."""
    downtime = np.array(layout.resource.downtime, np.int64).reshape(-1, 2)
    order = keys.argsort(axis=1, kind="stable")
    scheme = _SerialScheme(layout, order, modes, releases, layout.predecessors, downtime)
    return scheme.run(channels, is_backward=False)


def place_late(
    channels: Channels, layout: Layout, keys: Floats, modes: Integers, deadlines: Integers
) -> Rounds[Schedules]:
    """Place each operation as late as it fits. The starts may fall before their releases."""
    downtime = -np.array(layout.resource.downtime, np.int64).reshape(-1, 2)[::-1, ::-1]
    order = keys.argsort(axis=1, kind="stable")[:, ::-1]
    scheme = _SerialScheme(layout, order, modes, -deadlines, layout.successors, downtime)
    mirrored = yield from scheme.run(channels, is_backward=True)
    return Schedules(-mirrored.ends, -mirrored.starts, modes)


class _SerialScheme:
    """One run of the scheme. Its tables are flat, as that makes indexing several times faster.

    A *cell* is the index of one column in one row. Until an operation is settled, its end is
    `NEVER` and its start is the latest bid.
    """

    def __init__(
        self,
        layout: Layout,
        order: Integers,
        modes: Integers,
        releases: Integers,
        awaited: Integers,
        downtime: Integers,
    ) -> None:
        rows, own, self._stride = len(order), np.arange(layout.own), layout.width + 1
        self._layout, self._modes, self._awaited = layout, modes, awaited.T.copy()
        demands = layout.demands[own, modes]
        self._demands, self._releases = self._flat(demands), self._flat(releases)
        self._durations = self._flat(layout.durations[own, modes])
        self._placers = self._flat(layout.placers[own, modes])
        # A row's queue ends at the padding column, and its `front` is a cell of the queues.
        is_elsewhere = np.take_along_axis(demands, order, 1) == ELSEWHERE
        queues = np.where(is_elsewhere, layout.width, order)
        queues = np.take_along_axis(queues, is_elsewhere.argsort(axis=1, kind="stable"), 1)
        self._queues = self._flat(queues, layout.width)
        self._fronts = np.arange(rows) * self._stride
        self._has_bid = np.full(rows, -NEVER - 1)
        self._starts = np.full(rows * self._stride, -NEVER)
        self._ends = np.full(rows * self._stride, NEVER)
        self._ends[layout.width :: self._stride] = -NEVER
        self._missing = np.zeros_like(self._starts)
        self._profiles = profiles_of(rows, layout.own, layout.resource.capacity, downtime)
        self._settled = 0

    def run(self, channels: Channels, is_backward: bool) -> Rounds[Schedules]:
        ring, news, _ = channels
        ring.begin("starts" if is_backward else "ends")
        awaited = len(self._fronts) * news.settled_in_pass(is_backward)
        while True:
            self._take(np.frombuffer(b"".join(message.data for message in ring.receive()), "<i4"))
            rows, allowance = np.arange(len(self._fronts)), news.allowance()
            bids: list[Integers] = []
            while len(rows) and sum(each.shape[1] for each in bids) < allowance:
                rows = self._advance(rows, bids)
            if bids:
                news.tell_bids(np.hstack(bids).T, is_backward)
            if self._settled >= awaited:
                starts, ends = (t.reshape(-1, self._stride) for t in (self._starts, self._ends))
                return Schedules(starts[:, :-1], ends[:, :-1], self._modes)
            yield

    def _flat(self, own_columns: Integers, filler: int = 0) -> Integers:
        table = np.full((len(self._modes), self._stride), filler)
        table[:, : self._layout.own] = own_columns
        return table.ravel()

    def _take(self, fields: NDArray[np.int32]) -> None:
        bids = fields.reshape(-1, BID_FIELDS)
        self._settled += len(bids) - int(np.count_nonzero(bids[:, 3]))
        rows = bids[:, 0] // self._layout.resource.size
        columns = self._layout.column_of.take(bids[:, 0] - rows * self._layout.resource.size)
        watched = np.flatnonzero(columns < self._layout.width)
        _, starts, ends, missing = bids.take(watched, axis=0).T
        # Where a cell has several bids, the last one stands.
        self._note(rows[watched] * self._stride + columns[watched], starts, ends, missing)

    def _note(self, cells: Integers, starts: Integers, ends: Integers, missing: Integers) -> None:
        self._starts[cells], self._missing[cells] = starts, missing
        self._ends[cells] = np.where(missing, NEVER, ends)

    def _advance(self, rows: Integers, bids: list[Integers]) -> Integers:
        """Bid for these rows' next operations. Return the rows in which those are settled."""
        columns = self._queues[self._fronts[rows]]
        going = np.flatnonzero(columns < self._layout.own)
        rows, columns = rows[going], columns[going]
        firsts = rows * self._stride
        cells = firsts + columns
        ready = self._ends[firsts + self._awaited.take(columns, axis=1)].max(axis=0)
        due = np.flatnonzero((ready < NEVER) & (self._starts[cells] != self._has_bid[rows]))
        if len(due):
            bids.append(self._bid(rows[due], columns[due], cells[due], ready[due]))
        settled = np.flatnonzero(self._ends[cells] < NEVER)
        rows, cells = rows[settled], cells[settled]
        if len(rows):
            self._profiles.add(rows, self._starts[cells], self._ends[cells], self._demands[cells])
            self._fronts[rows] += 1
            self._has_bid[rows] = -NEVER - 1
        return rows

    def _bid(self, rows: Integers, columns: Integers, cells: Integers, ready: Integers) -> Integers:
        durations, demands = self._durations[cells], self._demands[cells]
        proposed = self._starts[cells]
        starts = np.maximum(np.maximum(ready, self._releases[cells]), proposed)
        fitted = self._profiles.earliest(rows, starts, durations, demands)
        starts = self._has_bid[rows] = np.where(durations * demands, fitted, starts)
        ends = starts + durations
        missing = np.where(starts == proposed, self._missing[cells], self._placers[cells]) - 1
        self._note(cells, starts, ends, missing)
        self._settled += len(rows) - int(np.count_nonzero(missing))
        names = rows * self._layout.resource.size + self._layout.numbers[columns]
        return np.array([names, starts, ends, missing])
