"""The operations that are not linear, each as an auxiliary variable with its definition.

All are total: dividing by 0 or indexing out of range gives some value, always the same one. It is
for the caller to rule those cases out where they matter.
"""

from collections.abc import Sequence

from accord.core.expressions.flattening.conditions import (
    FALSE,
    TRUE,
    Condition,
    all_of,
    any_of,
    negation,
)
from accord.core.expressions.flattening.encoding import Encoding
from accord.core.expressions.flattening.sums import ONE, ZERO, Sum
from accord.core.primitives.constraints import Element, Maximum, Product, Table
from accord.core.primitives.domain import Domain


class Arithmetic:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._products: dict[frozenset[Sum], Sum] = {}
        self._divisions: dict[tuple[Sum, Sum], tuple[Sum, Sum]] = {}

    def choice(self, condition: Condition, then: Sum, otherwise: Sum) -> Sum:
        if condition in (TRUE, FALSE):
            return then if condition == TRUE else otherwise
        encoding = self._encoding
        condition = encoding.simple(condition)
        name = encoding.fresh(encoding.domain_of(then) | encoding.domain_of(otherwise))
        result = encoding.value_of(name)
        encoding.require(any_of(negation(condition), encoding.compare(result, "==", then)))
        encoding.require(any_of(condition, encoding.compare(result, "==", otherwise)))
        return result

    def product(self, left: Sum, right: Sum) -> Sum:
        if not left.terms:
            return right * left.constant
        if not right.terms:
            return left * right.constant
        encoding, factors = self._encoding, frozenset((left, right))
        if factors not in self._products:
            domains = encoding.domains
            corners = [a * b for a in left.bounds(domains) for b in right.bounds(domains)]
            low = max(0, min(corners)) if left == right else min(corners)
            name = encoding.fresh(Domain.between(low, max(corners)))
            product = Product(encoding.variable(left), encoding.variable(right), name)
            encoding.primitives.append(product)
            self._products[factors] = encoding.value_of(name)
        return self._products[factors]

    def power(self, base: Sum, exponent: int) -> Sum:
        if exponent == 0:
            return ONE
        root = self.power(base, exponent // 2)
        square = self._encoding.checked(self.product(root, root))
        return self.product(square, base) if exponent % 2 else square

    def division(self, dividend: Sum, divisor: Sum) -> tuple[Sum, Sum]:
        """The quotient rounded down, and the remainder, which has the sign of the divisor."""
        if (dividend, divisor) not in self._divisions:
            nonzero = self.choice(self._encoding.compare(divisor, "!=", ZERO), divisor, ONE)
            self._divisions[dividend, divisor] = self._divide(dividend, nonzero)
        return self._divisions[dividend, divisor]

    def maximum(self, operands: Sequence[Sum], at_least: int | None = None) -> Sum:
        """`at_least` is a lower bound that the caller knows."""
        encoding = self._encoding
        lows, highs = zip(*(each.bounds(encoding.domains) for each in operands), strict=True)
        low = max(lows) if at_least is None else max(at_least, *lows)
        if low == max(highs):
            return Sum(low)
        name = encoding.fresh(Domain.between(low, max(highs)))
        encoding.primitives.append(Maximum(tuple(map(encoding.variable, operands)), name))
        return encoding.value_of(name)

    def in_range(self, index: Sum, length: int) -> Condition:
        compare = self._encoding.compare
        return all_of(compare(index, ">=", Sum(-length)), compare(index, "<", Sum(length)))

    def element(self, index: Sum, choices: Sequence[Sum]) -> Sum:
        """A negative index counts from the end."""
        encoding, length = self._encoding, len(choices)
        index = self.choice(self.in_range(index, length), index, ZERO)
        index = self.choice(encoding.compare(index, "<", ZERO), index + Sum(length), index)
        if not index.terms:
            return choices[index.constant]
        position = encoding.variable(index)
        spans = (span for each in choices for span in encoding.domain_of(each).spans)
        name = encoding.fresh(Domain.covering(spans))
        if any(each.terms for each in choices):
            element = Element(position, tuple(map(encoding.variable, choices)), name)
            encoding.primitives.append(element)
        else:
            rows = frozenset(enumerate(each.constant for each in choices))
            encoding.primitives.append(Table((position, name), rows))
        return encoding.value_of(name)

    def _divide(self, dividend: Sum, divisor: Sum) -> tuple[Sum, Sum]:
        encoding, compare = self._encoding, self._encoding.compare
        low, high = divisor.bounds(encoding.domains)
        extremes = [by for by in (low, -1, 1, high) if by and low <= by <= high]
        quotients = [end // by for end in dividend.bounds(encoding.domains) for by in extremes]
        if min(quotients) == max(quotients):
            return Sum(quotients[0]), dividend - divisor * quotients[0]
        spans = (min(quotients), max(quotients)), (min(0, low + 1), max(0, high - 1))
        quotient, remainder = (
            encoding.value_of(encoding.fresh(Domain.between(*span))) for span in spans
        )
        encoding.require(compare(self.product(quotient, divisor) + remainder, "==", dividend))
        for sign in 1, -1:
            other_sign = compare(divisor * sign, "<=", ZERO)
            encoding.require(any_of(other_sign, compare(remainder * sign, ">=", ZERO)))
            encoding.require(any_of(other_sign, compare(remainder * sign, "<", divisor * sign)))
        return quotient, remainder
