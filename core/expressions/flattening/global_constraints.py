"""all_different, no_overlap and cumulative: each as one primitive if possible, else decomposed.

A task occupies `[start, start + duration)`, so one of no duration is in nobody's way. A negative
duration, demand or capacity makes the constraint false.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Protocol

from accord.core.errors import InputError
from accord.core.expressions.flattening.arithmetic import Arithmetic
from accord.core.expressions.flattening.conditions import Condition, all_of, any_of
from accord.core.expressions.flattening.encoding import Encoding
from accord.core.expressions.flattening.sums import ZERO, Sum
from accord.core.primitives.constraints import AllDifferent, Cumulative, NoOverlap, Primitive, Task

DECOMPOSITION_LIMIT = 300


class Global(Protocol):
    def primitive(self) -> Primitive | None:
        """What to post when the constraint must simply hold, if one primitive can say it."""

    def decomposition(self) -> Condition: ...


class Distinct:
    def __init__(self, encoding: Encoding, values: Sequence[Sum]) -> None:
        self._encoding = encoding
        self._values = values

    def primitive(self) -> Primitive | None:
        if len(self._values) <= 2:
            return None
        return AllDifferent(tuple(map(self._encoding.variable, self._values)))

    def decomposition(self) -> Condition:
        _check_size("all_different", self._values)
        pairs = combinations(self._values, 2)
        return all_of(*(self._encoding.compare(one, "!=", other) for one, other in pairs))


class Disjoint:
    def __init__(self, encoding: Encoding, starts: Sequence[Sum], durations: Sequence[Sum]) -> None:
        self._encoding = encoding
        self._tasks = _tasks(encoding, starts, durations)
        self._durations = durations

    def primitive(self) -> Primitive | None:
        if not _are_amounts(self._durations):
            return None
        return NoOverlap(
            tuple(
                Task(self._encoding.variable(start), duration.constant)
                for (start, _), duration in zip(self._tasks, self._durations, strict=True)
                if duration.constant
            )
        )

    def decomposition(self) -> Condition:
        _check_size("no_overlap", self._tasks)
        compare = self._encoding.compare
        tasks = [(start, end, compare(end, "<=", start)) for start, end in self._tasks]
        apart = (
            any_of(compare(end, "<=", start_2), compare(end_2, "<=", start), empty, empty_2)
            for (start, end, empty), (start_2, end_2, empty_2) in combinations(tasks, 2)
        )
        return all_of(*(compare(each, ">=", ZERO) for each in self._durations), *apart)


class Load:
    def __init__(
        self,
        encoding: Encoding,
        starts: Sequence[Sum],
        durations: Sequence[Sum],
        demands: Sequence[Sum],
        capacity: Sum,
    ) -> None:
        encoding.checked(Sum.of(demands))
        self._encoding = encoding
        self._tasks = _tasks(encoding, starts, durations)
        self._durations = durations
        self._demands = demands
        self._capacity = capacity
        self._amounts = [*durations, *demands, capacity]

    def primitive(self) -> Primitive | None:
        if not _are_amounts(self._amounts):
            return None
        return Cumulative(
            tuple(self._encoding.variable(start) for start, _ in self._tasks),
            tuple(each.constant for each in self._durations),
            tuple(each.constant for each in self._demands),
            self._capacity.constant,
        )

    def decomposition(self) -> Condition:
        """The load rises only when a task starts, so those are the times to check."""
        _check_size("cumulative", self._tasks)
        compare = self._encoding.compare
        return all_of(
            *(compare(each, ">=", ZERO) for each in self._amounts),
            *(compare(self._load_at(start), "<=", self._capacity) for start, _ in self._tasks),
        )

    def _load_at(self, time: Sum) -> Sum:
        encoding, product = self._encoding, Arithmetic(self._encoding).product
        running = (
            all_of(encoding.compare(start, "<=", time), encoding.compare(time, "<", end))
            for start, end in self._tasks
        )
        return Sum.of(map(product, map(encoding.indicator, running), self._demands))


def _tasks(
    encoding: Encoding, starts: Sequence[Sum], durations: Sequence[Sum]
) -> list[tuple[Sum, Sum]]:
    """The start and the end of each task."""
    tasks = zip(starts, durations, strict=True)
    return [(start, encoding.checked(start + duration)) for start, duration in tasks]


def _are_amounts(values: Sequence[Sum]) -> bool:
    return all(not value.terms and value.constant >= 0 for value in values)


def _check_size(name: str, entries: Sequence[object]) -> None:
    if len(entries) > DECOMPOSITION_LIMIT:
        raise InputError(
            f"{name} has {len(entries):,} entries; the limit is {DECOMPOSITION_LIMIT} when it is "
            "inside another expression or has variable durations, demands or capacity"
        )
