"""Breadth-first search through space and time, past what other robots have reserved.

A frontier is the bits of one integer, so a step takes a few shifts where a graph library would
visit every cell.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count
from random import Random

import numpy as np
from numpy.typing import NDArray

from accord.core.algorithms.routing.grid import Grid, Path, Trip, trimmed

Reservations = NDArray[np.int32]
"""A row of cells for each robot and a column for each step. The last column holds for ever."""

_BATCH_STEPS = 32
# Setting one bit takes about as long as packing this many bytes from flags.
_BYTES_PER_MARK = 16


def earliest_path(
    grid: Grid,
    trip: Trip,
    others: Reservations,
    rng: Random,
    within: float = math.inf,
    slack: int = 0,
) -> Path | None:
    """A random one of the paths that arrive first, unless that takes more steps than `within`.

    With `slack`, the robot roams for that many steps longer.
    """
    last = others.shape[1] - 1
    visits = np.flatnonzero((others == trip.goal).any(axis=0))
    vacated = int(visits[-1]) + 1 if visits.size else 0
    if vacated > min(last, within) or trip.start in others[:, 0]:
        return None
    frontiers, stride, roams = [1 << trip.start], grid.stride, slack > 0
    for step, (stay, east, west, south, north) in enumerate(_openings(grid, others)):
        cells = frontiers[-1]
        has_arrived = step >= vacated and cells >> trip.goal & 1
        if has_arrived and (slack := slack - 1) < 0:
            return _traced(grid, trip.goal, frontiers, others, rng, roams)
        after = cells & stay
        if step >= trip.delay:
            after |= cells << 1 & east | cells >> 1 & west
            after |= cells << stride & south | cells >> stride & north
        is_stuck = after == cells and step >= max(last, trip.delay) and not has_arrived
        if not after or is_stuck or step >= within:
            break
        frontiers.append(after)
    return None


def clashes(path: Path, others: Reservations) -> list[int]:
    """The rows that share a cell with the path, or swap cells with it."""
    steps = np.arange(max(len(path), others.shape[1]))
    own, theirs = np.take(path, steps, mode="clip"), others.take(steps, axis=1, mode="clip")
    swaps = (theirs[:, 1:] == own[:-1]) & (theirs[:, :-1] == own[1:])
    return [int(row) for row in np.flatnonzero((theirs == own).any(axis=1) | swaps.any(axis=1))]


def _openings(grid: Grid, others: Reservations) -> Iterator[list[int]]:
    """For each step, the cells that a wait may end in, and then those for each of the moves."""
    size = grid.size // 8 + 1
    closed = ~np.frombuffer(grid.open.to_bytes(size, "little"), np.uint8)
    for first in count(0, _BATCH_STEPS):
        cells = others.take(range(first, first + _BATCH_STEPS + 1), axis=1, mode="clip")
        before, after = cells[:, :-1], cells[:, 1:]
        shut = np.zeros((1 + len(grid.moves), _BATCH_STEPS, size), np.uint8)
        _mark(shut[0], after, after > 0)
        shut[1:] = shut[0] | closed
        moves = before - after
        for layer, move in enumerate(grid.moves, 1):
            _mark(shut[layer], before, moves == move)  # oncoming robots
        free = ~shut
        for step in range(_BATCH_STEPS):
            yield [int.from_bytes(layer.tobytes(), "little") for layer in free[:, step]]


def _mark(bits: NDArray[np.uint8], cells: Reservations, where: NDArray[np.bool_]) -> None:
    chosen = (cells + np.arange(len(bits)) * 8 * bits.shape[1])[where]
    if bits.size > _BYTES_PER_MARK * chosen.size:
        np.bitwise_or.at(bits.reshape(-1), chosen >> 3, (1 << (chosen & 7)).astype(np.uint8))
    else:
        flags = np.zeros(8 * bits.size, np.bool_)
        flags[chosen] = True
        bits |= np.packbits(flags, bitorder="little").reshape(bits.shape)


def _traced(
    grid: Grid, goal: int, frontiers: list[int], others: Reservations, rng: Random, roams: bool
) -> Path:
    """Trace the path back from the goal. Unless it `roams`, a robot with spare time waits."""
    path, last = [goal], others.shape[1] - 1
    for step in reversed(range(len(frontiers) - 1)):
        cell = path[-1]
        if not roams and frontiers[step] >> cell & 1:
            path.append(cell)
            continue
        origins = [cell - move for move in grid.moves] if grid.is_open(cell) else []
        oncoming = others[others[:, step] == cell, step + 1].tolist() if step < last else []
        origins = [each for each in origins if each > 0 and each not in oncoming]
        path.append(rng.choice([each for each in (cell, *origins) if frontiers[step] >> each & 1]))
    return trimmed(path[::-1])
