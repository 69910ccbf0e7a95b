"""The rules for a machine's set-ups, which lie between direct successors alone.

Suppose that red to white takes 9, but red to grey and grey to white take 1 each. A short grey
operation in between then brings white closer to red than 9. So a gap between *any* two operations
is only as long as the shortest way from the one to the other. Where that is the set-up itself for
all pairs, those gaps say everything. Otherwise each load also names the one just before it.
"""

from collections.abc import Iterator, Sequence

from accord.core.primitives.atoms import Difference, Unary
from accord.core.primitives.constraints import AllDifferent, Constraint
from accord.scenarios.kinds.schedule.model.conditions import Conditions, clause
from accord.scenarios.kinds.schedule.model.loads import Load, apart
from accord.scenarios.kinds.schedule.setups import Setups

Matrix = list[list[int]]


def with_setups(
    setups: Setups, loads: Sequence[Load], conditions: Conditions
) -> Iterator[Constraint]:
    durations: dict[str, int] = {}
    for load in sorted(loads, key=lambda load: load.task.duration):
        durations.setdefault(load.family, load.task.duration)
    numbers = {family: number for number, family in enumerate(durations)}
    columns = [numbers[load.family] for load in loads]

    def by_load(matrix: Matrix) -> Matrix:
        return [[matrix[i][j] for j in columns] for i in (*columns, -1)]

    direct = setups.matrix(list(durations))
    shortest = _shortest_ways(direct, list(durations.values()))
    *gaps, firsts = by_load(shortest)
    if len(loads) > 1:
        yield from apart(loads, gaps)
    for load, first in zip(loads, firsts, strict=True):
        if first:
            yield clause([load.task.present], Unary(load.task.start, ">=", first))
    if shortest != direct:
        yield from _chained(loads, by_load(direct), conditions)


def _shortest_ways(direct: Matrix, durations: Sequence[int]) -> Matrix:
    """By Floyd and Warshall. A way through a family takes at least its least duration."""
    ways, longest = list(direct), [max(row, default=0) for row in direct]
    for via, duration in enumerate(durations):
        for i, row in enumerate(ways):
            if (there := row[via] + duration) < longest[i]:
                ways[i] = [min(way, there + on) for way, on in zip(row, ways[via], strict=True)]
    return ways


def _chained(loads: Sequence[Load], setups: Matrix, conditions: Conditions) -> Iterator[Constraint]:
    """A load's link is the one before it, itself if it is absent, or past the last if it is first.

    Links lead back in time and no two are equal, so they form one chain of all that are present.
    """
    links = tuple(conditions.fresh(len(loads)) for _ in loads)
    yield AllDifferent(links)
    for j, (link, load) in enumerate(zip(links, loads, strict=True)):
        start, _, present = load.task
        yield clause([present], Unary(link, "!=", j))
        if present:
            yield clause([present.negated()], Unary(link, "==", j))
        yield clause([Unary(link, "==", len(loads))], Unary(start, ">=", setups[-1][j]))
        for i, earlier in enumerate(loads):
            if i != j:
                yield clause([Unary(link, "==", i)], Difference(earlier.end, start, -setups[i][j]))
