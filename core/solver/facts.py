"""Facts, the atoms that propagators reason with: a variable lies within a set of values.

A set says more than a `Unary` can, such as a hole of a million values, and all that is known of
one variable merges into one fact.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable

from accord.core.primitives.atoms import Relation
from accord.core.primitives.domain import Domain

_INFINITY = 2**60  # beyond every domain, while the size of a set still fits `len`


class Variable:
    """A variable's current domain. Only the store changes it."""

    __slots__ = ("domain", "max", "min", "name", "size")

    def __init__(self, name: str, domain: Domain) -> None:
        self.name = name
        self.set_domain(domain)

    def set_domain(self, domain: Domain) -> None:
        self.domain = domain
        self.min = domain.spans[0][0]
        self.max = domain.spans[-1][1]
        self.size = len(domain)

    def at_least(self, low: int) -> Fact:
        return self, Domain.between(low, _INFINITY)

    def at_most(self, high: int) -> Fact:
        return self, Domain.between(-_INFINITY, high)

    def between(self, low: int, high: int) -> Fact:
        return self, Domain.between(low, high)

    def equal_to(self, value: int) -> Fact:
        return self, Domain.between(value, value)

    def outside(self, values: Domain) -> Fact:
        return self, complement(values)

    def compared(self, relation: Relation, value: int) -> Fact:
        match relation:
            case "==":
                return self.equal_to(value)
            case "!=":
                return self.outside(Domain.between(value, value))
            case "<=":
                return self.at_most(value)
            case ">=":
                return self.at_least(value)


Fact = tuple[Variable, Domain]


def is_true(fact: Fact) -> bool:
    return within(fact[0].domain, fact[1])


def is_false(fact: Fact) -> bool:
    return disjoint(fact[0].domain, fact[1])


def negated(fact: Fact) -> Fact:
    return fact[0], complement(fact[1])


def current(variables: Iterable[Variable]) -> list[Fact]:
    """All that is known of the variables now."""
    return [(variable, variable.domain) for variable in variables]


def complement(values: Domain) -> Domain:
    gaps = []
    start = -_INFINITY
    for low, high in values.spans:
        if start < low:
            gaps.append((start, low - 1))
        start = high + 1
    if start <= _INFINITY:
        gaps.append((start, _INFINITY))
    return Domain(tuple(gaps))


def within(inner: Domain, outer: Domain) -> bool:
    spans = outer.spans
    for low, high in inner.spans:
        after = bisect_left(spans, (low + 1,))
        if not after or spans[after - 1][1] < high:
            return False
    return True


def disjoint(one: Domain, other: Domain) -> bool:
    spans = one.spans
    for low, high in other.spans:
        after = bisect_left(spans, (high + 1,))
        if after and spans[after - 1][1] >= low:
            return False
    return True
