"""Depth-first branch and bound that maintains fuzzy arc consistency: the paper's BBFMAC."""

from __future__ import annotations

from collections.abc import Iterator

from accord.core.algorithms.fuzzy.consistency import Degrees, Watch, ceiling
from accord.core.algorithms.fuzzy.problem import FuzzyProblem
from accord.core.algorithms.fuzzy.search import Optimum, Search
from accord.core.primitives.atoms import Values

Node = tuple[Values, Degrees]


def branch_and_bound(
    problem: FuzzyProblem, previous: Values | None = None, watch: Watch | None = None
) -> Optimum:
    """A best solution. A `previous` one sets the first threshold and breaks ties among values."""
    search = Search(problem, previous, watch)
    root = search.network.arc_consistent(search.threshold)
    path: list[Iterator[Node]] = [_children(search, {}, root)] if root else []
    while path:
        node = next(path[-1], None)
        if node is None:
            path.pop()
            continue
        values, degrees = node
        if len(values) == len(degrees):
            # With one value left for each variable, arc consistency is exact.
            search.offer(values, ceiling(degrees))
        else:
            path.append(_children(search, values, degrees))
    return search.optimum()


def _children(search: Search, values: Values, degrees: Degrees) -> Iterator[Node]:
    """The ways to assign one more variable that can beat the best solution at that moment."""
    beta = ceiling(degrees)
    name = search.next_variable((name for name in degrees if name not in values), degrees, values)
    for value in search.ordered_values(name, degrees, beta):
        if min(beta, degrees[name][value]) <= search.threshold:
            return
        search.nodes += 1
        if narrowed := search.network.fix(degrees, name, value, search.threshold):
            yield {**values, name: value}, narrowed
