"""Turns a sequence of configurations into paths in which each move is made as early as it can be.

The robots still pass through each cell in the same order, so the paths do not clash.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise


def scheduled(configurations: Sequence[Sequence[int]], delays: Sequence[int]) -> list[list[int]]:
    paths = [[cell] for cell in configurations[0]]
    left_at: dict[int, int] = {}
    for before, after in pairwise(configurations):
        movers = [robot for robot, cell in enumerate(after) if cell != before[robot]]
        followers = {after[robot]: robot for robot in movers}
        times = {r: max(len(paths[r]), delays[r] + 1, left_at.get(after[r], 0)) for r in movers}
        for robot in movers:
            # Those who follow directly behind cannot move any sooner.
            time, ahead = times[robot], robot
            while (behind := followers.get(before[ahead])) is not None and times[behind] < time:
                times[behind], ahead = time, behind
        for robot, time in times.items():
            paths[robot] += [before[robot]] * (time - len(paths[robot])) + [after[robot]]
            left_at[before[robot]] = time
    return paths
