"""Random maps with robots."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from accord.scenarios.generating import Generator, Sampler, names, require_at_most


def robots(rng: Sampler, *, robots: int = 8, side: int = 10) -> Iterator[str]:
    """Pillars stand in odd rows and columns only, so that they cut no cell off."""
    require_at_most("side", side, 1_000)
    rows = [
        "".join("#" if x % 2 and y % 2 and rng.between(0, 1) else "." for x in range(side))
        for y in range(side)
    ]
    free = [[x, y] for y, x in product(range(side), repeat=2) if rows[y][x] == "."]
    require_at_most("robots", robots, len(free))
    yield from ("kind: robots", "map: |", *(f"  {row}" for row in rows), "robots:")
    starts, goals = rng.sample(free, robots), rng.sample(free, robots)
    for robot, start, goal in zip(names("robot", robots), starts, goals, strict=True):
        yield f"  {robot}: {{start: {start}, goal: {goal}}}"


GENERATORS = [Generator("robots", "robots on a square map with pillars", robots, position=9)]
