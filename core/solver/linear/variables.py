"""The columns that stand for one variable."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Sequence
from itertools import pairwise

from accord.core.primitives.domain import Domain
from accord.core.solver.linear.program import ONE, Affine, Program, difference, total


class Encoded:
    """A variable whose values fall into `classes` that the constraints cannot tell apart.

    Each class has one of the `flags`, and exactly one flag is 1. If a firm only asks whether a job
    is its own, there are two classes and so one column, however many firms there are.

    A variable that is calculated with also has a `number`. Its classes are then intervals.
    """

    def __init__(
        self, program: Program, domain: Domain, tests: Collection[Domain], is_number: bool
    ) -> None:
        self.domain = domain
        self.classes = _intervals(domain, tests) if is_number else classes_of(domain, tests)
        self.flags = _flags(program, len(self.classes))
        self.number = self._number(program) if is_number else None
        starts = sorted((low, at) for at, each in enumerate(self.classes) for low, _ in each.spans)
        self._lows, self._places = zip(*starts, strict=True)

    def place_of(self, value: int) -> int:
        """The position of the value's class."""
        return int(self._places[bisect_right(self._lows, value) - 1])

    def is_in(self, test: Domain) -> Affine:
        """1 if the value passes one of the tests that the classes were made for, and else 0."""
        inside = [each.min in test for each in self.classes]
        if 2 * sum(inside) <= len(inside):
            return total(flag for flag, counts in zip(self.flags, inside, strict=True) if counts)
        outside = (flag for flag, counts in zip(self.flags, inside, strict=True) if not counts)
        return difference(ONE, total(outside))

    def value_at(self, point: Sequence[int]) -> int:
        """The least of the values that the point leaves."""
        if self.number is not None:
            return self.number.at(point)
        return next(c.min for c, f in zip(self.classes, self.flags, strict=True) if f.at(point))

    def _number(self, program: Program) -> Affine:
        low = Affine.of(zip((each.min for each in self.classes), self.flags, strict=True))
        high = Affine.of(zip((each.max for each in self.classes), self.flags, strict=True))
        if low == high:
            return low
        number = program.column(self.domain.min, self.domain.max)
        program.at_most(low, number)
        program.at_most(number, high)
        return number


def _flags(program: Program, count: int) -> list[Affine]:
    if count == 1:
        return [ONE]
    if count == 2:
        return [difference(ONE, second := program.column()), second]
    flags = [program.column() for _ in range(count)]
    program.equal(total(flags), ONE)
    return flags


def _intervals(domain: Domain, tests: Collection[Domain]) -> list[Domain]:
    cuts = sorted({end for each in (domain, *tests) for a, b in each.spans for end in (a, b + 1)})
    return [Domain.between(low, above - 1) for low, above in pairwise(cuts) if low in domain]


def classes_of(domain: Domain, tests: Collection[Domain]) -> list[Domain]:
    alike: dict[tuple[bool, ...], list[tuple[int, int]]] = {}
    for each in _intervals(domain, tests):
        alike.setdefault(tuple(each.min in test for test in tests), []).extend(each.spans)
    return [Domain.covering(spans) for spans in alike.values()]
