"""Proofs, each about one robot, that no plan of any length exists.

They check whether it must overtake in a corridor or a loop and, in a region of up to 64 cells,
whether the others can make room for it. The proofs leave out delays, and robots that start on a
blocked cell, which can only make the problem easier.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

from accord.core.algorithms.routing.grid import Grid, Trip

_LARGEST_COUNTED_REGION = 64

_Configuration = tuple[int, tuple[int, ...]]
"""A robot's cell, and how many others are on each *side*: each piece that the cell cuts off."""


def is_confined(grid: Grid, start: int) -> bool:
    """Whether the proofs apply to a robot that starts there."""
    return grid.is_open(start) and (
        bool(_corridor(grid, start))
        or grid.open_region(start).bit_count() <= _LARGEST_COUNTED_REGION
    )


def is_infeasible(grid: Grid, own: Trip, others: Sequence[Trip]) -> bool:
    if any(own.start == other.start or own.goal == other.goal for other in others):
        return True
    if not grid.is_open(own.start):
        return False
    region = grid.open_region(own.start)
    if not region >> own.goal & 1:
        return True
    corridor, is_small = _corridor(grid, own.start), region.bit_count() <= _LARGEST_COUNTED_REGION
    if not (corridor or is_small):
        return False
    near = [trip for trip in others if region >> trip.start & region >> trip.goal & 1]
    if corridor and _must_overtake(grid, corridor, own, near):
        return True
    return is_small and _lacks_room(grid, region, own, near)


def _lacks_room(grid: Grid, region: int, own: Trip, others: Sequence[Trip]) -> bool:
    """Whether the robot is stuck, even if the others may end at each other's goals.

    Then only their number on each side matters, since they can shuffle freely within a side.
    """

    @cache
    def sides(cell: int) -> list[int]:
        return sorted({grid.region(each, region & ~(1 << cell)) for each in grid.exits(cell)})

    def configuration(cell: int, taken: Sequence[int]) -> _Configuration:
        return cell, tuple(sum(side >> each & 1 for each in taken) for side in sides(cell))

    def successors(cell: int, counts: tuple[int, ...]) -> Iterator[_Configuration]:
        for onward in grid.exits(cell):
            ahead = next(i for i, side in enumerate(sides(cell)) if side >> onward & 1)
            behind = next(i for i, side in enumerate(sides(onward)) if side >> cell & 1)
            # Unless the step is on a loop, all who were ahead stay ahead.
            fewest = 0 if sides(cell)[ahead] & sides(onward)[behind] else counts[ahead]
            room = [range(min(side.bit_count(), len(others)) + 1) for side in sides(onward)]
            for split in product(*room[:behind], *room[behind + 1 :]):
                rest = len(others) - sum(split)
                if fewest <= sum(split) <= counts[ahead] and rest in room[behind]:
                    yield onward, (*split[:behind], rest, *split[behind:])

    last = configuration(own.goal, [trip.goal for trip in others])
    waiting = [configuration(own.start, [trip.start for trip in others])]
    seen = set(waiting)
    while waiting and last not in seen:
        fresh = set(successors(*waiting.pop())) - seen
        seen |= fresh
        waiting += fresh
    return last not in seen


def _must_overtake(grid: Grid, corridor: Sequence[int], own: Trip, others: Sequence[Trip]) -> bool:
    """Whether the goals need another order of the robots than the starts have.

    A corridor is a row or a loop of cells with no way out, where nobody can pass. So the order of
    its robots, counted from its end or round the loop from this robot, never changes.
    """
    places = {cell: place for place, cell in enumerate(corridor)}
    turn = places[own.goal] if len(grid.exits(corridor[0])) == 2 else 0
    at_first = sorted([own, *others], key=lambda trip: places[trip.start])
    return at_first != sorted(at_first, key=lambda trip: (places[trip.goal] - turn) % len(corridor))


def _corridor(grid: Grid, start: int) -> list[int]:
    """The cells in order: from an end, or in a loop from `start`. Empty if there is a junction."""
    corridor = _walk(grid, start)
    return _walk(grid, corridor[-1]) if corridor and len(grid.exits(corridor[-1])) < 2 else corridor


def _walk(grid: Grid, cell: int) -> list[int]:
    seen = {cell: None}
    while len(exits := grid.exits(cell)) <= 2:
        if not (onward := [each for each in exits if each not in seen]):
            return list(seen)
        seen[cell := onward[0]] = None
    return []
