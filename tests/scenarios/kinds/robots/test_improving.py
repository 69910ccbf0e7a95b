"""The table of reservations and the search in it, against plain search, and what they shorten."""

import random
from itertools import count

import pytest

from accord.core.algorithms.routing import improving
from accord.core.algorithms.routing.grid import Grid, Trip, members, trimmed
from accord.core.algorithms.routing.reservations import Reservations
from accord.core.algorithms.routing.spacetime import earliest_path

from support.fleets import Workers, crowd
from support.soak import SOAK

HORIZON = 40


def at(path, time):
    return path[min(time, len(path) - 1)]


def meets(cell, onward, time, other):
    return onward == at(other, time + 1) or (onward, cell) == (at(other, time), at(other, time + 1))


def clash(path, other):
    steps = range(HORIZON)
    return path[0] == other[0] or any(meets(at(path, t), at(path, t + 1), t, other) for t in steps)


def earliest_arrival(grid, trip, others):
    cells = {trip.start} - {other[0] for other in others}
    for time in range(HORIZON):
        is_vacated = all(at(o, t) != trip.goal for o in others for t in range(time, HORIZON))
        if trip.goal in cells and is_vacated:
            return time
        cells = {
            onward
            for cell in cells
            for onward in (cell, *(grid.exits(cell) if time >= trip.delay else ()))
            if not any(meets(cell, onward, time, other) for other in others)
        }
    return None


def test_paths_are_the_earliest_and_clashes_are_found_while_robots_come_and_go():
    arrivals = set()
    for seed in range(30 * SOAK):
        rng = random.Random(seed)
        grid = Grid(["....", ".#..", "...."], [(rng.randrange(4), 0)])
        table, floor = Reservations(grid), members(grid.floor)
        for robot in range(12):
            walk = [rng.choice(floor)]
            for _ in range(rng.randrange(7)):
                walk.append(rng.choice([walk[-1], *grid.exits(walk[-1])]))
            walk, others = trimmed(walk), dict(table.paths)
            assert set(table.clashes(walk)) == {r for r, o in others.items() if clash(walk, o)}
            if not table.replace({robot: walk}):
                assert table.paths == others
            if len(table.paths) > 3:
                table.remove(rng.choice([*table.paths]))
            trip = Trip(*rng.choices(floor, k=2), rng.choice([0, 0, 3]))
            path, others = earliest_path(table, trip, rng), table.paths.values()
            arrivals.add(arrival := earliest_arrival(grid, trip, others))
            assert (path and len(path) - 1) == arrival, seed
            if path:
                assert grid.allows(trip, path)
                assert not any(clash(path, other) for other in others)
    assert {None, 0, 7} <= arrivals


def total(workers):
    assert workers.decide() == "solved"
    return sum(len(path) - 1 for path in workers.paths)


@pytest.mark.parametrize("workers", [1, 3, 9])
def test_workers_that_bid_at_once_shorten_the_paths_and_never_clash(workers):
    swarm = Workers(crowd(random.Random(workers), 9, 0.1, 0.35), workers, 0)
    totals = [total(swarm)]
    for step in count():
        swarm.step()
        if step % 10 == 0:
            totals.append(total(swarm))
        if totals[-1] <= 0.85 * totals[0] or step > 3_000:
            break
    assert totals == sorted(totals, reverse=True)
    assert totals[-1] <= 0.85 * totals[0]


def test_paths_on_a_map_too_large_for_the_table_are_offered_as_they_are(monkeypatch):
    monkeypatch.setattr(improving, "_LARGEST_TABLE", 0)
    swarm = Workers(crowd(random.Random(0), 9, 0.1, 0.35), 2, 0)
    assert swarm.decide() == "solved"
    assert all(worker.wake_at == float("inf") for worker in swarm.workers)
