"""The parties' own lists of actions, carried out in any order that their waits allow."""

import random

import pytest

from accord.core.algorithms.strips import stages
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.adl import RandomAdlTask
from support.plans import DIALECTS, RandomTask, shares
from support.soak import SOAK


def orders(lists, taken=()):
    """Every order in which the parties can take their actions."""
    if not any(lists.values()):
        yield taken
    for agent, rest in lists.items():
        if rest and not any(
            lists[wait["agent"]] and lists[wait["agent"]][0]["step"] <= wait["step"]
            for wait in rest[0]["waits_for"]
        ):
            yield from orders({**lists, agent: rest[1:]}, (*taken, rest[0]["action"]))


def team_task(seed):
    """One with several agents and a plan that has some actions."""
    rng = random.Random(seed)
    while True:
        kind = RandomAdlTask if seed % 2 else RandomTask
        task = kind(rng, DIALECTS[1 + seed % 3], has_costs=True)
        if len(task.agents) > 1 and (task.least_cost() or 0) > 3:
            return task


@pytest.mark.parametrize("disclose", ["domains", "nogoods"])
@pytest.mark.parametrize("seed", range(12 * SOAK))
def test_every_order_that_respects_the_waits_is_a_plan(seed, disclose, tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_LONGEST", 5)
    task = team_task(seed)
    options = Options(agent_types="agent" if task.dialect == "typed" else None)
    outcome, answers = shares(load(task.write(tmp_path), options), disclose)
    if outcome.status.has_answer or disclose == "domains":
        lists = {agent: answer.actions for agent, answer in answers.items()}
        assert {task.cost_of(order) for order in orders(lists)} == set(outcome.costs)


def write_crossing(folder):
    """The walker only reads `(bridge)`, which the builder first makes true and then false."""
    actions = {
        "builder": "(:action build :effect (and (bridge) (built)))"
        " (:action raze :precondition (built) :effect (and (not (bridge)) (done)))",
        "walker": "(:action lace :effect (ready))"
        " (:action cross :precondition (and (bridge) (ready)) :effect (done))",
        "singer": "(:action sing :effect (done))",
    }
    for agent, text in actions.items():
        (folder / f"domain-{agent}.pddl").write_text(
            f"(define (domain d) (:predicates (bridge) (:private (built) (ready) (done))) {text})"
        )
        (folder / f"problem-{agent}.pddl").write_text(
            "(define (problem p) (:domain d) (:goal (and (done) (not (bridge)))))"
        )
    return load([folder], Options())


@pytest.mark.parametrize("disclose", ["domains", "nogoods"])
def test_an_action_does_not_destroy_what_an_earlier_one_still_needs(disclose, tmp_path):
    scenario = write_crossing(tmp_path)
    _, answers = shares(scenario, disclose)
    found = list(orders({agent: answer.actions for agent, answer in answers.items()}))
    assert len(found) > 1
    for order in found:
        plan = [{"time": time, "action": action} for time, action in enumerate(order)]
        assert scenario.violations({}, plan) == []


def test_a_party_waits_only_for_those_who_matter_and_is_told_why(tmp_path):
    _, answers = shares(write_crossing(tmp_path), "domains")
    assert answers["builder"].text.splitlines() == [
        "step 0: (build)",
        "step 2: (raze)",
        "  waits for step 1 of walker, who may need (bridge)",
    ]
    assert answers["walker"].actions[-1] == {
        "step": 1,
        "action": "(cross)",
        "waits_for": [{"agent": "builder", "step": 0, "facts": ["(bridge)"], "needed": []}],
    }
    assert [each["waits_for"] for each in answers["singer"].actions] == [[]]
