import json
import re
import runpy
import shutil

import pytest

import accord
from accord.core.errors import InputError
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options, Solved
from accord.scenarios.stored import agent_input_from

from support.commands import EXAMPLES, ROOT
from support.plans import simulate

BAKERY = EXAMPLES / "bakery"
COURIERS = [EXAMPLES / "couriers" / "domain.pddl", EXAMPLES / "couriers" / "problem.pddl"]
ONE_LOAF = ["(grind east-silo rolls)", "(hand-over rolls)", "(take-flour rolls)"]


@pytest.fixture(scope="module")
def validator():
    return runpy.run_path(str(ROOT / "benchmarks" / "plan_validator.py"))


@pytest.fixture
def edited(tmp_path):
    """Copies of an example's files, with some text replaced."""

    def edited(example, *changes, rewrite=str):
        for path in (EXAMPLES / example).iterdir():
            text = rewrite(path.read_text())
            for old, new in changes:
                text = text.replace(old, new)
            (tmp_path / path.name).write_text(text)
        return [tmp_path] if example == "bakery" else sorted(tmp_path.iterdir())

    return edited


def test_unified_planning_accepts_the_written_plan_and_rejects_a_damaged_one(validator, tmp_path):
    result = accord.solve(accord.load(*reversed(COURIERS)), transport="sim")
    assert (result.status, result.objective) == ("optimal", 15)
    result.write(tmp_path / "out.plan")
    lines = (tmp_path / "out.plan").read_text().splitlines()
    assert lines == [*(entry["action"] for entry in result.solution), "; 10 actions"]
    texts = [path.read_text() for path in COURIERS]
    assert validator["accepts"](*texts, lines)
    assert not validator["accepts"](*texts, lines[1:])


def test_agents_act_side_by_side():
    _, answer = simulate(load(COURIERS, Options()))
    assert answer.solution[-1]["time"] + 1 < len(answer.solution)


@pytest.mark.parametrize(("types", "agents"), [("Courier", ("bike", "van")), (None, ("planner",))])
def test_an_option_names_the_agents_of_plain_pddl(types, agents, validator, edited):
    paths = edited("couriers", rewrite=validator["plain"])
    scenario = load(paths, Options(agent_types=types))
    assert scenario.public_view().agents == agents
    traffic = []
    _, answer = simulate(scenario, listener=traffic.append)
    actions = [entry["action"] for entry in answer.solution]
    assert validator["accepts"](*(path.read_text() for path in paths), actions)
    assert any(b"(parked" in each.message.payload for each in traffic) == (types is None)


@pytest.mark.parametrize("disclose", ["nogoods", "domains"])
@pytest.mark.parametrize(
    ("change", "culprit"),
    [
        (("(stocked east-silo) (stocked west-silo)", ""), "(on-sale rolls)"),
        (("(not (glowing brick-oven))", "(not (glowing brick-oven)) (on-sale buns)"), None),
    ],
)
def test_an_unreachable_goal_is_infeasible(change, culprit, disclose, edited):
    paths = edited("bakery", change)
    if not culprit:
        culprit, baker = "(on-sale buns)", paths[0] / "problem-baker.pddl"
        baker.write_text(baker.read_text().replace("rolls loaves", "rolls loaves buns"))
    outcome, answer = simulate(load(paths, Options()), disclose)
    assert outcome.status == "infeasible"
    assert culprit in answer.conflict


def test_goals_that_are_reachable_only_one_at_a_time_are_infeasible(edited):
    outcome, _ = simulate(load(edited("bakery", ("(stocked west-silo)", "")), Options()))
    assert outcome.status == "infeasible"


def test_an_action_that_a_new_plan_drops_or_adds_has_moved():
    plans = [Solved({"a@0.0": "(x)", label: "(y)"}, None) for label in ("a@1.0", "b@1.0")]
    moves = load([BAKERY], Options()).public_view().moves(*plans)
    assert [move[:3] for move in moves] == [("a@1.0", "(y)", None), ("b@1.0", None, "(y)")]


def test_a_goal_that_holds_needs_no_action(edited):
    paths = edited("couriers", ("(waits books school)", "(waits books shop)"))
    result = accord.solve(accord.load(*paths), transport="sim")
    assert (result.status, result.solution, result.objective) == ("optimal", [], 0)


@pytest.mark.parametrize(
    ("actions", "times", "fault"),
    [
        (ONE_LOAF, [0, 1, 2], "the goal (on-sale rolls) is not reached"),
        (ONE_LOAF, [0, 1, 1], "at time 1, '(take-flour rolls)' needs (flour-on-counter rolls)"),
        (ONE_LOAF, [0, 2, 1], "not in order of time"),
        (["(grind east-silo rolls)", "(grind east-silo loaves)"], [0, 0], "clashes over (stocked"),
        (["(kindle brick-oven)"] * 2, [0, 1], "needs (not (glowing brick-oven))"),
        (["(grind rolls rolls)"], [0], "do not fit its parameters"),
        (["(sing)"], [0], "is no action"),
        ([None], [0], "no time with an action"),
    ],
)
def test_the_checker_names_the_first_fault(actions, times, fault):
    plan = [{"time": time, "action": action} for time, action in zip(times, actions, strict=True)]
    (found,) = load([BAKERY], Options()).violations({}, plan)
    assert fault in found


def test_an_action_costs_what_its_own_agent_pays(tmp_path):
    for agent, fee in [("cheap", 1), ("dear", 5)]:
        (tmp_path / f"{agent}_domain.pddl").write_text(
            "(define (domain d) (:predicates (done))"
            f" (:action work :effect (and (done) (increase (total-cost) {fee}))))"
        )
        (tmp_path / f"{agent}_problem.pddl").write_text(
            "(define (problem p) (:domain d) (:goal (done)) (:metric minimize (total-cost)))"
        )
    scenario, plan = load([tmp_path], Options()), [{"time": 0, "action": "(work)"}]
    assert scenario.objective({"dear@0.0": "(work)"}, plan) == 5
    assert simulate(scenario)[0].costs == (1,)


def test_an_action_too_dear_for_a_horizon_is_not_taken_for_impossible(tmp_path):
    (tmp_path / "domain.pddl").write_text(
        "(define (domain d) (:predicates (done))"
        f" (:action work :effect (and (done) {'(increase (total-cost) 1000000)' * 200})))"
    )
    (tmp_path / "problem.pddl").write_text(
        "(define (problem p) (:domain d) (:goal (done)) (:metric minimize (total-cost)))"
    )
    problem = accord.load(*tmp_path.iterdir())
    assert accord.solve(problem, transport="sim", disclose="nogoods").status == "unknown"
    assert accord.solve(problem, transport="sim").objective == 200_000_000


@pytest.mark.parametrize(
    ("paths", "options", "message"),
    [
        (COURIERS[:1], {}, "PDDL takes a domain and a problem"),
        (COURIERS, {"agent_types": "courier"}, "it names its own agents"),
        (COURIERS, {"agents": 2}, "--agents does not apply"),
        ([BAKERY], {"agent_types": "oven"}, "--agent-types does not apply"),
        ([BAKERY], {"colors": 2}, "--colors does not apply"),
        ([EXAMPLES / "survey"], {}, "; for Satellite or Trucks, give --model timelines"),
        ([EXAMPLES / "workshop.yaml"], {"agent_types": "a"}, "--agent-types does not apply"),
        (sorted(BAKERY.glob("*baker*")), {}, "line 3: this is one agent's file"),
    ],
)
def test_a_wrong_command_is_explained(paths, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(paths, Options(**options))


def test_a_folder_may_hold_one_domain_and_problem_and_no_more(tmp_path):
    for path in COURIERS:
        (tmp_path / path.name).write_bytes(path.read_bytes())
    assert load([tmp_path], Options()).agent_inputs() == load(COURIERS, Options()).agent_inputs()
    (tmp_path / "other.pddl").touch()
    with pytest.raises(InputError, match="a folder needs domain-AGENT"):
        load([tmp_path], Options())


def test_a_misspelt_agent_type_gets_a_suggestion(validator, edited):
    with pytest.raises(InputError, match="no type 'curier' \\(did you mean 'courier'"):
        load(edited("couriers", rewrite=validator["plain"]), Options(agent_types="curier"))


def test_an_agent_input_holds_nothing_private_of_another():
    bike, van = (
        json.dumps(agent_input.to_data())
        for agent_input in load(COURIERS, Options()).agent_inputs()
    )
    assert ("towpath" in bike, "garage" in bike) == (True, False)
    assert ("towpath" in van, "garage" in van) == (False, True)
    assert agent_input_from(json.loads(van)).build().agent == "van"


def test_a_factored_agent_reads_its_own_files_alone_and_may_edit_only_their_private_side(tmp_path):
    shutil.copytree(BAKERY, folder := tmp_path / "bakery")
    _, miller = load([folder], Options()).agent_inputs()
    for path in folder.glob("*baker.pddl"):
        path.unlink()
    problem = folder / "problem-miller.pddl"
    problem.write_text(problem.read_text().replace("(stocked east-silo)", ""))
    assert miller.build().agent == "miller"
    problem.write_text(problem.read_text().replace("(counter-free)", ""))
    with pytest.raises(InputError, match="public facts, goals or effects were edited"):
        miller.build()
