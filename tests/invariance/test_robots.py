"""The verdict on a fleet does not depend on how it is written down.

A robot is always one agent, so the order of priority stands in for the division among agents.
"""

import math
import random

import pytest

from accord.core.algorithms.routing.grid import TIME_LIMIT
from accord.scenarios.kinds.robots.problem import CELL_LIMIT, Problem, Robot, Site
from accord.scenarios.kinds.robots.scenario import RobotsScenario

from support.fleets import fleet, random_fleet, run, verdict
from support.soak import SOAK, sized


def moved(problem, place, rows):
    site = Site(rows=tuple(rows), blocked=tuple(map(place, problem.site.blocked)))
    robots = {
        name: Robot(start=place(robot.start), goal=place(robot.goal), ready=robot.ready)
        for name, robot in problem.robots.items()
    }
    return Problem(site, robots)


def renamed(problem, rng):
    """With names like those of the variables, and in another order of priority."""
    names = rng.sample(["r1", "r1@0", "r1@steps", "convener", "\u00e9/+"], len(problem.robots))
    robots = rng.sample(list(problem.robots.values()), len(names))
    return Problem(problem.site, dict(zip(names, robots, strict=True)))


def turned(problem, rng):
    rows = ["".join(column) for column in zip(*problem.site.rows, strict=True)][::-1]
    return moved(problem, lambda point: (point[1], len(rows) - 1 - point[0]), rows)


def walled_in(problem, rng, left=2, top=3):
    rows = ["#" * left + row for row in problem.site.rows]
    return moved(problem, lambda p: (p[0] + left, p[1] + top), ["#" * len(rows[0])] * top + rows)


def blocked_twice(problem, rng):
    """The walls become floor that is blocked, and each blocked cell is listed twice."""
    rows = problem.site.rows
    walls = [(x, y) for y, row in enumerate(rows) for x, sign in enumerate(row) if sign == "#"]
    site = Site(
        rows=tuple("." * len(row) for row in rows), blocked=(*walls, *problem.site.blocked) * 2
    )
    return Problem(site, problem.robots)


def postponed(problem, time):
    robots = {n: r.amended(ready=r.ready + time) for n, r in problem.robots.items()}
    return Problem(problem.site.amended(now=time), robots)


def cases(count):
    """Every robot must move, so that it pays for any time that has passed."""
    seed = 0
    for _ in range(count * SOAK):
        while True:
            rng = random.Random(seed := seed + 1)
            scenario = random_fleet(rng, 2, [(3, 2)])
            if all(robot.start != robot.goal for robot in scenario.problem.robots.values()):
                yield rng, scenario
                break


def outcome(problem, disclose="domains"):
    result = run(RobotsScenario(problem), disclose)
    return result.status, result.objective


@pytest.mark.parametrize("disclose", ["domains", "nogoods"])
@pytest.mark.parametrize("rewrite", [renamed, turned, walled_in, blocked_twice])
def test_names_order_and_bearings_do_not_matter(rewrite, disclose):
    for number, (rng, scenario) in enumerate(cases(4)):
        assert outcome(rewrite(scenario.problem, rng), disclose) == verdict(scenario), number


@pytest.mark.parametrize(("time", "count"), [(1, 4), (TIME_LIMIT - 2, 1)])
def test_a_later_present_adds_its_time_to_each_arrival(time, count):
    for number, (_, scenario) in enumerate(cases(count)):
        status, optimum = verdict(scenario)
        expected = status, optimum and optimum + 2 * time
        assert outcome(postponed(scenario.problem, time)) == expected, number


def test_the_last_cells_of_a_large_map_are_like_any_others():
    """In a soak it is the largest that is allowed."""
    scenario = fleet(["...", "#.#"], ((0, 0), (2, 0)), ((2, 0), (0, 0)))
    problem = walled_in(scenario.problem, None, 997, sized(100, soak=CELL_LIMIT // 1000) - 2)
    assert outcome(problem) == verdict(scenario)


@pytest.mark.parametrize("disclose", ["domains", "nogoods"])
def test_a_robot_that_blocks_the_way_for_longer_than_any_horizon_is_no_proof(disclose):
    """The first waits for the second, which is ready at the last moment, to step aside."""
    rows = ["...#" + "." * 20, "#.##" + "." * 20]  # the far room makes the stages too large
    scenario = fleet(rows, ((0, 0), (2, 0)), ((1, 0), (1, 1), TIME_LIMIT))
    result = run(scenario, disclose, enough=math.inf)
    optimum = (TIME_LIMIT + 2) + (TIME_LIMIT + 1)
    if disclose == "nogoods":
        assert result.status == "unknown"
    else:
        assert (result.status, result.objective) == ("solved", optimum)
        assert result.bound <= optimum
