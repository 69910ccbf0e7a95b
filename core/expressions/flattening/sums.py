"""Weighted sums of variables: what every integer term is flattened to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from msgspec import Struct

from accord.core.primitives.domain import Domain, Span


class Sum(Struct, frozen=True):
    """`constant + sum(coefficient * variable)`. Variables are in order, and no coefficient is 0."""

    constant: int = 0
    terms: tuple[tuple[int, str], ...] = ()

    @classmethod
    def of(cls, sums: Iterable[Sum]) -> Sum:
        constant = 0
        weights: dict[str, int] = {}
        for each in sums:
            constant += each.constant
            for coefficient, name in each.terms:
                weights[name] = weights.get(name, 0) + coefficient
        return cls(constant, tuple((by, name) for name, by in sorted(weights.items()) if by))

    def __add__(self, other: Sum) -> Sum:
        return Sum.of((self, other))

    def __sub__(self, other: Sum) -> Sum:
        return self + -other

    def __neg__(self) -> Sum:
        return self * -1

    def __mul__(self, factor: int) -> Sum:
        terms = tuple((coefficient * factor, name) for coefficient, name in self.terms if factor)
        return Sum(self.constant * factor, terms)

    @property
    def variable(self) -> str | None:
        """The name, if the sum is one variable and nothing else."""
        match self:
            case Sum(0, ((1, name),)):
                return name
        return None

    def bounds(self, domains: Mapping[str, Domain]) -> Span:
        low = high = self.constant
        for coefficient, name in self.terms:
            domain = domains[name]
            ends = coefficient * domain.min, coefficient * domain.max
            low, high = low + min(ends), high + max(ends)
        return low, high


ZERO = Sum(0)
ONE = Sum(1)
