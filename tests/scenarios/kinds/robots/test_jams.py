"""Robots that are too crowded for routing move step by step. The checker judges every answer."""

import math
import random
from collections import deque
from itertools import pairwise, product

import msgpack
import pytest

from accord.broker import messages
from accord.core.algorithms.routing import router, traffic
from accord.core.algorithms.routing.distances import Distances
from accord.core.algorithms.routing.grid import Grid, Trip, members
from accord.core.algorithms.routing.pibt import Pibt
from accord.core.algorithms.routing.token import Integers, Token

from support.fleets import LOSSY, fleet, joint_optimum, random_fleet, run, verdict
from support.soak import SOAK
from support.tampering import Tamperer, tampered_run
from support.wire_numbers import EDGES


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(traffic, "_MOST_SETBACKS", 1)


def crowd(rng, side, walls, share):
    """Robots on this share of the largest region's cells."""
    grid = Grid(
        rows := ["".join(rng.choices("#.", [walls, 1 - walls], k=side)) for _ in range(side)]
    )
    region = max(map(grid.region, members(grid.open)), key=int.bit_count)
    points = list(map(grid.point, members(region)))
    count = round(share * len(points))
    return fleet(rows, *zip(rng.sample(points, count), rng.sample(points, count), strict=True))


def small_jam():
    """Whichever robot is routed first leaves the other no path."""
    return fleet(["....", "..##"], ((3, 0), (1, 0)), ((1, 0), (2, 0)))


def stepped(scenario, seed):
    """Each robot's path when the token is spent, whether or not they have arrived."""
    grid, robots = scenario.problem.site.grid, scenario.problem.robots.values()
    trips = [Trip(grid.cell(r.start), grid.cell(r.goal), r.ready) for r in robots]
    arrivals, rng = [grid.least_steps(trip) or 0 for trip in trips], random.Random(seed)
    steppers = [Pibt(grid, trips, arrivals, place, rng) for place in range(len(trips))]
    token, holder = steppers[0].first_token(), 0
    while (holder := steppers[holder].next_holder(token)) is not None:
        token = Token.unpacked(token.packed())
        steppers[holder].act(token)
    return [[list(grid.point(cell)) for cell in each.path] for each in steppers]


def faults(scenario, paths):
    arrivals = dict(zip(scenario.problem.robots, (len(path) - 1 for path in paths), strict=True))
    return scenario.violations(arrivals, paths)


def is_token(envelope):
    return isinstance(envelope.message, messages.Token) and envelope.message.lane == 1


def test_a_gain_is_the_difference_of_two_distances():
    grid = crowd(random.Random(0), 9, 0.2, 0.1).problem.site.grid
    goal = members(grid.open)[30]
    steps, waiting = {goal: 0}, deque([goal])
    while waiting:
        for onward in set(grid.exits(cell := waiting.popleft())) - steps.keys():
            steps[onward] = steps[cell] + 1
            waiting.append(onward)
    gain = Distances(grid, goal).gain
    assert len(steps) > 50
    assert all(gain(a, b) == steps[a] - steps[b] for a in steps for b in [a, *grid.exits(a)])


def test_an_integer_is_not_found_across_two_others():
    assert Integers.of([256, 0, 1]).position(1) == 2


def test_steps_break_no_rule_even_if_the_robots_never_arrive():
    arrived = 0
    for seed in range(25 * SOAK):
        scenario = random_fleet(random.Random(seed), 3, [(3, 3), (4, 2)])
        found = faults(scenario, stepped(scenario, seed))
        assert all("its goal is" in fault for fault in found), seed
        arrived += not found
    assert arrived >= 5 * SOAK


def test_a_robot_backs_out_of_a_dead_end_to_let_another_pass():
    scenario = fleet(["..#####", ".......", "..#####"], ((5, 1), (6, 1)), ((6, 1), (5, 1)))
    paths = stepped(scenario, 0)
    assert faults(scenario, paths) == []
    assert sum(len(path) - 1 for path in paths) <= joint_optimum(scenario) + 2


def test_a_long_wait_is_not_taken_for_a_stall():
    scenario = fleet(["...", "..."], ((0, 0), (2, 0), 10_000), ((1, 0), (1, 0)))
    paths = stepped(scenario, 0)
    assert faults(scenario, paths) == []
    assert paths[0][10_000] == [0, 0]


@pytest.mark.parametrize(("side", "walls", "share"), [(7, 0, 0.9), (12, 0.1, 0.5)])
def test_crowds_arrive(side, walls, share):
    for seed in range(2 * SOAK):
        scenario = crowd(random.Random(seed), side, walls, share)
        assert faults(scenario, stepped(scenario, seed)) == [], seed


def test_a_swarm_clears_a_jam_and_each_robot_claims_only_its_own_cell():
    scenario, sent = crowd(random.Random(0), 6, 0, 0.9), []
    assert run(scenario, listener=sent.append, enough=math.inf).status == "solved"
    tokens = {e.message.hop: e for e in sent if is_token(e)}.values()
    claims = [(e.sender, Token.unpacked(e.message.broadcasts[0].data)) for e in tokens]
    assert len(claims) > 100
    for (_, before), (sender, after) in pairwise(claims):
        old = before.claims.values() if before.step == after.step else [0] * after.claims.size
        pairs = enumerate(zip(old, after.claims.values(), strict=True))
        assert {f"r{place}" for place, (a, b) in pairs if a != b} <= {sender}


@pytest.mark.usefixtures("impatient")
def test_a_token_outlasts_loss_and_repetition():
    for seed in range(SOAK):
        sent = []
        result = run(
            crowd(random.Random(seed), 4, 0, 0.85), "domains", seed, LOSSY, sent.append, 1e9
        )
        assert (result.status, any(map(is_token, sent))) == ("solved", True), seed


@pytest.mark.usefixtures("impatient")
def test_an_attempt_that_is_given_up_proves_nothing(monkeypatch):
    monkeypatch.setattr("accord.core.algorithms.routing.pibt._STEPS_TO_GIVE_UP", 0)
    scenario, sent = small_jam(), []
    result = run(scenario, listener=sent.append)
    assert (result.status, result.objective) == verdict(scenario)
    assert any(map(is_token, sent))
    assert faults(scenario, stepped(scenario, 0))


def test_robots_wait_for_room_on_the_token(monkeypatch):
    monkeypatch.setattr(router, "TOKEN_BYTES", 1_000)
    trips, sent = [((x, 0), (x, 1), 100) for x in range(10)], []
    result = run(fleet(["." * 10] * 2, *trips), listener=sent.append)
    assert (result.status, result.objective) == ("optimal", 10 * 101)
    assert (
        max(len(e.message.payload) for e in sent if isinstance(e.message, messages.Token)) < 2_000
    )


class PostStretcher(Tamperer):
    """Puts a number into one item of each post on some subject."""

    def __init__(self, public_view, subject, item, number):
        super().__init__("baton", public_view)
        self._subject, self._item, self._number = subject, item, number

    def passed_on(self, sender, message):
        if isinstance(message, messages.Token):
            message = messages.Token(
                **dict(message, broadcasts=tuple(map(self._stretched, message.broadcasts)))
            )
        return sender, message

    def _stretched(self, post):
        if post.subject != self._subject:
            return post
        self.count += 1
        items = msgpack.unpackb(post.data)
        is_list = isinstance(items[self._item], list)
        items[self._item] = [self._number] if is_list else self._number
        return post._replace(data=msgpack.packb(items))


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(("subject", "items"), [("trips", 5), ("paths", 3), ("moves", 9)])
def test_no_number_in_a_post_crashes_a_robot(subject, items):
    scenario = small_jam()
    numbers = [2**62, *random.Random(subject).sample(EDGES, min(SOAK - 1, len(EDGES)))]
    for item, number in product(range(items), numbers):
        assert tampered_run(
            scenario, PostStretcher(scenario.public_view(), subject, item, number), 0
        )
