"""Bounds propagation for products and squares."""

from collections.abc import Collection, Iterable
from math import isqrt

from accord.core.primitives.domain import Domain, Span
from accord.core.solver.facts import Fact, Variable, current
from accord.core.solver.lower_bounds import LowerBound, Term
from accord.core.solver.store import Propagator, Store


class Product(Propagator):
    """`left * right == result`."""

    def __init__(self, left: Variable, right: Variable, result: Variable) -> None:
        self.scope = (left, right, result)

    def propagate(self, store: Store) -> None:
        left, right, result = self.scope
        corners = [a * b for a in (left.min, left.max) for b in (right.min, right.max)]
        bounds = [factor.between(factor.min, factor.max) for factor in (left, right)]
        store.require(result.between(min(corners), max(corners)), bounds)
        for factor, other in (left, right), (right, left):
            if 0 not in result.domain:
                store.forbid(factor.equal_to(0), [result.compared("!=", 0)])
            elif 0 in other.domain:
                continue
            # A quotient is monotonic only while the divisor keeps its sign.
            signs = other.domain.clipped(other.min, -1), other.domain.clipped(1, other.max)
            quotients = Domain.covering(_quotients(result, part) for part in signs if part)
            store.require((factor, quotients), current((other, result)))

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]:
        """Once a factor is fixed, the constraint is linear."""
        left, right, result = self.scope
        for factor, other in (left, right), (right, left):
            for sign in (1, -1) if other.size == 1 and other.min else ():
                multiple, because = (sign * other.min, factor), current([other])
                yield LowerBound((sign, result), [(multiple, 0)], because)
                yield LowerBound(multiple, [((sign, result), 0)], because)


def _quotients(dividend: Variable, divisors: Domain) -> Span:
    corners = [(a, b) for a in (dividend.min, dividend.max) for b in (divisors.min, divisors.max)]
    return min(-(-a // b) for a, b in corners), max(a // b for a, b in corners)


class Square(Propagator):
    """`root * root == result`."""

    def __init__(self, root: Variable, result: Variable) -> None:
        self.scope = (root, result)

    def propagate(self, store: Store) -> None:
        root, result = self.scope
        least = min(max(low, -high, 0) for low, high in root.domain.spans)
        most = max(root.max, -root.min)
        store.require(result.between(least**2, most**2), [_magnitude(root, least, most)])
        least, most = isqrt(result.min - 1) + 1 if result.min else 0, isqrt(result.max)
        store.require(_magnitude(root, least, most), [result.between(result.min, result.max)])


def _magnitude(variable: Variable, least: int, most: int) -> Fact:
    return variable, Domain.covering(((-most, -least), (least, most)))
