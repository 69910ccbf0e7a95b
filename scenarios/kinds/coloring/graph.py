"""Cheap bounds on a graph's chromatic number, and an order for symmetry breaking.

Self-loops are ignored. We do without NetworkX, whose import alone takes longer than reading most
graphs, and whose other tie-breaking would change the agents' inputs.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush, nlargest

from accord.scenarios.kinds.partition import Edge

_CLIQUE_STARTS = 50
_FOLLOWER_LIMIT = 100


def enough_colors(edges: Iterable[Edge]) -> int:
    """The degeneracy plus one: colouring greedily, in the reverse order of removal, fits in it."""
    neighbours = _neighbours(edges)
    queue = [(len(others), vertex) for vertex, others in neighbours.items()]
    heapify(queue)
    degeneracy = 0
    while queue:
        degree, vertex = heappop(queue)
        if vertex in neighbours:
            degeneracy = max(degeneracy, degree)
            for other in neighbours.pop(vertex):
                neighbours[other].remove(vertex)
                heappush(queue, (len(neighbours[other]), other))
    return degeneracy + 1


def large_clique(edges: Iterable[Edge]) -> tuple[int, ...]:
    """The largest of the cliques that grow greedily from the vertices of highest degree."""
    neighbours = _neighbours(edges)
    best: list[int] = []
    for start in nlargest(_CLIQUE_STARTS, neighbours, key=lambda v: len(neighbours[v])):
        clique, common = [start], neighbours[start]
        while common and len(clique) + len(common) > len(best):
            _, _, vertex = max((len(common & neighbours[v]), len(neighbours[v]), v) for v in common)
            clique.append(vertex)
            common = common & neighbours[vertex]
        best = max(best, clique, key=len)
    return tuple(best)


def followers(edges: Iterable[Edge], clique: Sequence[int], colors: int) -> tuple[int, ...]:
    """The vertices likeliest to need the next colours: those with most edges to earlier ones."""
    neighbours = _neighbours(edges)
    chosen = list(clique)
    links = Counter(other for vertex in clique for other in neighbours[vertex])
    while len(chosen) < min(colors - 1, _FOLLOWER_LIMIT) and (free := links.keys() - set(chosen)):
        chosen.append(max(free, key=lambda v: (links[v], len(neighbours[v]), v)))
        links.update(neighbours[chosen[-1]])
    return tuple(chosen[len(clique) :])


def _neighbours(edges: Iterable[Edge]) -> dict[int, set[int]]:
    neighbours = defaultdict(set)
    for u, v in edges:
        if u != v:
            neighbours[u].add(v)
            neighbours[v].add(u)
    return dict(neighbours)
