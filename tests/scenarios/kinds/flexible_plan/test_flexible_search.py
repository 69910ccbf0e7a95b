"""Lengths, degrees and proofs, against published answers and a search over states."""

import random
import re

import pytest

import accord
from accord.broker.simulator import FaultModel
from accord.core.algorithms.graphplan import call_stack, exchange, extraction, step_problem

from support.commands import EXAMPLES
from support.flexible_plans import RandomProblem, ScarceProblem, lengths, loaded
from support.plans import simulate
from support.soak import SOAK, sized

LOSSY = FaultModel(delay=(0.0001, 0.005), straggling=0.02, duplication=0.2, loss=0.02)
PACKAGE = (EXAMPLES / "valuable-package.yaml").read_text()
RESCUE = (EXAMPLES / "rescue.yaml").read_text()

# Any two of the riders can be served, so no pair of facts shows that not all can.
TICKETS = """kind: flexible-plan
scale: [none, poor, full]
objects: {rider: [r1, r2, r3], ticket: [t1, t2]}
propositions: {used: ticket, served: rider, asleep: []}
operators:
  serve:
    owner: r
    parameters: {r: rider, t: ticket}
    when: [not used t, not asleep]
    effects: [used t, served r, asleep]
  wake: {owner: r1, effects: not asleep}
  OTHER
goals:
  ride: {parameters: {r: rider}, when: served r}
"""


@pytest.fixture(params=["backjumping", "flc"])
def method(request):
    return request.param


def planned(scenario, method, **options):
    outcome, answer = simulate(scenario.extracting_by(method), **options)
    if outcome.status.has_answer:
        assert scenario.violations(answer.assignment, answer.solution) == []
        score = scenario.objective(answer.assignment, answer.solution)
        assert score == scenario.public_view().score(outcome.costs)
    assert outcome.status == ("optimal" if answer.assignment else "infeasible")
    return lengths(answer.assignment)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (PACKAGE, {"l1": 3, "l2": 5, "full": 7}),
        (RESCUE, {"l1": 4, "l2": 5, "l3": 8, "l4": 9, "full": 11}),
    ],
    ids=["package", "rescue"],
)
@pytest.mark.parametrize("agents", [1, 3])
def test_the_examples_give_one_plan_for_each_degree(text, expected, agents, method, tmp_path):
    scenario = loaded(tmp_path, text if agents > 1 else re.sub(r" +owner: .*\n", "", text))
    assert len(scenario.agent_inputs()) == agents
    assert planned(scenario, method) == expected


@pytest.mark.parametrize("seed", range(sized(8, soak=16 * SOAK)))
@pytest.mark.parametrize("kind", [RandomProblem, ScarceProblem])
def test_the_plans_are_those_of_a_search_over_states(kind, seed, method, tmp_path):
    problem = kind(random.Random(seed))
    scenario = loaded(tmp_path, problem.text(owners=1 + seed % 4))
    assert planned(scenario, method, seed=seed, fault_model=LOSSY) == problem.lengths()


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ("", {}),
        ("refund: {owner: r2, effects: not used t1, degree: poor}", {"poor": 5}),
        ("refund: {owner: r2, when: not asleep, effects: [not used t1, asleep]}", {"full": 7}),
    ],
)
def test_memosets_decide_what_the_levelled_graph_cannot(other, expected, method, tmp_path):
    assert planned(loaded(tmp_path, TICKETS.replace("OTHER", other)), method) == expected


def test_a_small_token_and_short_turns_change_nothing(method, tmp_path, monkeypatch):
    monkeypatch.setattr(exchange, "TOKEN_BYTES", 300)
    monkeypatch.setattr(call_stack, "_CALLS_PER_TURN", 3)
    assert planned(loaded(tmp_path, PACKAGE), method) == {"l1": 3, "l2": 5, "full": 7}


@pytest.mark.parametrize("work", [0, 20, 100])
def test_backjumping_takes_over_a_level_that_is_too_hard_to_repair(work, tmp_path, monkeypatch):
    monkeypatch.setattr(step_problem, "_MOST_WORK", work)
    for seed in range(4):
        problem = ScarceProblem(random.Random(seed))
        assert planned(loaded(tmp_path, problem.text(owners=2)), "flc") == problem.lengths()


def test_the_option_and_the_key_choose_flexible_local_changes(tmp_path, monkeypatch):
    def refuse(*_):
        raise RuntimeError("backjumping has run")

    monkeypatch.setattr(extraction.Extraction, "_assign", refuse)
    (keyed := tmp_path / "keyed.yaml").write_text(f"{PACKAGE}extraction: flc\n")
    plain = accord.load(EXAMPLES / "valuable-package.yaml")
    for problem, algorithm in (plain, "flc"), (accord.load(keyed), "abt"):
        result = accord.solve(problem, algorithm=algorithm, transport="sim")
        assert lengths(result.assignment) == {"l1": 3, "l2": 5, "full": 7}
        assert (result.disclosed, result.stats["agents"]) == ("domains", 3)
    with pytest.raises(accord.RunError, match="backjumping has run"):
        accord.solve(plain, transport="sim")


def test_flexible_local_changes_are_refused_for_other_kinds():
    with pytest.raises(accord.InputError, match="flc needs a flexible plan"):
        accord.solve(accord.load(EXAMPLES / "courses.yaml"), algorithm="flc", transport="sim")


def test_agents_tell_each_other_no_names(method, tmp_path):
    traffic = []
    planned(loaded(tmp_path, PACKAGE), method, listener=traffic.append)
    told = [post for e in traffic if e.message.kind == "baton" for post in e.message.broadcasts]
    assert {post.place for post in told if post.subject == "extraction"} == {0, 1, 2}
    assert all(re.fullmatch(rb"[0-9a-f \n]*", post.data) for post in told)
    everything = b"".join(each.message.payload for each in traffic)
    assert b"(board c2)" in everything
    assert b"alight" not in everything
