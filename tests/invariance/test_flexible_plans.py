"""A flexible problem's plans are those of a search over states, however it is written."""

import json
import random

import pytest

from accord.core.algorithms.graphplan import planner
from accord.scenarios.kinds.flexible_plan.vocabulary import DEGREE_LIMIT

from support.commands import EXAMPLES
from support.flexible_plans import RandomProblem, ScarceProblem, lengths, loaded
from support.plans import simulate
from support.renaming import permuted
from support.soak import SOAK


@pytest.fixture(params=range(4 * SOAK))
def rng(request):
    return random.Random(request.param)


@pytest.fixture
def problem(rng):
    return rng.choice([RandomProblem, RandomProblem, ScarceProblem])(rng)


def planned(folder, text):
    outcome, answer = simulate(loaded(folder, text))
    assert outcome.status == ("optimal" if answer.assignment else "infeasible")
    return lengths(answer.assignment)


def test_however_it_is_divided_among_agents(problem, tmp_path):
    for owners in (1, 2, len(problem.operators)):
        assert planned(tmp_path, problem.text(owners)) == problem.lengths()


def test_when_names_and_their_order_are_permuted(problem, rng, tmp_path):
    document = json.loads(problem.text(owners=3))
    keys = ("propositions", "operators", "goals")
    for key in keys:
        document[key] = dict(rng.sample(list(document[key].items()), len(document[key])))
    (text,) = permuted(rng, [json.dumps(document)], *(list(document[key]) for key in keys))
    assert planned(tmp_path, text) == problem.lengths()


def test_when_goals_conditions_and_operators_are_repeated(problem, tmp_path):
    expected = problem.lengths()
    problem.goals *= 2
    problem.operators = [
        [case._replace(conditions=case.conditions * 2) for case in cases]
        for cases in problem.operators * 2
    ]
    assert planned(tmp_path, problem.text(owners=3)) == expected


def test_when_the_degrees_are_spread_over_the_longest_scales(problem, rng, tmp_path):
    document = json.loads(problem.text(owners=2))
    for key in ("scale", "truth"):
        unused = [f"unused{n}" for n in range(DEGREE_LIMIT - len(document[key]))]
        for name in unused:
            document[key].insert(rng.randint(1, len(document[key]) - 1), name)
    assert planned(tmp_path, json.dumps(document)) == problem.lengths()


def test_the_limit_on_steps_proves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(planner, "STEP_LIMIT", 7)
    outcome, answer = simulate(loaded(tmp_path, (EXAMPLES / "valuable-package.yaml").read_text()))
    assert (outcome.status, lengths(answer.assignment)) == ("solved", {"l1": 3, "l2": 5})
    assert "too large" in outcome.reason
