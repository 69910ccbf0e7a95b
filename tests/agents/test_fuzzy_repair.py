"""Agents repair their fuzzy subproblems by Flexible Local Changes, or else by their engines."""

import logging
import random
from collections import Counter
from itertools import count

import pytest

import accord
from accord.agents import fuzzy_repair
from accord.agents.fuzzy_repair import FuzzyRepair
from accord.agents.local_solver import LocalSolver
from accord.core.expressions.costs import CostTable, Tier
from accord.core.primitives.atoms import Nogood, Unary
from accord.core.primitives.constraints import AllDifferent, Clause, Predicate
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.core.solver.engines.interface import Core
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Rule, Subproblem

from support.soak import SOAK, sized
from support.soft import SCALE, random_change, random_soft_problem

LAST = {"shared": 0, "x": 1, "y": 2, "idle": 3}


def solver_with(*more, **domains):
    """`x` and `y` differ from each other and from `shared`, and both would rather be high."""
    rules = AllDifferent(("shared", "x", "y")), *more
    costs = tuple(CostTable((name,), {(0,): 3, (1,): 2, (2,): 1}) for name in "xy")
    domains = dict.fromkeys(LAST, Domain.between(0, 3)) | domains
    subproblem = Subproblem(
        "a", domains, frozenset(["shared"]), tuple(map(Rule, rules)), (), (Tier("max", costs),)
    )
    fuzzy = FuzzyRepair(subproblem, LAST)
    return LocalSolver(FlatSubproblem(subproblem), Settings(), fuzzy=fuzzy), fuzzy


def given(solver, shared, most_cost=3):
    bound = Unary(solver.flat.cost_variables[0], "<=", most_cost)
    outcome = solver.solve_keeping([Unary("shared", "==", shared), bound], {})
    return outcome if isinstance(outcome, Core) else solver.local_solution(outcome.values)


def test_a_solution_that_still_does_what_is_asked_stands():
    solver, fuzzy = solver_with()
    assert (given(solver, 0), fuzzy.count) == ((LAST, (2,)), 0)


@pytest.mark.parametrize(("shared", "most_cost"), [(1, 3), (0, 1)])
def test_a_repair_reaches_the_best_degree_and_moves_only_what_it_must(shared, most_cost):
    solver, fuzzy = solver_with()
    assert given(solver, shared, most_cost) == (LAST | {"shared": shared, "x": 3}, (1,))
    assert fuzzy.count == 1


def test_a_repair_keeps_to_nogoods_and_starts_from_the_one_before():
    solver, fuzzy = solver_with()
    solver.learn(Nogood((Unary("x", "==", 3), Unary("shared", "==", 1)), frozenset()), {})
    assert given(solver, 1).values == {"shared": 1, "x": 2, "y": 3, "idle": 3}
    assert (given(solver, 0).values["y"], fuzzy.count) == (3, 1)


def test_a_proposal_does_not_show_which_value_the_agent_prefers():
    def proposed(favourite):
        costs = CostTable(("shared",), {(favourite,): 0}, default=1)
        domains = {"shared": Domain.between(0, 3)}
        rules = (Rule(Clause((Unary("shared", "!=", 0),))),)
        own = Subproblem("a", domains, frozenset(domains), rules, (), (Tier("max", (costs,)),))
        solver = LocalSolver(
            FlatSubproblem(own), Settings(), fuzzy=(fuzzy := FuzzyRepair(own, LAST))
        )
        return solver.solve_keeping([], {}).values["shared"], fuzzy.count

    assert proposed(2) == proposed(3) == (1, 1)


def test_only_the_engine_refutes():
    solver, fuzzy = solver_with()
    assert Unary("shared", "==", 3) in given(solver, 3, most_cost=1).atoms
    assert fuzzy.count == 0


@pytest.mark.parametrize("size", [3_000, 10**9])
def test_the_engine_repairs_what_has_too_many_rows(size):
    solver, fuzzy = solver_with(x=Domain.between(0, size))
    assert (given(solver, 1).values["x"] != 1, fuzzy.count) == (True, 0)


def test_the_engine_takes_over_for_good_once_the_time_is_used_up(monkeypatch):
    ticks = count(step=0.05)
    monkeypatch.setattr(fuzzy_repair, "monotonic", lambda: next(ticks))
    solver, fuzzy = solver_with()
    assert (given(solver, 1).values["x"] != 1, fuzzy.count, fuzzy.is_available) == (True, 0, False)
    assert next(ticks) < 0.5


def test_the_engine_takes_over_from_a_repair_that_nests_too_deeply(monkeypatch):
    def bottomless(*arguments):
        bottomless(*arguments)

    monkeypatch.setattr(fuzzy_repair, "flexible_local_changes", bottomless)
    solver, fuzzy = solver_with()
    assert (given(solver, 1).values["x"] != 1, fuzzy.count, fuzzy.is_available) == (True, 0, False)


def test_an_error_in_a_predicate_is_not_swallowed():
    solver, _ = solver_with(Predicate(("idle",), lambda idle: 1 / 0))
    with pytest.raises(ZeroDivisionError):
        given(solver, 1)


def session_results(seed, **options):
    rng = random.Random(seed)
    problem, best = random_soft_problem(rng, "fuzzy")
    with accord.Session(problem, transport="sim", seed=seed, **options) as session:
        for _ in range(5):
            yield session.solve(), best()
            random_change(rng, problem)


@pytest.mark.parametrize(
    "options", [{"disclose": "nogoods"}, {}, {"search": "branch-and-bound"}], ids=str
)
def test_repaired_optima_match_brute_force(options):
    repaired = Counter()
    for seed in range(sized(8, soak=20 * SOAK)):
        for step, (result, best) in enumerate(session_results(seed, **options)):
            assert (result.status, result.objective) == ("optimal" if best else "infeasible", best)
            repaired[step > 0] += "repairs" in result.stats
    assert repaired[False] == 0
    assert repaired[True] > 3


def three_parties():
    problem = accord.Problem()
    problem.use_scale(SCALE)
    day = problem.agent("host").var("day", range(3))
    for name in "ann", "bob":
        agent = problem.agent(name)
        errands = agent.array(f"{name}_errands", 2, range(4))
        agent.prefer(accord.all_different([day, *errands]), priority="high")
    return problem


@pytest.mark.parametrize("transport", ["sim", "mqtt"])
def test_a_private_repair_needs_no_climb_and_is_counted_once(transport):
    problem = three_parties()
    with accord.Session(problem, transport=transport, disclose="answer") as session:
        first = session.solve(pin={"day": 0})
        taken = first.assignment["ann_errands[0]"]
        problem.agent("ann").require(f"ann_errands[0] != {taken}")
        second, third = session.solve(pin={"day": 0}), session.solve(pin={"day": 0})
    assert (second.objective, second.disclosed, second.stats["repairs"]) == ("full", "answer", 1)
    assert list(second.moved) == ["ann_errands[0]"]
    assert ("repairs" in third.stats, third.moved) == (False, {})


def test_a_previous_result_is_repaired_too_and_the_agent_logs_it(caplog):
    problem = three_parties()
    first = accord.solve(problem, transport="sim")
    problem.agent("bob").require(f"bob_errands[1] != {first.assignment['bob_errands[1]']}")
    with caplog.at_level(logging.DEBUG, "accord"):
        second = accord.solve(problem, transport="sim", previous=first)
    assert (second.objective, second.stats["repairs"]) == ("full", 1)
    assert "agent 'bob' has made a repair by Flexible Local Changes" in caplog.text


EVENTS = """kind: constraints
scale: [none, poor, full]
agents:
  host:
    variables: {day: 1..3}
  guest:
    variables: {errand: 1..3}
    constraints: [errand != day, {prefer: errand > day, priority: poor}]
events:
  - pin: {day: 1}
  - add: {agents: {guest: {constraints: [{prefer: errand == 2, priority: poor}]}}}
  - set: {agents: {guest: {constraints: [errand > day + 1, {prefer: errand < 9, priority: poor}]}}}
"""


def test_scripted_events_are_repaired(tmp_path):
    (path := tmp_path / "events.yaml").write_text(EVENTS)
    result = accord.solve(accord.load(path), transport="sim")
    assert (result.objective, result.moved) == ("full", {"errand": (2, 3)})
    assert result.stats["repairs"] > 0
