"""The swarm's verdicts on random weeks, against brute force over the independent checker."""

import json
import random
from collections import Counter

import pytest

import accord
from accord.core.expressions.costs import across_agents

from support.soak import SOAK, sized
from support.weeks import random_week, schedules, starts_in


def load(tmp_path, document):
    (tmp_path / "week.json").write_text(json.dumps(document))
    return accord.load(tmp_path / "week.json")


def best(scenario, solutions):
    scores = (scenario.objective(starts_in(each), each) for each in solutions)
    return min(scores, key=lambda score: list((score or {}).values()))


def is_minimal_conflict(names, solutions):
    possible = {frozenset(each) for each in solutions}
    return frozenset(names) not in possible and all(set(names) - {n} in possible for n in names)


@pytest.mark.parametrize("seed", range(4 * SOAK))
def test_the_verdict_is_that_of_brute_force(seed, tmp_path):
    rng = random.Random(seed)
    options = {"transport": "sim", "patience": 60}
    problem = load(tmp_path, random_week(rng))
    scenario = problem._scenario
    if seed % 2:
        other = load(tmp_path, random_week(rng))
        options["previous"] = accord.solve(other, partial=True, explain=0, transport="sim")
        scenario = scenario.near(options["previous"].solution)
    partial = schedules(scenario)
    allowed = [each for each in partial if scenario.is_partial or len(each) == 3]
    result = accord.solve(problem, **options)
    if not allowed:
        assert result.status == "infeasible"
        assert is_minimal_conflict(result.conflict, partial)
        return
    assert result.objective == best(scenario, allowed)
    assert result.status == ("optimal" if result.objective else "solved")
    assert accord.check(problem, result) == []
    for name, reason in (result.left_out or {}).items():
        verdict = reason.split(".")[0].replace(",", "").split()
        assert verdict[:2] in (["It", "fits"], ["It", "cannot"])
        assert is_minimal_conflict({name, *(set(verdict) & set(result.solution))}, partial)


def test_subproblems_and_checker_agree_on_the_validity_and_cost_of_any_schedule(tmp_path):
    verdicts, count = Counter(), sized(8, soak=20)
    for seed in range(count):
        rng = random.Random(seed)
        scenario = load(tmp_path, random_week(rng))._scenario.partial()
        subproblems = [agent_input.build() for agent_input in scenario.agent_inputs()]
        domains = {
            name: each for subproblem in subproblems for name, each in subproblem.domains.items()
        }
        # Choices, being left out, and the two mornings, the second of which is in summer time.
        tried = {
            name: [v for v in domain if v < 2 or 9 <= v <= 12 or 175 <= v <= 179]
            for name, domain in domains.items()
        }
        valid = {name: domain.min for name, domain in domains.items()}
        for _ in range(100):
            name = rng.choice(list(tried))
            values = valid | {name: rng.choice(tried[name])}
            holds = all(
                rule.constraint.holds(values)
                for subproblem in subproblems
                for rule in subproblem.rules
            )
            answer = scenario.present(values, [])
            assert holds == (not scenario.violations(answer.assignment, answer.solution)), seed
            verdicts[holds] += 1
            if holds:
                valid = values
                costs = [
                    across_agents(
                        shares[0].aggregate,
                        (sum(cost.value(values) for cost in share.costs) for share in shares),
                    )
                    for shares in zip(
                        *(subproblem.tiers for subproblem in subproblems), strict=True
                    )
                ]
                objective = scenario.objective(answer.assignment, answer.solution)
                assert scenario.public_view().score(costs) == objective, seed
    assert min(verdicts.values()) > 25 * count
