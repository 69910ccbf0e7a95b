"""Greedy graph growing: divides a graph's vertices among agents so that few edges are cut.

NetworkX has no balanced partition into k parts, and METIS would give users' files other owners.
"""

from collections import Counter
from collections.abc import Iterable
from heapq import heappop, heappush

DEFAULT_AGENTS = 8

Edge = tuple[int, int]


def partition(vertices: int, edges: Iterable[Edge], agents: int) -> list[list[int]]:
    """Split `1..vertices` into parts whose sizes differ by at most one.

    A part starts at the free vertex of highest degree, and grows by the free vertex with the
    most neighbours in it. Ties go to the lower number.
    """
    neighbours: dict[int, list[int]] = {vertex: [] for vertex in range(1, vertices + 1)}
    for u, v in edges:
        neighbours[u].append(v)
        neighbours[v].append(u)
    free = set(neighbours)
    seeds = (v for v in sorted(neighbours, key=lambda v: -len(neighbours[v])) if v in free)
    parts = []
    for remaining in range(agents, 0, -1):
        size = -(-len(free) // remaining)
        part: list[int] = []
        links: Counter[int] = Counter()
        frontier: list[tuple[int, int]] = []
        while len(part) < size:
            vertex = heappop(frontier)[1] if frontier else next(seeds)
            if vertex not in free:
                continue
            free.remove(vertex)
            part.append(vertex)
            for neighbour in free.intersection(neighbours[vertex]):
                links[neighbour] += 1
                heappush(frontier, (-links[neighbour], neighbour))
        parts.append(sorted(part))
    return parts
