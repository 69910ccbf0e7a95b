"""What the agents' subproblems make of every assignment, to hold against what a file means."""

from itertools import product

import pytest


def outcomes(scenario):
    """Each assignment in the file's terms, with its score, or "forbidden".

    The score comes from the subproblems alone, and the scenario's own check must agree with it.
    """
    agent_inputs, public_view = scenario.agent_inputs(), scenario.public_view()
    subproblems = [agent_input.build() for agent_input in agent_inputs]
    domains = {name: domain for each in subproblems for name, domain in each.domains.items()}
    rules = [rule.constraint for subproblem in subproblems for rule in subproblem.rules]
    costs = [cost for subproblem in subproblems for tier in subproblem.tiers for cost in tier.costs]
    for combination in product(*domains.values()):
        values = dict(zip(domains, combination, strict=True))
        answer = public_view.present(values, [])
        try:
            total = sum(cost.value(values) for cost in costs)
            holds = all(rule.holds(values) for rule in rules)
        except ArithmeticError:
            holds = False
        assert holds == (not scenario.violations(answer.assignment, answer.solution)), values
        if not holds:
            yield answer.assignment, "forbidden"
            continue
        score = public_view.score([total]) if subproblems[0].tiers else None
        assert score == scenario.objective(answer.assignment, answer.solution), values
        yield answer.assignment, score


def assert_means(scenario, meaning):
    """`meaning` takes the variables in order, and gives a cost, or infinity to forbid them."""
    for assignment, score in outcomes(scenario):
        try:
            expected = meaning(*assignment.values())
        except (ZeroDivisionError, IndexError):
            expected = float("inf")
        is_forbidden = expected in (float("inf"), float("-inf"))
        assert score == ("forbidden" if is_forbidden else pytest.approx(expected, abs=1e-6)), (
            assignment
        )
