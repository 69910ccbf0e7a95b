"""An integer linear program, and the exact checks of a solution and of a bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from accord.core.primitives.domain import Span

# Multipliers are rounded to this many binary places. Any multipliers give a valid bound.
_PLACES = 40


class Affine(NamedTuple):
    """`constant + sum(coefficient * column)`, with the coefficients by column."""

    constant: int = 0
    terms: Mapping[int, int] = {}

    @classmethod
    def of(cls, parts: Iterable[tuple[int, Affine]], constant: int = 0) -> Affine:
        """The sum of the parts, each times its factor."""
        terms: dict[int, int] = {}
        for factor, part in parts:
            constant += factor * part.constant
            for column, coefficient in part.terms.items():
                terms[column] = terms.get(column, 0) + factor * coefficient
        return cls(constant, {column: by for column, by in terms.items() if by})

    def at(self, point: Sequence[int]) -> int:
        return self.constant + sum([by * point[column] for column, by in self.terms.items()])


ZERO, ONE = Affine(0), Affine(1)


def total(parts: Iterable[Affine], constant: int = 0) -> Affine:
    return Affine.of(((1, part) for part in parts), constant)


def difference(left: Affine, right: Affine) -> Affine:
    return Affine.of([(1, left), (-1, right)])


class Row(NamedTuple):
    """The expression is at most 0, or exactly 0."""

    expression: Affine
    is_equation: bool


class Program:
    """Rows over integer columns, each of which lies in one of the `spans`."""

    def __init__(self) -> None:
        self.spans: list[Span] = []
        self.rows: list[Row] = []

    def column(self, low: int = 0, high: int = 1) -> Affine:
        self.spans.append((low, high))
        return Affine(0, {len(self.spans) - 1: 1})

    def span_of(self, expression: Affine) -> Span:
        low = high = expression.constant
        for column, by in expression.terms.items():
            ends = by * self.spans[column][0], by * self.spans[column][1]
            low, high = low + min(ends), high + max(ends)
        return low, high

    def at_most(self, left: Affine, right: Affine, when: Affine = ONE) -> None:
        """Require `left <= right` wherever `when`, which is 0 or 1, is 1."""
        excess = difference(left, right)
        if (most := self.span_of(excess)[1]) > 0:
            self.rows.append(Row(Affine.of([(1, excess), (most, when)], -most), False))

    def equal(self, left: Affine, right: Affine) -> None:
        if (gap := difference(left, right)) != ZERO:
            self.rows.append(Row(gap, True))

    def admits(self, point: Sequence[int], spans: Sequence[Span]) -> bool:
        return all(low <= at <= high for at, (low, high) in zip(point, spans, strict=True)) and all(
            expression.at(point) == 0 if is_equation else expression.at(point) <= 0
            for expression, is_equation in self.rows
        )

    def lower_bound(
        self, objective: Affine, multipliers: Sequence[float], spans: Sequence[Span]
    ) -> int:
        """No solution within the spans has a lower objective, whatever the multipliers are.

        No row is above 0 in a solution. So adding multiples of rows cannot raise the objective, and
        the least value of that sum within the spans is a bound (Neumaier and Shcherbina, 2004).
        """
        parts = [(1 << _PLACES, objective)]
        for multiplier, row in zip(multipliers, self.rows, strict=True):
            if multiplier and abs(multiplier) < math.inf and (multiplier > 0 or row.is_equation):
                parts.append((round(math.ldexp(multiplier, _PLACES)), row.expression))
        least, terms = Affine.of(parts)
        least += sum(by * spans[column][by < 0] for column, by in terms.items())
        return -(-least >> _PLACES)
