"""The serial schedule generation scheme, run across the ring for many candidates at once.

In each candidate an agent takes its operations in the order of their keys, and puts each into the
first gap after its predecessors. If an operation needs several agents, they bid later and later
times until all accept one. Keys never fall along a precedence, so the operation with the least key
can always go ahead. If it pauses, the agent whose downtime causes that bids for its end too.

Only times are passed on. Capacities, demands, downtime, set-ups and precedences stay at home.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from accord.core.algorithms.scheduling.exchange.channels import Channels
from accord.core.algorithms.scheduling.exchange.news import BID_FIELDS
from accord.core.algorithms.scheduling.genetic.profiles import Loads, Profiles, profiles_of
from accord.core.algorithms.scheduling.layout import (
    ELSEWHERE,
    NEVER,
    Floats,
    Integers,
    Layout,
    Schedules,
)
from accord.core.solver.ring import Rounds


class Genes(NamedTuple):
    """What is chosen in each candidate, apart from the times."""

    keys: Floats
    modes: Integers
    omissions: Integers


def place_early(
    channels: Channels, layout: Layout, genes: Genes, releases: Integers
) -> Rounds[Schedules]:
    """Place each operation as early as it fits, in the order of the keys."""
    return _SerialScheme(layout, genes, releases, is_backward=False).run(channels)


def place_late(
    channels: Channels, layout: Layout, genes: Genes, deadlines: Integers
) -> Rounds[Schedules]:
    """Place each operation as late as it fits. The starts may fall before their releases."""
    mirrored = yield from _SerialScheme(layout, genes, -deadlines, is_backward=True).run(channels)
    return mirrored._replace(starts=-mirrored.ends, ends=-mirrored.starts)


def _profiles(layout: Layout, rows: int, is_backward: bool) -> Profiles:
    resource, setups = layout.resource, None
    downtime = np.array(resource.downtime, np.int64).reshape(-1, 2)
    if resource.setups:
        setups = np.pad(np.array(resource.setups, np.int64), ((0, 0), (0, 1)))
        setups[-1] = 0 if is_backward else setups[-1] + NEVER
        setups = setups.T if is_backward else setups
    downtime = -downtime[::-1, ::-1] if is_backward else downtime
    return profiles_of(rows, layout.own, resource.capacity, downtime, setups)


class _SerialScheme:
    """One run of the scheme. Its tables are flat, as that makes indexing several times faster.

    A *cell* is the index of one column in one row. Until an operation is settled, its end is
    `NEVER`, and its start and length are those of the latest bid.
    """

    def __init__(self, layout: Layout, genes: Genes, releases: Integers, is_backward: bool) -> None:
        keys, modes, omissions = genes
        rows, own, self._stride = len(keys), np.arange(layout.own), layout.width + 1
        self._layout, self._genes, self._is_backward = layout, genes, is_backward
        self._awaited = (layout.successors if is_backward else layout.predecessors).T.copy()
        self._lags = (layout.lags_after if is_backward else layout.lags_before).T.copy()
        self._has_lags = bool(self._lags.any())
        self._may_pause = any(each.pausing for each in layout.operations)
        demands, durations, placers = (
            table[own, modes] for table in (layout.demands, layout.durations, layout.placers)
        )
        self._is_done = np.ones((rows, self._stride), bool)
        if layout.resource.has_options:
            self._is_done[:, :-1] = omissions == 0
            is_done = self._is_done[:, : layout.own]
            kept = [0 if each.is_kept else ELSEWHERE for each in layout.operations]
            demands, placers = np.where(is_done, demands, kept), np.where(is_done, placers, 1)
            durations, releases = durations * is_done, releases * (is_done | is_backward)
        self._demands, self._releases = self._flat(demands), self._flat(releases)
        self._durations, self._placers = self._flat(durations), self._flat(placers)
        if self._may_pause:
            self._pauses_here = self._flat(layout.pauses_here[own, modes] * durations) > 0
        # A row's queue ends at the padding column, and its `front` is a cell of the queues.
        order = keys.argsort(axis=1, kind="stable")[:, :: -1 if is_backward else 1]
        is_elsewhere = np.take_along_axis(demands, order, 1) == ELSEWHERE
        queues = np.where(is_elsewhere, layout.width, order)
        queues = np.take_along_axis(queues, is_elsewhere.argsort(axis=1, kind="stable"), 1)
        self._queues = self._flat(queues, layout.width)
        self._fronts = np.arange(rows) * self._stride
        self._has_bid, self._has_bid_length = np.full(rows, -NEVER - 1), np.zeros(rows, np.int64)
        self._starts = np.full(rows * self._stride, -NEVER)
        self._ends = np.full(rows * self._stride, NEVER)
        self._ends[layout.width :: self._stride] = -NEVER
        self._missing = np.zeros_like(self._starts)
        self._lengths = self._durations.copy() if self._may_pause else self._durations
        self._profiles = _profiles(layout, rows, is_backward)
        self._settled = 0

    def run(self, channels: Channels) -> Rounds[Schedules]:
        (ring, news, _), is_backward = channels, self._is_backward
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
                return Schedules(starts[:, :-1], ends[:, :-1], *self._genes[1:])
            yield

    def _flat(self, own_columns: Integers, filler: int = 0) -> Integers:
        table = np.full((len(self._genes.keys), self._stride), filler)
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
        if self._may_pause:
            self._lengths[cells] = ends - starts

    def _advance(self, rows: Integers, bids: list[Integers]) -> Integers:
        """Bid for these rows' next operations. Return the rows in which those are settled."""
        columns = self._queues[self._fronts[rows]]
        going = np.flatnonzero(columns < self._layout.own)
        rows, columns = rows[going], columns[going]
        firsts = rows * self._stride
        cells = firsts + columns
        awaited = firsts + self._awaited.take(columns, axis=1)
        ends = self._ends[awaited]
        if self._has_lags:
            ends += self._lags.take(columns, axis=1) * (
                self._is_done.take(awaited) & self._is_done.take(cells)
            )
        ready, is_new = ends.max(axis=0), self._starts[cells] != self._has_bid[rows]
        if self._may_pause:
            is_new |= self._lengths[cells] != self._has_bid_length[rows]
        due = np.flatnonzero((ready < NEVER) & is_new)
        if len(due):
            bids.append(self._bid(rows[due], columns[due], cells[due], ready[due]))
        settled = np.flatnonzero(self._ends[cells] < NEVER)
        rows, cells = rows[settled], cells[settled]
        if len(rows):
            families = self._layout.families[columns[settled]]
            loads = Loads(rows, self._lengths[cells], self._demands[cells], families)
            self._profiles.add(loads, self._starts[cells])
            self._fronts[rows] += 1
            self._has_bid[rows] = -NEVER - 1
        return rows

    def _bid(self, rows: Integers, columns: Integers, cells: Integers, ready: Integers) -> Integers:
        proposed, lengths = self._starts[cells], self._lengths[cells]
        loads = Loads(rows, lengths, self._demands[cells], self._layout.families[columns])
        times = np.maximum(np.maximum(ready, self._releases[cells]), proposed)
        starts = np.where(lengths * loads.demands, self._profiles.earliest(loads, times), times)
        if self._may_pause:
            # A length that was bid for one start says nothing of another.
            lengths = np.where(starts == proposed, lengths, self._durations[cells])
            if len(own := np.flatnonzero(self._pauses_here[cells])):
                work = loads._replace(durations=self._durations[cells]).only(own)
                starts[own], ends = self._profiles.earliest_with_pauses(work, times[own])
                lengths[own] = ends - starts[own]
            self._has_bid_length[rows] = lengths
        self._has_bid[rows], ends = starts, starts + lengths
        agrees = (starts == proposed) & (lengths == loads.durations)
        missing = np.where(agrees, self._missing[cells], self._placers[cells]) - 1
        self._note(cells, starts, ends, missing)
        self._settled += len(rows) - int(np.count_nonzero(missing))
        names = rows * self._layout.resource.size + self._layout.numbers[columns]
        return np.array([names, starts, ends, missing])
