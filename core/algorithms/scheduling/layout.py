"""Lays out an agent's operations in arrays, to work on many candidate schedules at once.

A row is a candidate. A column is an operation: first those that the agent may place, in order of
number, and then their neighbours, which it only watches.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Sized
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from accord.core.algorithms.scheduling.resource import Aspect, ResourceView
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.subproblem import Subproblem

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

NEVER = 2**31 - 1
"""Later than any time in a candidate."""

ELSEWHERE = -1
"""The demand of an operation in a mode that this agent does not place."""

OPERATION_OMITTED, JOB_OMITTED = 1, 2
"""The bits of an omission. An operation with either is left out."""


class Schedules(NamedTuple):
    """A batch of candidate schedules. Only the agent's own operations have `modes`.

    `omissions` have no columns in a problem where nothing is optional.
    """

    starts: Integers
    ends: Integers
    modes: Integers
    omissions: Integers

    def rows(self, chosen: Integers) -> Schedules:
        return Schedules(*(array[chosen] for array in self))


class Layout:
    """A `ResourceView` as arrays. Of its `width` columns, the first `own` are the agent's own.

    `predecessors` and `successors` are padded with the column `width`, which is past the last.
    The tables of lags have an entry for each of those neighbours.
    """

    def __init__(self, subproblem: Subproblem, resource: ResourceView) -> None:
        self.subproblem, self.resource = subproblem, resource
        self.operations = operations = sorted(resource.operations)
        self.own = len(operations)
        jobs = {operation.number: operation.job for operation in operations}
        for operation in operations:
            jobs |= dict.fromkeys(operation.predecessors + operation.successors, operation.job)
        jobs |= {number: 0 for _, number in resource.aspects.values() if number not in jobs}
        self.width = len(jobs)
        self.numbers, self.jobs = _integers(list(jobs)), _integers(list(jobs.values()))
        self.column_of = np.full(resource.size, self.width)
        self.column_of[self.numbers] = np.arange(self.width)
        self.predecessors = self._columns([each.predecessors for each in operations])
        self.successors = self._columns([each.successors for each in operations])

        least = {(lag.earlier, lag.later): lag.least for lag in resource.lags}
        most = {(lag.earlier, lag.later): lag.most for lag in resource.lags if lag.most is not None}
        before = [[(other, each.number) for other in each.predecessors] for each in operations]
        after = [[(each.number, other) for other in each.successors] for each in operations]
        self.lags_before, self.lags_after = _by_pair(least, before, 0), _by_pair(least, after, 0)
        self.max_lags_before = _by_pair(most, before, NEVER)
        self.max_lags_after = _by_pair(most, after, NEVER)

        modes = [operation.modes for operation in operations]
        self.mode_counts = _integers([len(each) for each in modes])
        self.durations = _padded([[mode.duration for mode in each] for each in modes], NEVER)
        self.placers = _padded([[mode.placers for mode in each] for each in modes], 0)
        self.demands = _padded(
            [[ELSEWHERE if m.demand is None else m.demand for m in each] for each in modes],
            ELSEWHERE,
        )
        self.pauses_here = _padded([[p == "here" for p in o.pausing] for o in operations], 0, modes)
        self.families = _integers([each.family for each in operations])

        self.domains = subproblem.own_domains()
        starts, ends = self._allowed("start"), self._allowed("end")
        self.releases = _integers(
            [
                max(allowed.min, each.release)
                for allowed, each in zip(starts, operations, strict=True)
            ]
        )
        self.deadlines = _integers([allowed.max for allowed in ends])

    def read(self, name: str, schedules: Schedules) -> Integers:
        """A public variable's value in each candidate."""
        aspect, number = self.resource.aspects[name]
        column = self.column_of[number]
        if aspect in ("start", "end"):
            return (schedules.starts if aspect == "start" else schedules.ends)[:, column]
        if not self.resource.has_options:
            return schedules.modes[:, column]
        omissions = schedules.omissions[:, column]
        is_done = (omissions & JOB_OMITTED if aspect == "job present" else omissions) == 0
        values: Integers = is_done * (schedules.modes[:, column] if aspect == "mode" else 1)
        return values

    def _columns(self, neighbours: Sequence[Sequence[int]]) -> Integers:
        return _padded([[self.column_of[n] for n in each] for each in neighbours], self.width)

    def _allowed(self, aspect: Aspect) -> list[Domain]:
        allowed = [Domain.between(0, INTEGER_LIMIT)] * self.own
        for name, (read, number) in self.resource.aspects.items():
            if read == aspect and (column := self.column_of[number]) < self.own:
                # With no value left there is no schedule, which the search will prove.
                allowed[column] = (allowed[column] & self.domains[name]) or allowed[column]
        return allowed


def pack(array: NDArray[np.integer]) -> bytes:
    return array.astype("<i4").tobytes()


def unpack(data: bytes, columns: int) -> Integers:
    return np.frombuffer(data, "<i4").reshape(-1, columns).astype(np.int64)


def _integers(values: Sequence[int]) -> Integers:
    return np.array(values, dtype=np.int64)


def _by_pair(
    lags: Mapping[tuple[int, int], int], pairs: Sequence[Sequence[tuple[int, int]]], usual: int
) -> Integers:
    return _padded([[lags.get(pair, usual) for pair in row] for row in pairs], usual)


def _padded(rows: Sequence[Sequence[int]], filler: int, like: Sequence[Sized] = ()) -> Integers:
    table = np.full((len(rows), max([1, *map(len, like or rows)])), filler)
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return table
