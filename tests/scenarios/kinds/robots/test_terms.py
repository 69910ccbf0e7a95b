"""Invited robots: what the terms hold, what a robot brings, and what the swarm makes of both."""

import random
from collections import Counter

import pytest

from accord.core.errors import InputError
from accord.scenarios.kinds.robots.problem import ROBOT_LIMIT
from accord.scenarios.results.result import data_of
from accord.scenarios.results.verifying import violations
from accord.scenarios.stored import terms_from

from support.damage import garbled, words_in
from support.entries import convene, invite, invited_swarm, join, saved
from support.fleets import random_fleet, verdict
from support.soak import SOAK, sized

TERMS = """kind: robots
map: ["....", ".#.."]
blocked: [[2, 1]]
robots:
  east:
  west: {}
"""
TRIP = "start: [0, 0]\ngoal: [3, 1]\n"


def taken_apart(scenario):
    site, robots = scenario.problem
    terms = {"kind": "robots", "map": site.rows, "blocked": site.blocked, "robots": list(robots)}
    return terms, {
        name: {k: v for k, v in robot.to_data().items() if k != "trail"}
        for name, robot in robots.items()
    }


@pytest.fixture
def east(tmp_path):
    return invite(tmp_path, TERMS)[1]["east"]


@pytest.mark.parametrize("seed", range(6 * SOAK))
def test_an_invited_fleet_has_the_verdict_of_a_joint_search(seed, tmp_path):
    scenario = random_fleet(random.Random(seed), 2, sizes=[(3, 2)])
    view, agent_inputs = invited_swarm(tmp_path, *taken_apart(scenario))
    assert (view, agent_inputs) == (scenario.public_view(), scenario.agent_inputs())
    result = convene(view, agent_inputs, seed=seed)
    assert (result.status, result.objective) == verdict(scenario)
    assert not result.status.has_answer or violations(scenario, data_of(result)) == []


@pytest.mark.parametrize("ends", [["start"], ["goal"], ["start", "goal"]])
@pytest.mark.parametrize(
    ("disclose", "robots", "size"), [("domains", 4, (9, 9)), ("nogoods", 2, (3, 2))]
)
def test_robots_that_share_a_start_or_a_goal_get_no_paths(ends, disclose, robots, size, tmp_path):
    for seed in range(3 * SOAK):
        rng = random.Random(seed)
        terms, entries = taken_apart(random_fleet(rng, robots, sizes=[size]))
        one, other = rng.sample(list(entries.values()), 2)
        one |= {end: other[end] for end in ends}
        swarm = invited_swarm(tmp_path, terms | {"now": seed % 3}, entries)
        result = convene(*swarm, disclose, seed)
        assert (result.status, result.solution) == ("infeasible", None)


def test_the_terms_show_the_map_and_the_fleet(east):
    assert east.describe()[:5] == [
        "east is asked to cross a map of 4 by 2 cells.",
        "  ....",
        "  .#..",
        "These cells are blocked: [2, 1].",
        "The robots, in order of priority, are east, west.",
    ]


@pytest.mark.parametrize(
    ("robots", "message"),
    [
        ("{east: {start: [0, 0]}}", "'start' is private to 'east'"),
        ("{east: {Goal: [0, 0]}}", "'goal' is private to 'east'"),
        ("{east: {ready: 2}}", "'ready' is private to 'east'"),
        ("{east: {speed: 2}}", "unknown key 'speed'"),
        ("[east, east]", "'east' is listed twice"),
        ("[]", "there are no robots"),
        pytest.param(list(range(ROBOT_LIMIT + 1)), "there are more robots than", id="too many"),
    ],
)
def test_the_inviters_mistakes_are_refused(robots, message, tmp_path):
    with pytest.raises(InputError, match=f"terms.yaml, line 4: {message}"):
        invite(tmp_path, f"{TERMS.split('robots:')[0]}robots: {robots}")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (None, "'east' needs its start and goal"),
        ("start: [0, 0]", "entry.yaml, line 1: the robot 'east' needs 'goal'"),
        (TRIP.replace("3, 1", "4, 1"), "entry.yaml, line 2: the goal .* is outside the map"),
        (TRIP.replace("0, 0", "1, 1"), "entry.yaml, line 1: the start .* is inside a wall"),
        (f"{TRIP}ready: -1", "entry.yaml, line 3: 'ready' must be from 0"),
        (f"{TRIP}redy: 1", "entry.yaml, line 3: unknown key 'redy'"),
        (f"{TRIP}blocked: []", "entry.yaml, line 3: only the terms can set 'blocked'"),
        (TERMS, "entry.yaml, line 1: 'kind' belongs in a whole problem"),
        ("east: {start: [0, 0]}", "entry.yaml, line 1: leave out the name"),
        ("west: {start: [0, 0]}", "entry.yaml, line 1: this is the entry of 'west'"),
    ],
)
def test_an_entry_that_does_not_fit_is_refused(entry, message, tmp_path, east):
    with pytest.raises(InputError, match=message):
        join(tmp_path, east, entry)


def test_a_robot_takes_no_calendar(tmp_path, east):
    with pytest.raises(InputError, match=r"own\.ics: a robot brings only"):
        join(tmp_path, east, TRIP, saved(tmp_path / "own.ics", ""))


@pytest.mark.parametrize("fleet", [["west"], ["east", "west", "west"]])
def test_the_fleet_must_name_each_robot_once(fleet, east):
    with pytest.raises(InputError, match="the fleet must name this robot, and no robot twice"):
        terms_from(east.to_data() | {"fleet": fleet})


def test_damaged_terms_are_refused_or_can_be_joined(tmp_path, east):
    rng, data, endings = random.Random(0), east.to_data(), Counter()
    for _ in range(sized(300, soak=5000)):
        try:
            restored = terms_from(garbled(rng, data, [*words_in(data), "\x1b[2J"]))
            assert all(line.isprintable() for line in restored.describe())
            assert join(tmp_path, restored, TRIP).robot.goal == (3, 1)
            endings["joined"] += 1
        except InputError:
            endings["refused"] += 1
    assert min(endings["joined"], endings["refused"]) > 20
