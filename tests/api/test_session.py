"""Soft problems, and sequences of changes to them, through the public API."""

import random
from collections import Counter
from dataclasses import replace

import psutil
import pytest

import accord

from support.commands import EXAMPLES, living
from support.soak import SOAK, sized
from support.soft import random_change, random_soft_problem


@pytest.mark.parametrize("kind", ["weighted", "worst-agent", "fuzzy", "leximin"])
def test_each_state_of_a_changing_problem_matches_brute_force(kind):
    seen = Counter()
    for seed in range(sized(3, soak=3 * SOAK)):
        rng = random.Random(f"{kind} {seed}")
        problem, best = random_soft_problem(rng, kind)
        disclose = rng.choice(["domains", "nogoods"])
        with accord.Session(problem, transport="sim", seed=seed, disclose=disclose) as session:
            for _ in range(5):
                result, expected = session.solve(), best()
                assert result.status == ("infeasible" if expected is None else "optimal")
                assert result.objective == result.bound == expected
                seen[result.status] += 1
                random_change(rng, problem)
    assert seen["optimal"] > 7


def ring():
    problem = accord.Problem()
    for i in range(4):
        problem.agent(f"a{i}").variable(f"x{i}", ["red", "green", "blue"])
    problem.agent("a0").variable("secret", range(100))
    for i in range(4):
        problem.agent(f"a{i}").require(f"x{i} != x{(i + 1) % 4}")
    return problem


@pytest.mark.parametrize("transport", ["mqtt", "sim"])
def test_constraints_and_agents_come_and_go_while_the_rest_stays(transport):
    problem = ring()
    with accord.Session(problem, transport=transport) as session:
        first = session.solve()
        swarm = psutil.Process().children(recursive=True)
        assert first.moved is None
        assert session.solve().moved == {}

        problem.agent("a2").require(f"x2 != {first.assignment['x2']!r}", name="new wish")
        second = session.solve(pin=["x0", "secret"])
        assert second.moved["x2"] == (first.assignment["x2"], second.assignment["x2"])
        assert not {"x0", "secret"} & second.moved.keys()

        pinned = session.solve(pin={"x2": first.assignment["x2"]})
        assert set(pinned.conflict) == {"new wish", "the pin on x2"}
        assert pinned.conflict_is_minimal

        problem.retract("new wish")
        problem.agent("guest").require(f"x2 == {first.assignment['x2']!r}")
        joined = session.solve()
        assert (joined.stats["agents"], joined.assignment["x2"]) == (5, first.assignment["x2"])

        problem.remove_agent("guest")
        left = session.solve()
        assert (left.stats["agents"], left.moved) == (4, {})
        assert len(living(swarm)) == len(swarm)
    assert not psutil.Process().children()


def test_a_session_outlives_a_bad_pin_and_a_crash():
    problem = ring()
    with accord.Session(problem, transport="sim") as session:
        with pytest.raises(accord.InputError, match="no answer yet"):
            session.solve(pin=["x0"])
        first = session.solve()
        with pytest.raises(accord.InputError, match="cannot pin 'x0' at 'pink'"):
            session.solve(pin={"x0": "pink"})
        problem.agent("a1").require_predicate(["x1"], lambda x: x + 1, name="broken")
        with pytest.raises(accord.RunError, match="agent 'a1' crashed"):
            session.solve()
        problem.retract("broken")
        assert session.solve().assignment["x0"] == first.assignment["x0"]


def test_better_answers_stream_and_a_time_out_returns_the_best(shared_data):
    problem, stream = accord.load(shared_data / "coloring/myciel5.col", agents=3), []
    result = accord.solve(problem, timeout=6, on_better=stream.append)
    objectives = [each.objective for each in stream]
    assert objectives == sorted(set(objectives), reverse=True)
    assert (result.status, result.objective) == ("solved", objectives[-1])
    assert result.bound <= 6 <= result.objective
    assert accord.check(problem, result) == []


def test_scripted_events_give_one_checked_step_each():
    problem = accord.load(EXAMPLES / "courses.yaml")
    result = accord.solve(problem, transport="sim")
    assert [list(step.assignment.values()) for _, step in result.steps] == [[3, 3, 1], [3, 3, 2]]
    assert list(result.moved.values()) == [(1, 2)]
    assert accord.check(problem, result) == []


def test_any_vertex_can_be_pinned_to_any_colour():
    problem = accord.load(EXAMPLES / "petersen.col", colors=3, agents=2)
    for vertex in (f"v{number}" for number in range(1, 11)):
        assert accord.solve(problem, transport="sim", pin={vertex: 2}).assignment[vertex] == 2


@pytest.mark.parametrize("engine", ["pumpkin", "native"])
def test_an_earlier_result_that_still_fits_keeps_its_private_values(engine):
    problem = accord.load(EXAMPLES / "workshop.yaml")
    for cooks in (2, 4):
        earlier = accord.solve(problem, transport="sim", pin={"guests": 25, "cooks": cooks})
        assert accord.solve(problem, transport="sim", engine=engine, previous=earlier).moved == {}


def test_earlier_values_beyond_every_domain_are_passed_over():
    problem = accord.load(EXAMPLES / "workshop.yaml")
    wild = {"guests": 10**12, "helpers": 10**30, "cooks": 10**30}
    earlier = replace(accord.solve(problem, transport="sim"), assignment=wild)
    assert accord.solve(problem, transport="sim", previous=earlier).moved.keys() == wild.keys()


def test_a_robot_cannot_be_pinned():
    with pytest.raises(accord.InputError, match="'east': this kind of problem takes no pins"):
        accord.solve(accord.load(EXAMPLES / "corridor.yaml"), transport="sim", pin={"east": 11})
