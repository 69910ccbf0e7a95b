"""A PDDL task's verdict is that of a search of the joint states, however it is written."""

import random
import re

import pytest

from accord.core.algorithms.strips import stages
from accord.core.primitives.domain import INTEGER_LIMIT
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.plans import DIALECTS, RandomTask, paid, simulate
from support.renaming import permuted
from support.soak import SOAK

SEEDS = range(4 * SOAK)


def task_of(seed):
    """One that every dialect can state, since no action looks at another agent."""
    return RandomTask(random.Random(seed), "factored", has_costs=True)


def verdict(task, folder, rewrite=list, disclose="domains"):
    folder.mkdir(exist_ok=True)
    paths, files = task.write(folder), sorted(folder.iterdir())
    for file, text in zip(files, rewrite([file.read_text() for file in files]), strict=True):
        file.write_text(text)
    scenario = load(paths, Options(agent_types="agent" if task.dialect == "typed" else None))
    outcome, answer = simulate(scenario, disclose)
    if outcome.status.has_answer:
        assert (scenario.objective(answer.assignment, answer.solution),) == outcome.costs
    return outcome.status, *outcome.costs


def expected(least):
    if least is None:
        return ("infeasible",)
    return "optimal" if least <= INTEGER_LIMIT else "solved", least


@pytest.mark.parametrize("seed", SEEDS)
def test_however_it_is_divided_among_agents(seed, tmp_path):
    task = task_of(seed)
    for task.dialect in DIALECTS:
        assert verdict(task, tmp_path / task.dialect) == expected(task.least_cost())


@pytest.mark.parametrize("seed", range(12 * SOAK))
def test_when_every_file_repeats_the_whole_goal(seed, tmp_path):
    task = task_of(seed)
    task.shares_goal = True
    assert verdict(task, tmp_path) == expected(task.least_cost())


@pytest.mark.parametrize("seed", SEEDS)
def test_when_names_are_permuted(seed, tmp_path):
    task = task_of(seed)
    task.dialect = DIALECTS[seed % 4]
    groups = task.agents, ["p", "q", "r", "s"], ["c", "o"], list(task.actions)
    found = verdict(task, tmp_path, lambda texts: permuted(random.Random(seed), texts, *groups))
    assert found == expected(task.least_cost())


@pytest.mark.parametrize("seed", SEEDS)
def test_when_facts_goals_conditions_and_actions_are_repeated(seed, tmp_path):
    task = task_of(seed)
    task.dialect = DIALECTS[seed % 4]
    least = task.least_cost()
    for name, (agent, parameters, needs, effect, cost) in list(task.actions.items()):
        task.actions[f"{name}again"] = agent, parameters, needs * 2, effect * 2, cost

    def twice(text):
        text = re.sub(r"\(:init (.*)\) \(:goal", r"(:init \1 \1) (:goal", text)
        return re.sub(r"\(:goal \(and (.*)\)\) \(:metric", r"(:goal (and \1 \1)) (:metric", text)

    assert verdict(task, tmp_path, lambda texts: map(twice, texts)) == expected(least)


@pytest.mark.parametrize("factor", [0, 250_000, 249_999_999])
@pytest.mark.parametrize("seed", SEEDS)
def test_when_costs_are_scaled(seed, factor, tmp_path):
    task = task_of(seed)
    task.dialect, least = DIALECTS[seed % 4], task.least_cost()
    task.actions = {name: (*rest, cost * factor) for name, (*rest, cost) in task.actions.items()}
    assert verdict(task, tmp_path) == expected(least and least * factor)


def chain(folder, shares):
    """Each agent takes its private steps at these costs, and then hands over to the next."""
    for place, costs in enumerate(shares):
        actions = [
            f"(:action step{n} :precondition (s{n}) :effect (and (s{n + 1}) {paid(cost)}))"
            for n, cost in enumerate(costs)
        ]
        states = " ".join(f"(s{n})" for n in range(len(costs) + 1))
        (folder / f"domain-a{place}.pddl").write_text(
            f"(define (domain chain) (:predicates (t{place}) (t{place + 1}) (:private {states}))"
            f" {' '.join(actions)} (:action pass :precondition (and (t{place}) (s{len(costs)}))"
            f" :effect (t{place + 1})))"
        )
        (folder / f"problem-a{place}.pddl").write_text(
            f"(define (problem p) (:domain chain) (:init (s0) {'(t0)' * (place == 0)})"
            f" (:goal (t{place + 1})) (:metric minimize (total-cost)))"
        )
    return load([folder], Options())


@pytest.mark.parametrize("extra", [0, 1, 2])
@pytest.mark.parametrize("agents", [1, 2, 4])
def test_at_the_limit_of_a_plans_cost(agents, extra, tmp_path):
    shares = [[INTEGER_LIMIT // 20] * (20 // agents) for _ in range(agents)]
    shares[0].append(extra)
    outcome, answer = simulate(scenario := chain(tmp_path, shares))
    assert (outcome.status, *outcome.costs) == expected(INTEGER_LIMIT + extra)
    assert scenario.objective(answer.assignment, answer.solution) == INTEGER_LIMIT + extra
    assert outcome.bounds == (INTEGER_LIMIT,)
    assert bool(outcome.reason) == bool(extra)


def test_a_run_of_private_actions_too_dear_for_a_horizon_is_left_open(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "_LONGEST", 4)
    outcome, _ = simulate(chain(tmp_path, [[10**7] * 20]), "nogoods")
    assert outcome.status == "unknown"
    assert "too large" in outcome.reason
