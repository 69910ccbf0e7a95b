"""Robots that move step by step, and the search around that. The checker judges every answer."""

import math
import random
from collections import deque
from contextlib import suppress
from itertools import product

import pytest

from accord.core.algorithms.routing import configurations, coordinator
from accord.core.algorithms.routing.distances import Downhill
from accord.core.algorithms.routing.grid import members
from accord.core.algorithms.routing.timing import scheduled
from accord.core.errors import BAD_DATA_ERRORS

from support.fleets import LOSSY, Workers, crowd, fleet, joint_optimum, random_fleet, run
from support.soak import SOAK
from support.wire_numbers import EDGES

SIDING = fleet(
    [".......", "###.###"], ((0, 0), (5, 0)), ((1, 0), (6, 0)), ((5, 0), (0, 0)), ((6, 0), (1, 0))
)


@pytest.fixture
def no_goals_asked(monkeypatch):
    monkeypatch.setattr(coordinator, "_STEPS_TO_STALL", math.inf)


def test_downhill_is_one_step_nearer():
    grid = crowd(random.Random(0), 9, 0.2, 0.1).problem.site.grid
    goal = members(grid.open)[30]
    steps, waiting = {goal: 0}, deque([goal])
    while waiting:
        for onward in set(grid.exits(cell := waiting.popleft())) - steps.keys():
            steps[onward] = steps[cell] + 1
            waiting.append(onward)
    downhill = Downhill(grid, goal)
    assert len(steps) > 50
    assert all(set(downhill[a]) == {b for b in grid.exits(a) if steps[b] < steps[a]} for a in steps)


@pytest.mark.usefixtures("no_goals_asked")
@pytest.mark.parametrize(("robots", "sizes"), [(3, [(3, 3), (4, 2)]), (4, [(3, 2)])])
def test_the_search_alone_decides_small_puzzles_as_a_joint_search_does(robots, sizes):
    statuses = []
    for seed in range(60 * SOAK):
        scenario = random_fleet(rng := random.Random(seed), robots, sizes)
        if all(each.build().stages.least_cost is not None for each in scenario.agent_inputs()):
            statuses.append(Workers(scenario, rng.randint(1, robots), seed).decide())
            assert (statuses[-1] == "solved") == (joint_optimum(scenario) is not None), seed
    assert set(statuses) == {"solved", "infeasible"}


@pytest.mark.usefixtures("no_goals_asked")
def test_a_full_floor_is_solved_by_rotations_alone():
    points = list(product(range(3), range(2)))
    for seed in range(3 * SOAK):
        goals = random.Random(seed).sample(points, 6)
        assert (
            Workers(fleet(["..."] * 2, *zip(points, goals, strict=True)), 2, seed).decide()
            == "solved"
        )


@pytest.mark.usefixtures("no_goals_asked")
def test_a_search_that_has_run_out_of_room_proves_nothing(monkeypatch):
    swap = fleet(["....."], ((0, 0), (4, 0)), ((4, 0), (0, 0)))
    assert Workers(swap, 1, 0).decide(20) == "infeasible"
    monkeypatch.setattr(configurations, "_LARGEST_SEARCH", 100)
    assert Workers(swap, 1, 0).decide(20) == "unknown"


def test_a_corridor_with_too_many_configurations_is_refuted_by_the_order_of_its_goals():
    goals = [20, 21, 22, 23, 25, 24, 26, 27, 28, 29]
    workers = Workers(fleet(["." * 30], *(((x, 0), (goals[x], 0)) for x in range(10))), 2, 0)
    assert workers.decide() == "infeasible"


@pytest.mark.parametrize("count", [1, 4])
def test_four_robots_pass_at_one_siding(count):
    workers = Workers(SIDING, count, 0)
    assert workers.decide() == "solved"
    assert sum(len(path) - 1 for path in workers.paths) <= 1.5 * joint_optimum(SIDING)


def test_a_robot_backs_out_of_a_dead_end_to_let_another_pass():
    scenario = fleet(["..#####", ".......", "..#####"], ((5, 1), (6, 1)), ((6, 1), (5, 1)))
    workers = Workers(scenario, 2, 0)
    assert workers.decide() == "solved"
    steps = [fields for _, _, fields in workers.sent if fields[0] == "step"]
    assert len(steps) <= joint_optimum(scenario)


def test_robots_in_the_wrong_order_come_out_of_a_branching_dead_end():
    rows = [".....####", ".......##", ".....#...", ".....#.##"]
    pocket = [(5, 1), (6, 1), (6, 2), (7, 2), (8, 2), (6, 3)]
    for seed in range(2 * SOAK):
        trips = zip(pocket, random.Random(seed).sample(pocket, 6), strict=True)
        assert Workers(fleet(rows, *trips), 1, seed).decide(20_000) == "solved", seed


def test_a_long_wait_takes_few_steps():
    workers = Workers(fleet(["...", "..."], ((0, 0), (2, 0), 10_000), ((1, 0), (1, 0))), 2, 0)
    assert workers.decide(500) == "solved"
    assert workers.paths[0][10_000] == [0, 0]


@pytest.mark.parametrize("count", [1, 2, 7])
@pytest.mark.parametrize(("side", "walls", "share"), [(7, 0, 0.9), (12, 0.1, 0.5)])
def test_crowds_arrive(side, walls, share, count):
    for seed in range(2 * SOAK):
        scenario = crowd(random.Random(seed), side, walls, share)
        assert Workers(scenario, count, seed).decide() == "solved", seed


def test_moves_are_made_as_early_as_the_order_in_each_cell_allows():
    steps = [(1, 2, 9), (1, 3, 9), (2, 3, 9), (2, 4, 9), (3, 4, 9), (3, 4, 8)]
    assert scheduled(steps, [0, 1, 0]) == [[1, 1, 2, 3], [2, 2, 3, 4], [9, 8]]


def test_a_robot_speaks_only_to_those_near_it_and_not_of_a_far_goal():
    scenario = crowd(random.Random(1), 14, 0, 0.12)
    grid, robots = scenario.problem.site.grid, list(scenario.problem.robots.values())
    workers = Workers(scenario, len(robots), 0)
    assert workers.decide() == "solved"
    messages = [(a, b, subject, rest) for a, b, (subject, *rest) in workers.sent]
    cells = {(rest[0], b): rest[2][0][0] for _, b, subject, rest in messages if subject == "step"}

    def apart(one, other):
        return sum(abs(p - q) for p, q in zip(grid.point(one), grid.point(other), strict=True))

    talks = [each for each in messages if each[2] in ("signals", "claims") and all(each[:2])]
    assert len(talks) > 200
    for sender, recipient, subject, (number, rows) in talks:
        assert apart(cells[number, sender], cells[number, recipient]) <= 2
        for cell, _, route in rows if subject == "signals" else ():
            assert all(apart(cell, ahead) <= 4 for ahead in route)
    before_paths = messages[: [each[2] for each in messages].index("paths")]
    assert {each[2] for each in before_paths if 0 not in each[:2]} == {"signals", "claims"}
    assert "goals" not in {each[2] for each in messages}


def test_robots_keep_the_paths_of_the_last_answer():
    scenario = crowd(random.Random(2), 8, 0.1, 0.3)
    first = Workers(scenario, 2, 0)
    for _ in range(60):
        first.step()
    assert first.decide() == "solved"
    second = Workers(scenario, 3, 1, previous=first.values)
    assert second.decide() == "solved"
    assert second.paths == first.paths


@pytest.mark.parametrize("share", [1, 5])
def test_a_swarm_outlasts_loss_and_repetition(share):
    for seed in range(SOAK):
        scenario = crowd(random.Random(seed), 4, 0, 0.7)
        assert run(scenario, "domains", seed, LOSSY, enough=1e9, share=share).status == "solved"


def stretched(fields, rng, number):
    """With one item, at any depth, replaced by the number."""
    if not (isinstance(fields, list) and fields) or rng.random() < 0.1:
        return number
    at = rng.randrange(len(fields))
    return [*fields[:at], stretched(fields[at], rng, number), *fields[at + 1 :]]


@pytest.mark.parametrize(
    "subject",
    "starts step signals claims counts moves goals paths bid commit".split(),  # noqa: SIM905
)
def test_no_number_in_a_message_crashes_a_robot_or_yields_bad_paths(subject, monkeypatch):
    monkeypatch.setattr(coordinator, "_STEPS_TO_STALL", 0)
    scenario, changed = crowd(random.Random(0), 4, 0, 0.5), []
    for seed in range(25 * SOAK):
        rng = random.Random(seed)

        def passed_on(message, rng=rng):
            if message[0] != subject or rng.random() < 0.3:
                return message
            changed.append(message)
            at, number = rng.randrange(1, len(message)), rng.choice([*EDGES, 6, 7])
            return [*message[:at], stretched(message[at], rng, number), *message[at + 1 :]]

        workers = Workers(scenario, 2, seed, passed_on=passed_on)
        with suppress(*BAD_DATA_ERRORS):
            for _ in range(200):
                workers.step()
        assert not (workers.values and workers.faults()), seed
    assert changed
