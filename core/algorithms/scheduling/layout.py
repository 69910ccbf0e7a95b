"""Lays out an agent's operations in arrays, to work on many candidate schedules at once.

A row is a candidate. A column is an operation: first those that the agent may place, in order of
number, and then their neighbours, which it only watches.
"""

from __future__ import annotations

from collections.abc import Sequence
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


class Schedules(NamedTuple):
    """A batch of candidate schedules. Only the agent's own operations have `modes`."""

    starts: Integers
    ends: Integers
    modes: Integers

    def rows(self, chosen: Integers) -> Schedules:
        return Schedules(*(array[chosen] for array in self))


class Layout:
    """A `ResourceView` as arrays. Of its `width` columns, the first `own` are the agent's own.

    `predecessors` and `successors` are padded with the column `width`, which is past the last.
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

        modes = [operation.modes for operation in operations]
        self.mode_counts = _integers([len(each) for each in modes])
        self.durations = _padded([[mode.duration for mode in each] for each in modes], NEVER)
        self.placers = _padded([[mode.placers for mode in each] for each in modes], 0)
        self.demands = _padded(
            [[ELSEWHERE if m.demand is None else m.demand for m in each] for each in modes],
            ELSEWHERE,
        )

        self.domains = subproblem.own_domains()
        starts, ends = self._allowed("start"), self._allowed("end")
        self.releases = _integers([allowed.min for allowed in starts])
        self.deadlines = _integers([allowed.max for allowed in ends])

    def read(self, name: str, schedules: Schedules) -> Integers:
        """A public variable's value in each candidate."""
        aspect, number = self.resource.aspects[name]
        arrays = {"start": schedules.starts, "end": schedules.ends, "mode": schedules.modes}
        return arrays[aspect][:, self.column_of[number]]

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


def _padded(rows: Sequence[Sequence[int]], filler: int) -> Integers:
    table = np.full((len(rows), max([1, *map(len, rows)])), filler)
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return table
