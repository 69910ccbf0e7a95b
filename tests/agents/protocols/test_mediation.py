"""Mediation in the simulator against brute force, and what it sends."""

import random
from collections import Counter
from dataclasses import replace

import pytest

import accord
from accord.agents.local_solver import LocalSolver
from accord.agents.protocols.mediation import policy
from accord.agents.protocols.mediation.terms import read_terms, terms_of
from accord.broker.messages import Epoch, MalformedMessageError, Terms, decode
from accord.core.outcome import Status
from accord.core.primitives.constraints import AllDifferent, Member, Predicate
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Rule, Subproblem

from support.primitives import random_primitive, solutions
from support.soak import SOAK, sized
from support.swarms import (
    HOSTILE,
    AuditedSwarm,
    random_subproblems,
    subproblems_of,
    with_random_costs,
)
from support.tampering import hold_to

EPOCH = Epoch(1, 1)


def sent_and_read(subproblem):
    terms = terms_of(LocalSolver(FlatSubproblem(subproblem), Settings()), EPOCH, {})
    return read_terms(decode(terms.payload))


@pytest.mark.parametrize(
    ("mediation_group", "costs"), [(32, False), (32, True), (1, False), (2, True)]
)
def test_mediated_swarms_agree_with_brute_force(mediation_group, costs, monkeypatch):
    hold_to("mediate", monkeypatch)
    monkeypatch.setattr(policy, "_FIRST_GROUP", mediation_group)
    seen = Counter()
    for seed in range(sized(10, soak=20 * SOAK)):
        rng = random.Random(f"{mediation_group} {costs} {seed}")
        subproblems = random_subproblems(rng, largest=250)
        subproblems = with_random_costs(rng, subproblems) if costs else subproblems
        fault_model = replace(HOSTILE, loss=0.05)
        swarm = AuditedSwarm(subproblems, seed, fault_model, explain=3000, disclose="constraints")
        swarm.run()
        seen[swarm.verify().status == Status.INFEASIBLE] += 1
        kinds = {envelope.message.kind for envelope in swarm.traffic}
        seen["unaided"] += "ok" not in kinds
        private = {
            name
            for subproblem in subproblems
            for name in subproblem.domains.keys() - subproblem.public
        }
        terms = (each.message for each in swarm.traffic if each.message.kind == "terms")
        assert all(private.isdisjoint(each.domains) for each in terms)
    assert min(seen[True], seen[False]) > 0
    assert mediation_group < 32 or seen["unaided"] > 3


def test_every_kind_of_constraint_arrives_as_it_left():
    domains = dict.fromkeys("abcd", Domain.between(-2, 3))
    for seed in range(150):
        primitive = random_primitive(random.Random(seed), list(domains))
        _, read = sent_and_read(
            Subproblem("north", domains, frozenset(domains), (Rule(primitive),))
        )
        assert read == ([] if isinstance(primitive, Member | Predicate) else [primitive])


def test_no_piece_of_a_constraint_on_a_private_variable_is_sent():
    problem = accord.Problem()
    north, south = problem.agent("north"), problem.agent("south")
    for name in ("x", "y", "secret"):
        north.variable(name, range(4))
    north.require("x * y + secret == 4")
    north.require("x < y or y == 0")
    south.require("x != y")
    domains, primitives = sent_and_read(problem._model().subproblems()[0])
    allowed = {(each["x"], each["y"]) for each in solutions(domains, primitives)}
    assert allowed == {(x, y) for x in range(4) for y in range(4) if x < y or y == 0}
    assert not any(type(primitive).__name__ == "Product" for primitive in primitives)


@pytest.mark.parametrize(
    "constraint",
    [
        ("Predicate", {"scope": ["x"], "function": "exit"}),
        ("AllDifferent", {"scope": ["x", "unheard of"]}),
        ("Maximum", {"operands": [], "result": "x"}),
        ("Table", {"scope": ["x"], "rows": [[1, 2]]}),
        ("Linear", {"terms": [[2**40, "x"]], "relation": "<=", "constant": 0}),
        ("Cumulative", {"scope": ["x"], "durations": [-1], "demands": [1], "capacity": 1}),
    ],
)
def test_senseless_terms_are_refused(constraint):
    terms = Terms(
        epoch=EPOCH, domains={"x": [(0, 3)]}, constraints=[constraint], values={}, tags=()
    )
    with pytest.raises(MalformedMessageError):
        read_terms(terms)


def test_one_agent_can_rule_out_mediation():
    domains = dict.fromkeys("xyz", Domain.between(0, 1))
    pairs = ("xy", "yz", "xz")
    subproblems = subproblems_of(
        domains, {pair: [Rule(AllDifferent(tuple(pair)), pair)] for pair in pairs}
    )

    def kinds(first):
        swarm = AuditedSwarm(subproblems, 0, disclose="constraints", floor="constraints")
        swarm._settings = Settings(first)
        swarm.start_agent(subproblems[0].agent)
        swarm.run()
        return swarm.verify().disclosed, "terms" in {each.message.kind for each in swarm.traffic}

    assert kinds("constraints") == ("constraints", True)
    assert kinds("domains") == ("domains", False)
