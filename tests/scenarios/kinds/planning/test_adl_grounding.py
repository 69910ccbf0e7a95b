"""Random ADL tasks: the ground operators, the checker and the searches against the formulas."""

import json
import random
from itertools import permutations

import pytest

from accord.core.algorithms.strips import stages
from accord.scenarios.kinds.planning.grounding import Grounding
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options
from accord.scenarios.stored import agent_input_from

from support.adl import RandomAdlTask
from support.commands import EXAMPLES
from support.plans import DIALECTS, simulate
from support.soak import SOAK


def loaded(seed, folder):
    dialect = DIALECTS[seed % 4]
    task = RandomAdlTask(random.Random(seed), dialect, has_costs=seed % 3 > 0)
    options = Options(agent_types="agent" if dialect == "typed" else None)
    return task, load(task.write(folder), options)


def ground_tasks(scenario):
    for each in scenario.agent_inputs():
        stored = agent_input_from(json.loads(json.dumps(each.to_data())))
        yield Grounding(stored.agent, stored.agents, stored.own_factor(), stored.commons)


@pytest.mark.parametrize("seed", range(160 * SOAK))
def test_the_ground_operators_do_what_the_formulas_say(seed, tmp_path):
    """Both are taken along one random walk, on which a wrong fact soon bars or frees an action."""
    task, scenario = loaded(seed, tmp_path)
    groundings, rng = list(ground_tasks(scenario)), random.Random(seed)
    tasks = [each.task for each in groundings]
    state, views, public = task.initial, [each.initial for each in tasks], tasks[0].public_facts
    for _ in range(25):
        ground = {
            operator.name: (place, operator.applied_to(views[place]))
            for place, each in enumerate(tasks)
            for operator in each.operators
            if operator.applies_in(views[place])
        }
        lifted = {name: after for name, after, _ in task.successors(state)}
        assert {name for name in lifted if lifted[name] != state} <= ground.keys() <= lifted.keys()
        facts = {f"({' '.join(fact)})" for fact in state}
        assert all((f in facts) == views[0] >> n & 1 for n, f in enumerate(tasks[0].public))
        is_met = all(each.whole_goal.hold_in(view) for each, view in zip(tasks, views, strict=True))
        assert task.is_goal(state) == (is_met and not any(each.unreachable for each in groundings))
        if ground:
            place, after = ground[name := rng.choice(sorted(ground))]
            state, views = lifted[name], [view & ~public | after & public for view in views]
            views[place] = after


@pytest.mark.parametrize("seed", range(40 * SOAK))
def test_the_checker_accepts_what_is_a_plan_in_every_order_of_a_time(seed, tmp_path):
    task, scenario = loaded(seed, tmp_path)
    rng, names = random.Random(seed), [f"({n} {a[0]} c)" for n, a in task.actions.items()]
    for _ in range(10):
        state, walk = task.initial, []
        while len(walk) < 8 and not task.is_goal(state):
            name, state, _ = rng.choice([*task.successors(state), (rng.choice(names), state, 0)])
            walk.append(name)
        plan = [{"time": time, "action": action} for time, action in enumerate(walk)]
        assert (scenario.violations({}, plan) == []) == (task.cost_of(walk) is not None)
        together = [entry | {"time": min(entry["time"], len(walk) - 2)} for entry in plan]
        if len(walk) > 1 and not scenario.violations({}, together):
            assert all(
                task.cost_of([*walk[:-2], *end]) is not None for end in permutations(walk[-2:])
            )


@pytest.mark.parametrize("seed", range(200, 200 + 24 * SOAK))
def test_backtracking_alone_is_right_and_finds_a_plan_that_fits(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_LONGEST", 4)
    task, scenario = loaded(seed, tmp_path)
    outcome, answer = simulate(scenario, "nogoods", seed)
    least, states = task.least_cost(), {task.initial}
    for _ in range(3):
        states |= {after for state in states for _, after, _ in task.successors(state)}
    assert outcome.status.has_answer or not any(map(task.is_goal, states))
    assert least is None or outcome.status != "infeasible"
    if outcome.status.has_answer:
        cost = task.cost_of(entry["action"] for entry in answer.solution)
        assert cost is not None
        assert scenario.violations(answer.assignment, answer.solution) == []
        assert not task.has_costs or outcome.bounds[0] <= least <= cost == outcome.costs[0]


@pytest.mark.parametrize("seed", range(300, 300 + 24 * SOAK))
def test_the_swarm_finds_a_cheapest_plan_or_proves_that_there_is_none(seed, tmp_path):
    task, scenario = loaded(seed, tmp_path)
    outcome, answer = simulate(scenario, seed=seed)
    least = task.least_cost()
    assert (outcome.status == "infeasible") == (least is None)
    if least is not None:
        assert task.cost_of(entry["action"] for entry in answer.solution) == least
        assert scenario.violations(answer.assignment, answer.solution) == []


def test_a_lone_agent_keeps_only_the_facts_and_actions_within_its_reach(tmp_path):
    (tmp_path / "domain.pddl").write_text(
        "(define (domain d) (:predicates (at ?x ?p) (road ?p ?q) (tows ?x ?y))"
        " (:action go :parameters (?x ?p ?q) :precondition (and (at ?x ?p) (road ?p ?q))"
        " :effect (and (at ?x ?q) (forall (?y) (when (tows ?x ?y) (at ?y ?q))))))"
    )
    (tmp_path / "problem.pddl").write_text(
        "(define (problem p) (:domain d) (:objects car boat a b c d)"
        " (:init (at car b) (tows car boat) (road a b) (road b c)) (:goal (at boat c)))"
    )
    (grounding,) = ground_tasks(load([tmp_path], Options()))
    assert grounding.task.public == ("(at boat c)", "(at car b)", "(at car c)")
    assert [each.name for each in grounding.task.operators] == ["(go car b c)"]


def test_strips_is_stored_as_a_release_without_adl_reads_it():
    stored = load([EXAMPLES / "couriers"], Options()).agent_inputs()[0].to_data()
    assert {len(schema) for schema in stored["factor"]["schemas"]} == {5}
    assert not {"goal_disjunctions", "disclosed"} & {*stored["factor"], *stored["commons"]}
