"""Lower bounds of one term by others, and the fixpoint that a cycle of them leads to.

`x + 3 <= y` bounds `y` by `x`, and `-x` by `-y`. `m == max(a, b)` bounds `-m` by the lesser of `-a`
and `-b`. Adding the same number to all the terms of such a bound leaves it as it was. So if some
bounds raise every term of a set by way of that set alone, they will do so again and again: without
end, which is a conflict, or until an alternative outside the set is the least.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from accord.core.solver.facts import Fact, Variable

Term = tuple[int, Variable]
"""A coefficient other than 0, and its variable."""


def least(term: Term) -> int:
    by, variable = term
    return by * (variable.min if by > 0 else variable.max)


def direction(term: Term) -> Term:
    """The variable or its negation."""
    return 1 if term[0] > 0 else -1, term[1]


def at_least(term: Term, value: int) -> Fact:
    by, variable = term
    return variable.at_least(-(-value // by)) if by > 0 else variable.at_most(value // by)


def current_bound(term: Term) -> Fact:
    return at_least(term, least(term))


class LowerBound(NamedTuple):
    """`because` of some true facts, `target >= source + lag` for one of the `alternatives`."""

    target: Term
    alternatives: Sequence[tuple[Term, int]]
    because: Sequence[Fact]

    @property
    def sources(self) -> list[Term]:
        return [source for source, _ in self.alternatives]

    def times(self, factor: int) -> LowerBound:
        """The same bound between multiples of its terms. The factor is positive."""
        by, target = self.target
        alternatives = [((factor * c, each), factor * lag) for (c, each), lag in self.alternatives]
        return LowerBound((factor * by, target), alternatives, self.because)


def lag_bounds(
    earlier: Variable, lag: int, later: Variable, because: Sequence[Fact]
) -> Iterator[LowerBound]:
    """The two bounds that `earlier + lag <= later` gives."""
    yield LowerBound((1, later), [((1, earlier), lag)], because)
    yield LowerBound((-1, earlier), [((-1, later), lag)], because)


class Leap(NamedTuple):
    """Where a cycle of bounds ends: at the facts that it `implies` or, with none, in a conflict."""

    implies: list[Fact]
    because: list[Fact]


def in_order(bounds: Sequence[LowerBound]) -> tuple[list[LowerBound], list[LowerBound]]:
    """The bounds that no cycle leads to, in topological order; and the other bounds.

    This is Kahn's algorithm. With `graphlib` it would be no shorter, since that needs a node for
    each term as well as for each bound.
    """
    waiting: defaultdict[Term, int] = defaultdict(int)
    for bound in bounds:
        waiting[bound.target] += 1
    blockers = [sum(source in waiting for source in bound.sources) for bound in bounds]
    readers = _readers(bounds)
    order = [place for place, count in enumerate(blockers) if not count]
    for place in order:
        target = bounds[place].target
        waiting[target] -= 1
        for reader in () if waiting[target] else readers[target]:
            blockers[reader] -= 1
            if not blockers[reader]:
                order.append(reader)
    rest = [bound for bound, count in zip(bounds, blockers, strict=True) if count]
    return [bounds[place] for place in order], rest


def leap(bounds: Sequence[LowerBound]) -> Leap | None:
    """Where a set of terms that keeps raising itself will stop, or None if there is no such set."""
    terms = dict.fromkeys(bound.target for bound in bounds)
    while terms:
        inner = [b for b in bounds if b.target in terms and not terms.keys().isdisjoint(b.sources)]
        raises = _raises(inner, terms)
        risen = dict.fromkeys(bound.target for bound, _ in raises)
        if len(risen) == len(terms):
            return _leap_of(raises)
        terms = risen
    return None


def _readers(bounds: Sequence[LowerBound]) -> defaultdict[Term, list[int]]:
    readers = defaultdict(list)
    for place, bound in enumerate(bounds):
        for source in bound.sources:
            readers[source].append(place)
    return readers


def _raises(bounds: Sequence[LowerBound], terms: Collection[Term]) -> list[tuple[LowerBound, int]]:
    """Each bound that raises its target in the passes of Bellman and Ford, and its highest value.

    There are none if the passes come to rest.
    """
    values = {term: least(term) for bound in bounds for term in (bound.target, *bound.sources)}
    readers = _readers(bounds)
    reached: dict[int, int] = {}
    risen = set()
    due = dict.fromkeys(range(len(bounds)))
    for _ in range(len(terms) + 1):
        places, due = due, {}
        for place in places:
            target, alternatives, _ = bounds[place]
            value = min([values[source] + lag for source, lag in alternatives])
            if value > values[target]:
                values[target] = reached[place] = value
                risen.add(target)
                due.update(dict.fromkeys(readers[target]))
        if len(risen) == len(terms):
            break
        if not due:
            return []
    return [(bounds[place], value) for place, value in reached.items()]


def _leap_of(raises: Sequence[tuple[LowerBound, int]]) -> Leap:
    cycle = _upstream(bound for bound, _ in raises)
    because: list[Fact] = []
    headrooms = []
    for bound, reached in raises:
        if bound.target in cycle:
            because += bound.because
            for source, lag in bound.alternatives:
                if source not in cycle:
                    because.append(current_bound(source))
                    headrooms.append(least(source) + lag - reached)
    if not headrooms:
        return Leap([], because)
    implied = [at_least(term, least(term) + min(headrooms) + 1) for term in cycle]
    return Leap(implied, [*because, *map(current_bound, cycle)])


def _upstream(bounds: Iterable[LowerBound]) -> dict[Term, None]:
    """A small set of the targets whose bounds depend on no other target."""
    sources: defaultdict[Term, list[Term]] = defaultdict(list)
    for bound in bounds:
        sources[bound.target] += bound.sources
    found = dict.fromkeys(sources)
    while True:
        queue = [next(reversed(found))]
        behind = dict.fromkeys(queue)
        for term in queue:
            for source in sources[term]:
                if source in sources and source not in behind:
                    behind[source] = None
                    queue.append(source)
        if len(behind) == len(found):
            return found
        found = behind
