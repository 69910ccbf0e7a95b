"""Linear constraints that hold `when` a fact is true, and make it false if they cannot hold."""

from collections.abc import Collection, Iterable, Sequence
from itertools import product
from math import gcd
from typing import Literal

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, Variable, is_false, is_true
from accord.core.solver.lower_bounds import LowerBound, Term, direction, least
from accord.core.solver.store import Propagator, Store

Terms = Sequence[Term]
"""Coefficients, none of them 0, and their variables, all different."""


def linear_propagators(
    terms: Terms, relation: Literal["==", "!=", "<="], constant: int, when: Fact
) -> list[Propagator]:
    if relation == "!=":
        return [SumDiffers(terms, constant, when)]
    if relation == "<=":
        return [SumAtMost(terms, constant, when)]
    divisor = gcd(*(by for by, _ in terms)) or 1
    if constant % divisor:  # bounds would find this out one value at a time
        return [SumAtMost((), -1, when)]
    terms, constant = [(by // divisor, variable) for by, variable in terms], constant // divisor
    match terms:
        case [(by, variable)]:
            return [Offset(variable, Variable("zero", Domain.between(0, 0)), by * constant, when)]
        case [(1, left), (-1, right)] | [(-1, right), (1, left)]:
            return [Offset(left, right, constant, when)]
    opposite = [(-by, variable) for by, variable in terms]
    return [SumAtMost(terms, constant, when), SumAtMost(opposite, -constant, when)]


class _Sum(Propagator):
    def __init__(self, terms: Terms, constant: int, when: Fact) -> None:
        self.scope = [when[0], *(variable for _, variable in terms)]
        self._terms = terms
        self._constant = constant
        self._when = when


class SumAtMost(_Sum):
    """Bounds consistency for `sum(terms) <= constant`."""

    def propagate(self, store: Store) -> None:
        slack = self._constant
        for by, variable in self._terms:
            slack -= by * (variable.min if by > 0 else variable.max)
        if slack < 0:
            if not is_false(self._when):
                store.forbid(self._when, self._least_terms())
        elif is_true(self._when):
            self._tighten(store, slack)

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]:
        """One bound for each pair of terms, with the other terms at their least."""
        if not is_true(self._when):
            return
        terms, bounds = self._terms, self._least_terms()
        excess = sum(map(least, terms)) - self._constant
        rising = [i for i, term in enumerate(terms) if direction(term) in moving]
        squeezed = [j for j, (by, each) in enumerate(terms) if direction((-by, each)) in moving]
        for i, j in product(rising, squeezed):
            if i != j:
                (by, source), (against, target) = terms[i], terms[j]
                divisor = gcd(by, against)
                lag = -((least(terms[i]) + least(terms[j]) - excess) // divisor)
                others = [fact for place, fact in enumerate(bounds) if place not in (i, j)]
                yield LowerBound(
                    (-against // divisor, target),
                    [((by // divisor, source), lag)],
                    [self._when, *others],
                )

    def _tighten(self, store: Store, slack: int) -> None:
        bounds: list[Fact] = []
        for place, (by, variable) in enumerate(self._terms):
            room = slack // abs(by)
            if variable.max - variable.min > room:
                bounds = bounds or self._least_terms()
                if by > 0:
                    excess = variable.at_least(variable.min + room + 1)
                else:
                    excess = variable.at_most(variable.max - room - 1)
                store.forbid(excess, [self._when, *bounds[:place], *bounds[place + 1 :]])

    def _least_terms(self) -> list[Fact]:
        """The `current_bound` of each term, written out because every explanation needs it."""
        return [
            variable.at_least(variable.min) if by > 0 else variable.at_most(variable.max)
            for by, variable in self._terms
        ]


class SumDiffers(_Sum):
    """Arc consistency for `sum(terms) != constant`: only the last open variable loses a value."""

    def propagate(self, store: Store) -> None:
        rest = self._constant
        last = None
        for by, variable in self._terms:
            if variable.size == 1:
                rest -= by * variable.min
            elif last:
                return
            else:
                last = by, variable
        because = [(variable, variable.domain) for _, variable in self._terms if variable.size == 1]
        if last is None:
            if rest == 0:
                store.forbid(self._when, because)
        elif rest % last[0] == 0:
            store.forbid_both(self._when, last[1].equal_to(rest // last[0]), because)


class Offset(Propagator):
    """Arc consistency for `left - right == offset`."""

    def __init__(self, left: Variable, right: Variable, offset: int, when: Fact) -> None:
        self.scope = [when[0], left, right]
        self._directions = (left, right, offset), (right, left, -offset)
        self._when = when

    def propagate(self, store: Store) -> None:
        if is_false(self._when):
            return
        for target, source, offset in self._directions:
            image = tuple((low + offset, high + offset) for low, high in source.domain.spans)
            unsupported = target.outside(Domain(image))
            store.forbid_both(self._when, unsupported, [(source, source.domain)])
