"""Breadth-first search through space and time, past what other robots have reserved.

A frontier is the bits of one integer, so a step takes a few shifts where a graph library would
visit every cell.
"""

from __future__ import annotations

import math
from itertools import chain, repeat
from random import Random

from accord.core.algorithms.routing.grid import Path, Trip, trimmed
from accord.core.algorithms.routing.reservations import Reservations


def earliest_path(
    others: Reservations, trip: Trip, rng: Random, within: float = math.inf
) -> Path | None:
    """A random one of the paths that arrive first, unless that takes more steps than `within`."""
    grid, (start, goal, delay), parkings = others.grid, trip, others.parkings
    vacated = max(others.visits[goal], default=-1) + 1
    if vacated > within or goal in others.parked or 0 in others.visits[start]:
        return None
    cells, stride, still_from = 1 << start, grid.stride, max(len(others.openings), delay)
    frontiers, goal_bit, vacant, entrances = [cells], 1 << goal, grid.floor, grid.open
    openings = chain(others.openings, repeat([grid.floor] * 5))
    for step, (free, east, west, south, north) in enumerate(openings):
        if step >= vacated and cells & goal_bit:
            return _traced(others, goal, frontiers, rng)
        if parking := parkings.get(step):
            vacant ^= parking
        after = cells
        if step >= delay:
            moved = cells << 1 & east | cells >> 1 & west
            after |= (moved | cells << stride & south | cells >> stride & north) & entrances
        after &= free & vacant
        if not after or step >= within or (step > still_from and after == cells):
            break
        frontiers.append(cells := after)
    return None


def _traced(others: Reservations, goal: int, frontiers: list[int], rng: Random) -> Path:
    """Trace the path back from the goal. A robot with spare time either waits or roams."""
    path, cell, around, visits = [goal], goal, others.grid.around, others.visits
    roams = rng.getrandbits(1)
    for step in reversed(range(len(frontiers) - 1)):
        frontier = frontiers[step]
        if roams or not frontier >> cell & 1:
            leaver = visits[cell].get(step, -1)
            origins = [
                each
                for each in (around(cell) if others.grid.is_open(cell) else (cell,))
                if frontier >> each & 1 and visits[each].get(step + 1) != leaver
            ]
            cell = origins[0] if len(origins) == 1 else rng.choice(origins)
        path.append(cell)
    return trimmed(path[::-1])
