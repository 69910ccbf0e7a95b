import json
import random
from itertools import pairwise

import pytest

from accord.core.expressions.costs import across_agents
from accord.scenarios.stored import agent_input_from, public_view_from

from support.soak import SOAK
from support.soft import KINDS, oracle_of, random_change, random_soft_problem


def stored(record):
    return json.loads(json.dumps(record.to_data()))


def tier_costs(subproblems, values):
    costs = []
    for shares in zip(*(subproblem.tiers for subproblem in subproblems), strict=True):
        (aggregate,) = {tier.aggregate for tier in shares}
        combine = max if aggregate == "max" else sum
        own = [combine(cost.value(values) for cost in tier.costs) for tier in shares if tier.costs]
        costs.append(across_agents(aggregate, own))
    return costs


def best_by_tiers(problem):
    """Also asserts that stored subproblems allow, rank and score all assignments as defined."""
    scenario, oracle = problem._scenario, oracle_of(problem)
    agent_inputs = [
        agent_input_from(stored(agent_input)) for agent_input in scenario.agent_inputs()
    ]
    subproblems, public_view = (
        [agent_input.build() for agent_input in agent_inputs],
        public_view_from(stored(scenario.public_view())),
    )
    ranked = []
    for assignment in oracle.assignments():
        values = {
            name: v
            for agent_input in agent_inputs
            for name, v in agent_input.encode(assignment).items()
        }
        verdict = oracle.judge(assignment)
        holds = all(
            rule.constraint.holds(values) for subproblem in subproblems for rule in subproblem.rules
        )
        assert holds == (verdict is not None)
        if verdict:
            costs = tier_costs(subproblems, values)
            expected = json.dumps(verdict[1])
            assert json.dumps(public_view.score(costs)) == expected
            assert json.dumps(scenario.objective(assignment, None)) == expected
            ranked.append((costs, verdict[0]))
    ranked.sort()
    for (costs, key), (later_costs, later_key) in pairwise(ranked):
        assert key == later_key if costs == later_costs else key < later_key
    return public_view.score(ranked[0][0]) if ranked else None


@pytest.mark.parametrize("kind", KINDS)
def test_tiers_rank_assignments_as_the_definitions_do_before_and_after_changes(kind):
    optima = []
    for rng in map(random.Random, range(7 * SOAK)):
        problem, best = random_soft_problem(rng, kind)
        for _ in range(3):
            optima.append(best())
            assert best_by_tiers(problem) == optima[-1]
            random_change(rng, problem)
            random_change(rng, problem)
    assert 0 < optima.count(None) < len(optima) / 2
    assert len(set(map(str, optima))) > 3
