import json
import random
import runpy
from dataclasses import replace
from functools import partial
from itertools import permutations

import pytest

import accord
from accord.core.outcome import Outcome, Status
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Clause
from accord.core.solver.engines.interface import Solution
from accord.core.solver.engines.pumpkin import PumpkinEngine
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.scenarios.results.outcomes import public_result
from accord.scenarios.stored import agent_input_from, public_view_from

from support import timelines
from support.commands import EXAMPLES, ROOT
from support.soak import SOAK, sized

NIGHT = (EXAMPLES / "survey" / "problem.pddl").read_text()
PAIRS = list(permutations(range(5), 2))
# With its seeds for a quick run. With seed 5, the blocks have no plan.
FAMILIES = {
    "blocks": (timelines.crane, [0, 1, 5], {}),
    "few goals for blocks": (partial(timelines.crane, share=0.3), [0, 1, 5], {}),
    "one satellite": (partial(timelines.survey, probes=1), [0, 1], {}),
    "two satellites": (partial(timelines.survey, probes=2), [0], {}),
    "one truck": (partial(timelines.vans, count=1, crates=3), [0, 1], {}),
    "two trucks": (partial(timelines.vans, count=2, crates=1), [0, 1], {"patience": 1}),
}


@pytest.fixture
def load(tmp_path):
    return partial(timelines.loaded, tmp_path)


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        (name, seed)
        for name, (_, seeds, _) in FAMILIES.items()
        for seed in sized(seeds, soak=range(max(6, SOAK)))
    ],
)
def test_the_makespan_is_that_of_exhaustive_search(family, seed, load):
    make, _, options = FAMILIES[family]
    problem = load(*make(random.Random(seed)))
    least = timelines.least_makespan(problem._scenario._problem)
    result = accord.solve(problem, transport="sim", **options)
    if family == "two trucks" and result.status != "optimal":
        assert result.bound <= least <= result.objective if least else not result.solution
    else:
        assert result.objective == least
        assert result.status == ("infeasible" if least is None else "optimal")


@pytest.mark.parametrize(("goals", "least"), [(["top b"], 1), (["top b", "slack"], 2)])
def test_a_plan_may_end_with_a_block_in_the_hand(goals, least, load):
    facts = ["upon a b", "grounded b", "top a", "slack"]
    problem = timelines.problem_text("crane", {"box": ["a", "b"]}, facts, goals)
    result = accord.solve(load(timelines.CRANE, problem), transport="sim")
    assert (result.status, result.objective) == ("optimal", least)


@pytest.mark.parametrize("seed", sized([6], soak=range(max(7, SOAK))))
def test_the_best_plan_in_a_stage_of_two_trucks_is_the_best_of_all(seed, load):
    scenario = load(*timelines.vans(random.Random(seed), 2, 1 + seed % 2), agents=1)._scenario
    stage, engine = scenario.agent_inputs()[0].stages().at(7 + seed % 2 * 3), PumpkinEngine()
    flat, best = FlatSubproblem(stage.subproblem), None
    for name, domain in (flat.declared | flat.own_domains).items():
        engine.add_variable(name, domain)
    for primitive in (*flat.primitives, *flat.cost_definitions):
        engine.add(primitive)
    while isinstance(found := engine.solve([], 60), Solution):
        (cost,), answer = (
            flat.costs_in(found.values),
            scenario.present(stage.details(found.values), ()),
        )
        best = scenario.objective(answer.assignment, answer.solution)
        assert best == scenario.public_view().score([cost])
        engine.add(Clause((Unary(flat.cost_variables[0], "<=", cost - 1),)))
    assert best == timelines.least_makespan(scenario._problem)


def test_a_fleet_shares_out_its_packages(load):
    problem = load(*timelines.vans(random.Random(2), 2, 4))
    result = accord.solve(problem, transport="sim", patience=0.1)
    assert result.stats["agents"] == 2
    assert all(f"(stow van{n}" in str(result) for n in range(2))


@pytest.mark.filterwarnings("ignore:.parseString. deprecated")
@pytest.mark.parametrize(
    "texts",
    [
        (timelines.SURVEY, NIGHT),
        timelines.crane(random.Random(0)),
        timelines.vans(random.Random(2), 1, 3),
    ],
    ids=["satellites", "blocks", "trucks"],
)
def test_a_validator_of_others_accepts_the_plan_file(texts, load, tmp_path):
    accepts = runpy.run_path(str(ROOT / "benchmarks" / "plan_validator.py"))["accepts"]
    accord.solve(load(*texts), transport="sim").write(tmp_path / "found.plan")
    lines = [line for line in (tmp_path / "found.plan").read_text().splitlines() if line[0] != ";"]
    assert accepts(*texts, lines)
    if texts[1] == NIGHT:
        assert not accepts(*texts, lines[1:])


def test_one_agent_or_one_each_and_the_check_of_their_plan(load):
    problem = load(timelines.SURVEY, NIGHT)
    apart = accord.solve(problem, transport="sim")
    alone = accord.solve(load(timelines.SURVEY, NIGHT, agents=1), transport="sim")
    assert [(r.stats["agents"], r.objective) for r in (apart, alone)] == [(2, 20.5), (1, 20.5)]
    assert accord.check(problem, replace(apart, solution=None)) == []
    plan, slew = apart.solution, {"action": "(slew north sun moon)", "duration": 4}
    tuning = next(entry for entry in plan if entry["action"].startswith("(tune north"))
    for forged, fault in [
        (plan[:-1], "is not reached"),
        (plan[2:], "needs"),
        ([*plan, {**slew, "time": tuning["time"] + 1}], "clash over (faces north sun)"),
        ([{**plan[0], "duration": 0.5}, *plan[1:]], "duration"),
        ([{"time": -1, **slew}], "not a time"),
        ([{"time": 0, "action": "(slew sun north moon)"}], "do not fit"),
    ]:
        assert fault in accord.check(problem, replace(apart, assignment={}, solution=forged))[0]
    assert "objective" in accord.check(problem, replace(apart, objective=20))[0]


@pytest.mark.parametrize(
    ("make", "goal", "makespan"),
    [
        (timelines.crane, "(slack)", 0),
        (timelines.crane, "(upon box0 box0)", None),
        (timelines.crane, " ".join(f"(upon box{n} box{k})" for n, k in PAIRS), None),
        (partial(timelines.survey, probes=2), "", 0),
        (partial(timelines.survey, probes=1), "(faces probe0 s0) (faces probe0 s1)", None),
        (partial(timelines.vans, count=2, crates=1), "", 0),
        (partial(timelines.vans, count=1, crates=1), "", 0),
        (partial(timelines.vans, count=2, crates=1), "(done crate0 t0) (done crate0 t1)", None),
    ],
)
def test_goals_that_need_nothing_or_contradict_each_other(make, goal, makespan, load):
    domain, problem = make(random.Random(0))
    problem = f"{problem.partition('(:goal')[0]} (:goal (and {goal})))"
    result = accord.solve(load(domain, problem), transport="sim")
    assert result.status == ("infeasible" if makespan is None else "optimal")
    assert result.objective == makespan


def test_a_result_without_actions_is_valid_only_if_the_goal_needs_none(load):
    idle = load(timelines.SURVEY, f"{NIGHT.partition('(:goal')[0]} (:goal (faces north sun)))")
    public = replace(accord.solve(idle, transport="sim"), solution=None)
    assert accord.check(idle, public) == []
    assert "the agents' results" in accord.check(load(timelines.SURVEY, NIGHT), public)[0]


def test_a_convener_says_where_the_plan_is(load):
    public_view = load(timelines.SURVEY, NIGHT)._scenario.public_view()
    assert "Each agent prints" in str(public_result(public_view, Outcome(Status.SOLVED), 0))


def test_records_survive_storage(load):
    rng = random.Random(0)
    for texts in (timelines.crane(rng), timelines.survey(rng, 2), timelines.vans(rng, 2, 2)):
        scenario = load(*texts)._scenario
        assert public_view_from(scenario.public_view().to_data()) == scenario.public_view()
        for agent_input in scenario.agent_inputs():
            assert agent_input_from(json.loads(agent_input.to_json())) == agent_input


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("(not (tuned ?c))", "", "not those of BlocksWorld"),
        ("(tuned ?c) (sees", "(idle ?p) (tuned ?c) (sees", "not those of BlocksWorld"),
        ("(at end (live ?c))", "(at start (live ?c))", "may only delete"),
        ("(at start (faces ?p ?from))", "(over all (faces ?p ?from))", "may only delete"),
        ("(= ?duration 4)", "(<= ?duration 4)", ":duration-inequalities"),
        ("(= ?duration 4)", "(= ?duration 0)", "to take some time"),
        ("?p - probe ?from ?to - sight", "?p - probe ?from - sight ?to", "take the types"),
        ("(idle north)", "(live wide)", "to start off"),
        ("(faces south comet)", "", "one direction for south"),
        ("(photo comet infrared)", "(tuned wide)", r"a goal such as \(tuned wide\)"),
        ("(total-time)", "(total-cost)", "total-time"),
    ],
)
def test_what_the_model_does_not_cover_is_refused(old, new, cause, load):
    with pytest.raises(accord.InputError, match=cause):
        load(timelines.SURVEY.replace(old, new), NIGHT.replace(old, new))


@pytest.mark.parametrize(
    ("texts", "old", "new", "cause"),
    [
        (timelines.crane(random.Random(0)), "(slack)", "", "hand to start empty"),
        (timelines.crane(random.Random(0)), "(slack)", "(slack) (upon box0 box0)", "in towers"),
        (timelines.vans(random.Random(0), 1, 1), "(empty b0 van0)", "", "start empty"),
        (timelines.vans(random.Random(0), 1, 1), "(:init", "(:init (before b0 b0)", "one behind"),
    ],
)
def test_an_odd_start_is_refused(texts, old, new, cause, load):
    with pytest.raises(accord.InputError, match=cause):
        load(texts[0], texts[1].replace(old, new))
