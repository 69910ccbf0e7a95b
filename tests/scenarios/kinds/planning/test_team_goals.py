"""Goals that several factored files have, over facts that some call private."""

import json
import re

import pytest

from accord.core.errors import InputError
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options
from accord.scenarios.stored import agent_input_from

from support.plans import simulate

BOTH_RESTED = "(rested ida) (rested max)"


def write(folder, agent, goal, effect="(rested ?w)", needs="", start="", private=True, own=""):
    """A worker with one action, which applies to that worker if `?w` is in its effect."""
    predicates = "(rested ?w - worker) (tired ?w - worker) (home ?w - worker) (tidy) (lit ?x)"
    (folder / f"domain-{agent}.pddl").write_text(
        "(define (domain shift) (:types ida-type max-type - worker)"
        f" (:predicates {f'(:private {predicates})' if private else predicates})"
        f" (:action by-{agent} :parameters (?w - {agent}-type ?any - worker ?x)"
        f" :precondition (and {needs}) :effect (and {effect})))"
    )
    (folder / f"problem-{agent}.pddl").write_text(
        f"(define (problem p) (:domain shift) (:objects ida - ida-type max - max-type {own})"
        f" (:init {start}) (:goal (and {goal})))"
    )


def actors(folder, disclose="domains"):
    """Who acts in the plan, or None if there is none. No private name may be sent."""
    scenario, traffic = load([folder], Options()), []
    outcome, answer = simulate(scenario, disclose, listener=traffic.append)
    assert not re.search(b"rested|tired|tidy|lamp", b"".join(e.message.payload for e in traffic))
    if outcome.status == "infeasible":
        return None
    assert scenario.violations(answer.assignment, answer.solution) == []
    return sorted(label.partition("@")[0] for label in answer.assignment)


@pytest.mark.parametrize("disclose", ["nogoods", "domains"])
@pytest.mark.parametrize(
    "files",
    [
        {"goal": BOTH_RESTED},
        {"goal": BOTH_RESTED, "effect": "(rested ?any)"},
        {"goal": BOTH_RESTED, "effect": "(rested ?w) (not (rested ?any))", "needs": "(= ?w ?any)"},
        {
            "goal": "(not (tired ida)) (not (tired max))",
            "effect": "(not (tired ?w))",
            "start": "(tired ida) (tired max)",
        },
        {"goal": "(tidy)", "effect": "(tidy)"},
    ],
    ids=["by type", "by name", "by condition", "negative", "one each"],
)
def test_each_agent_reaches_its_share_of_a_repeated_goal(files, disclose, tmp_path):
    for agent in ("ida", "max"):
        write(tmp_path, agent, **files)
    assert actors(tmp_path, disclose) == ["ida", "max"]


@pytest.mark.parametrize(
    ("ida", "other", "expected"),
    [
        ({}, {"private": False, "effect": ""}, ["ida"]),
        ({"start": "(rested ida)", "effect": ""}, {}, []),
        ({"effect": ""}, {}, None),
        ({"effect": ""}, {"private": False, "effect": ""}, None),
        ({"effect": ""}, {"effect": "(rested ?any)"}, ["max"]),
    ],
)
def test_the_goal_is_left_to_the_agent_whose_fact_it_is(ida, other, expected, tmp_path):
    write(tmp_path, "ida", "(rested ida)", **ida)
    write(tmp_path, "max", "(rested ida)", **other)
    assert actors(tmp_path) == expected


@pytest.mark.parametrize(
    ("goal", "ida", "other"),
    [
        ("(tidy)", {"effect": "(tidy)"}, {"effect": "(tidy)", "needs": "(home ?w)"}),
        ("(lit lamp)", {"effect": "(lit ?x)"}, {}),
        ("(not (tired max))", {"effect": "(tired ?any)"}, {"start": "(tired max)"}),
    ],
    ids=["named by its action", "a private object", "another start"],
)
def test_a_fact_of_an_agents_own_is_not_reached_by_another(goal, ida, other, tmp_path):
    write(tmp_path, "ida", goal, own="(:private lamp)", **ida)
    write(tmp_path, "max", goal, own="(:private lamp)", **other)
    assert actors(tmp_path) is None


def test_the_check_wants_the_whole_goal_and_a_stored_agent_input_only_its_share(tmp_path):
    for agent in ("ida", "max"):
        write(tmp_path, agent, BOTH_RESTED)
    scenario = load([tmp_path], Options())
    half = [{"time": 0, "action": "(by-ida ida ida ida)"}]
    assert scenario.violations({}, half) == ["the goal (rested max) is not reached"]
    for agent_input in scenario.agent_inputs():
        stored = agent_input_from(json.loads(json.dumps(agent_input.to_data())))
        assert list(map(str, stored.own_factor().goal)) == [f"(rested {agent_input.agent})"]


def test_a_file_may_declare_anothers_predicate_once_for_each_goal(tmp_path):
    """As unified-planning does."""
    write(tmp_path, "ida", BOTH_RESTED, effect="(rested ?any)")
    write(tmp_path, "max", BOTH_RESTED, effect="", private=False)
    domain = tmp_path / "domain-max.pddl"
    domain.write_text(domain.read_text().replace("(tidy)", "(rested ?w - worker)"))
    assert actors(tmp_path) == ["ida", "ida"]
    domain.write_text(domain.read_text().replace("(lit ?x)", "(rested ?x)"))
    with pytest.raises(InputError, match="'rested' is declared twice"):
        load([tmp_path], Options())
