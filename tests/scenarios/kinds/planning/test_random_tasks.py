"""Verdicts, plans and costs against a search of the joint states."""

import random

import pytest

from accord.broker.simulator import FaultModel
from accord.core.algorithms.strips import stages
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.plans import DIALECTS, RandomTask, simulate
from support.soak import SOAK

LOSSY = FaultModel(delay=(0.0001, 0.005), straggling=0.02, duplication=0.2, loss=0.05)


def solved(seed, disclose, folder):
    """The task and the outcome, which is never wrong but may be weak."""
    dialect = DIALECTS[seed % 4]
    task = RandomTask(random.Random(seed), dialect, has_costs=seed % 3 > 0)
    options = Options(agent_types="agent" if dialect == "typed" else None)
    scenario = load(task.write(folder), options)
    outcome, answer = simulate(scenario, disclose, seed, LOSSY)
    least = task.least_cost()
    if outcome.status.has_answer:
        cost = task.cost_of(entry["action"] for entry in answer.solution)
        assert cost is not None
        assert scenario.violations(answer.assignment, answer.solution) == []
        # Actions at one time fit in any order.
        swapped = sorted(answer.solution, key=lambda entry: -entry["time"])[::-1]
        assert task.cost_of(entry["action"] for entry in swapped) == cost
        if task.has_costs:
            assert outcome.bounds[0] <= least <= cost == outcome.costs[0]
            assert scenario.objective(answer.assignment, answer.solution) == cost
            assert cost == least or outcome.status == "solved"
    assert least is None or outcome.status != "infeasible"
    return task, outcome


@pytest.mark.parametrize("seed", range(32 * SOAK))
def test_the_swarm_finds_a_cheapest_plan_or_proves_that_there_is_none(seed, tmp_path):
    task, outcome = solved(seed, "domains", tmp_path)
    best = "optimal" if task.has_costs else "solved"
    assert outcome.status == ("infeasible" if task.least_cost() is None else best)


@pytest.mark.parametrize("seed", range(100, 100 + 8 * SOAK))
def test_backtracking_alone_finds_a_plan_that_fits_its_horizon(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_LONGEST", 4)
    task, outcome = solved(seed, "nogoods", tmp_path)
    states = {task.initial}
    for _ in range(3):
        states |= {after for state in states for _, after, _ in task.successors(state)}
    assert outcome.status.has_answer or not any(map(task.is_goal, states))
