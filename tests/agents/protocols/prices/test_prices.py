"""Prices and neighbourhood search in the simulator, against brute force and CP-SAT."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from ortools.sat.python import cp_model

import accord
from accord.agents.local_solver import LocalSolver
from accord.agents.priced_solver import PricedSolver
from accord.broker.messages import COST_BOUND, Budget, DualBound, Epoch, decode
from accord.core.expressions.costs import CostTable, Tier
from accord.core.outcome import Status
from accord.core.primitives.atoms import Unary
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.core.solver.engines.interface import Solution
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.linear.prices import SCALE
from accord.core.solver.subproblem import Subproblem

from support.soak import SOAK, sized
from support.sums import random_sum, recorded_duals
from support.swarms import HOSTILE, AuditedSwarm, SealedSwarm
from support.tampering import hold_to


def swarms(kind, count, fault_model):
    for seed in range(count):
        subproblems = random_sum(random.Random(f"{kind.__name__} {seed}"))
        yield kind(subproblems, seed, fault_model, disclose="constraints")


@pytest.mark.parametrize("kind", [AuditedSwarm, SealedSwarm])
def test_no_dual_bound_passes_the_optimum_and_the_verdict_is_right(kind, monkeypatch):
    hold_to("price improve", monkeypatch)
    duals, seen = recorded_duals(monkeypatch), Counter()
    for swarm in swarms(kind, sized(8, soak=15 * SOAK), replace(HOSTILE, loss=0.01)):
        duals.clear()
        swarm.run()
        outcome = swarm.verify()
        if outcome.status == Status.OPTIMAL:
            assert max(duals, default=-1e9) <= outcome.costs[0]
            seen["tight"] += max(duals, default=-1e9) > outcome.costs[0] - 1
        seen.update({each.message.kind for each in swarm.traffic})
    assert min(seen["tight"], seen["bid"]) >= 2


def test_only_the_holders_of_a_variable_hear_of_it_and_the_audit_lists_them(monkeypatch):
    hold_to("price improve", monkeypatch)
    bids = 0
    for swarm in swarms(AuditedSwarm, 6, None):
        swarm.run()
        for sender, recipient, message in swarm.traffic:
            if message.kind in ("bid", "prices"):
                named = decode(message.payload).to_data()
                names = {*named.get("values", ()), *named.get("prices", ())}
                assert names <= swarm.truth.subproblems[recipient].public
            audit = swarm.agents[sender].verdict.audit if message.kind == "bid" else None
            for name, value in message.values.items() if audit else ():
                assert value in audit.proposed[name].values
                assert recipient in audit.proposed[name].recipients
                assert audit.level != "answer"
                bids += 1
    assert bids > 100


def test_the_dual_bound_rules_out_just_the_values_that_are_too_dear():
    """At a price of 2 for each unit, the values 0 to 3 cost 9, 4, 7 and 6, and others pay 10."""
    costs = CostTable(("x",), {(0,): 9, (1,): 2, (2,): 3, (3,): 0})
    domains, tiers = {"x": Domain.between(0, 3)}, (Tier("sum", (costs,)),)
    flat = FlatSubproblem(Subproblem("a", domains, frozenset("x"), (), (), tiers))
    priced, solver = PricedSolver(flat), LocalSolver(flat, Settings())
    priced.prepare(prices := {"x": [2 * SCALE]})
    priced.minimise(prices, {}, {})
    priced.prove_bound(epoch := Epoch(1, 1), 5, prices, earned=0)
    solver.add_budgets([Budget(0, COST_BOUND, ())], {COST_BOUND: (0, 30)})
    priced.prune(solver, dual := DualBound(epoch, 5, 14 * SCALE))

    def left(bound):
        cases = ([Unary(COST_BOUND, "==", bound), Unary("x", "==", x)] for x in range(4))
        return [x for x, case in enumerate(cases) if isinstance(solver.solve(case), Solution)]

    assert [left(bound) for bound in (13, 14, 16, 17, 19)] == [
        *([], [1], [1, 3], [1, 2, 3], [0, 1, 2, 3])
    ]
    assert priced.guidance(dual) == {"x": 1}
    assert priced.guidance(dual._replace(serial=6)) == {}


def test_an_agent_without_costs_is_pruned_by_its_prices_alone():
    domains, tiers = {"x": Domain.between(2, 9)}, (Tier("sum", ()),)
    flat = FlatSubproblem(Subproblem("a", domains, frozenset("x"), (), (), tiers))
    priced, solver = PricedSolver(flat), LocalSolver(flat, Settings())
    priced.prepare(prices := {"x": [-SCALE * 3 // 2]})
    priced.prove_bound(epoch := Epoch(1, 1), 1, prices, earned=0)
    solver.add_budgets([], {COST_BOUND: (3, 3)})
    priced.prune(solver, DualBound(epoch, 1, 0))
    left = [x for x in range(2, 10) if isinstance(solver.solve([Unary("x", "==", x)]), Solution)]
    assert left == [7, 8, 9]


class Both:
    """States a problem for Accord and for CP-SAT at once."""

    def __init__(self):
        self.problem, self.model, self._costs, self._names = (
            accord.Problem(),
            cp_model.CpModel(),
            [],
            {},
        )

    def variable(self, agent, name, most):
        self.problem.agent(agent).variable(name, range(most + 1))
        self._names[name] = self.model.new_int_var(0, most, name)

    def require(self, agent, text):
        self.problem.agent(agent).require(text)
        self.model.add(eval(text, {}, self._names))

    def cost(self, agent, text):
        self.problem.agent(agent).cost(text)
        self._costs.append(eval(text, {}, self._names))

    def optimum(self):
        self.model.minimize(sum(self._costs))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(self.model) == cp_model.OPTIMAL
        return solver.objective_value


def shared_crane(rng):
    """Six sites book hours of one crane, and all like the same hours."""
    both, hours = Both(), range(9)
    for site in range(6):
        names = [f"s{site}_{hour}" for hour in hours]
        for name in names:
            both.variable(f"site{site}", name, 2)
        both.require(f"site{site}", f"{' + '.join(names)} == {rng.randint(3, 5)}")
        prices = (f"{10 + 4 * hour + rng.randrange(6)} * {names[hour]}" for hour in hours)
        both.cost(f"site{site}", " + ".join(prices))
    for hour in hours:
        both.require("crane", " + ".join(f"s{site}_{hour}" for site in range(6)) + " <= 4")
    return both


def supply_chain(rng):
    """Each stage pays for a set-up and for its stock, which leaves prices a wide gap."""
    both, demands = Both(), [str(rng.randint(10, 40)) for _ in range(4)]
    for stage, (set_up, holding) in {"shop": (60, 3), "mill": (170, 2), "farm": (200, 1)}.items():
        for week, demand in enumerate(demands):
            lot, stock, runs = (f"{stage}_{what}{week}" for what in ("lot", "stock", "runs"))
            for name, most in (lot, 100), (stock, 150), (runs, 1):
                both.variable(stage, name, most)
            before = f"{stage}_stock{week - 1}" if week else 0
            both.require(stage, f"{stock} == {before} + {lot} - {demand}")
            both.require(stage, f"{lot} <= 100 * {runs}")
            both.cost(stage, f"{set_up} * {runs} + {holding} * {stock}")
        demands = [f"{stage}_lot{week}" for week in range(4)]
    return both


def test_a_shared_capacity_is_proved_within_the_gap():
    both = shared_crane(random.Random(1))
    result = accord.solve(both.problem, transport="sim", gap="2%", timeout=120)
    assert 0.98 * result.objective <= result.bound <= both.optimum() <= result.objective
    assert result.disclosed == "domains"
    assert result.audit["crane"]["has_unlisted"]


def test_neighbourhood_search_finds_the_best_plan_of_a_supply_chain(monkeypatch):
    hold_to("price improve", monkeypatch)
    both = supply_chain(random.Random(2))
    subproblems = both.problem._scenario.model.subproblems()
    monkeypatch.setattr("support.swarms.solutions", lambda *_: [])  # too many to list
    swarm, optimum = AuditedSwarm(subproblems, 0, None, disclose="constraints"), both.optimum()
    while swarm.convener.outcome().costs != (optimum,) and swarm.simulator.now < 30:
        swarm.run(until=swarm.simulator.now + 0.05)
    assert swarm.convener.outcome().costs == (optimum,)
    assert swarm.convener.progress.activity == "improve"


def test_a_problem_without_a_linear_form_is_still_solved():
    problem = accord.Problem()
    for name in "abc":
        problem.agent(name).variable(f"{name}x", range(70))
    problem.agent("a").require_predicate(["ax", "bx", "cx"], lambda a, b, c: a + b + c >= 6)
    for factor, name in enumerate("abc", 2):
        problem.agent(name).cost(f"{name}x", factor=factor)
    result = accord.solve(problem, transport="sim", timeout=120)
    assert (result.status, result.objective) == ("optimal", 12)
