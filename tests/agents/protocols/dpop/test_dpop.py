"""DPOP in the simulator against brute force, and what it sends."""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, product

import pytest

import accord
from accord.agents.convener import pseudo_tree
from accord.agents.protocols.dpop import branch, own_table
from accord.broker.simulator import FaultModel
from accord.core.expressions.costs import CostTable, Tier
from accord.core.outcome import Status
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Subproblem

from support.commands import EXAMPLES
from support.soak import SOAK, sized
from support.swarms import HOSTILE, AuditedSwarm, random_subproblems, with_random_costs


@pytest.mark.parametrize("limit", ["none", "cut variables", "engines"])
def test_it_agrees_with_brute_force(limit, monkeypatch):
    if limit != "none":
        monkeypatch.setattr(pseudo_tree if limit == "cut variables" else own_table, "MOST_CELLS", 4)
    seen = Counter()
    for seed in range(sized(25, soak=25 * SOAK)):
        rng = random.Random(f"{limit} {seed}")
        subproblems = random_subproblems(rng, largest=250)
        subproblems = with_random_costs(rng, subproblems) if seed % 4 else subproblems
        swarm = AuditedSwarm(subproblems, seed, replace(HOSTILE, loss=0.05), "dpop")
        swarm.run()
        seen[swarm.verify().status] += 1
        messages = [each.message for each in swarm.traffic]
        seen["cases"] += any(each.kind == "util" and each.case for each in messages)
        if len(subproblems[0].tiers) <= 1:
            assert not any(each.kind in ("ok", "nogood") for each in messages)
    assert min(seen[Status.OPTIMAL], seen[Status.INFEASIBLE]) >= 2
    assert (seen["cases"] >= 5) == (limit == "cut variables")


def ring(size, rng):
    """Each agent has a table over its own variable and the next one."""
    names, subproblems = [f"v{n}" for n in range(size)], []
    for scope in pairwise([*names, names[0]]):
        table = CostTable(scope, {row: rng.randrange(100) for row in product(range(3), repeat=2)})
        domains, tiers = dict.fromkeys(scope, Domain.between(0, 2)), (Tier("sum", (table,)),)
        subproblems.append(Subproblem(scope[0].upper(), domains, frozenset(scope), (), (), tiers))
    return subproblems


def test_a_narrow_sum_is_proved_at_the_defaults_in_two_messages_for_each_agent():
    """On a quicker network, ABT would prove so small a sum before the agents climb."""
    swarm = AuditedSwarm(ring(7, random.Random(0)), 0, FaultModel(delay=(0.01, 0.01)))
    swarm.run()
    assert swarm.verify().disclosed == "domains"
    sent = Counter(each.message.kind for each in swarm.traffic)
    assert (sent["util"], sent["decision"], sent["bid"]) == (6, 6, 0)


def test_the_agents_in_between_see_masks_in_place_of_preferences(monkeypatch):
    opened, open_table = [], branch.Tables.open_table

    def record(*arguments):
        opened.append(table := open_table(*arguments))
        return table

    monkeypatch.setattr(branch.Tables, "open_table", record)
    swarm = AuditedSwarm(ring(7, random.Random(0)), 0, None, "dpop")
    swarm.run()
    swarm.verify()
    assert sum(abs(table.costs).min() > 10_000 for table in opened) >= 4
    assert not any(name.startswith("v") for table in opened for name in table.scope)
    senders = {each.sender for each in swarm.traffic if each.message.kind == "util"}
    for audit in (swarm.agents[agent].verdict.audit for agent in senders):
        assert (audit.level, audit.has_unlisted) == ("domains", True)


def test_it_does_not_run_below_its_level():
    swarm = AuditedSwarm(ring(5, random.Random(0)), 0, None, "dpop", disclose="nogoods")
    swarm.run()
    assert "need `--disclose domains`, which V0 does not permit" in swarm.convener.outcome().reason
    assert not any(each.message.kind == "util" for each in swarm.traffic)
    with pytest.raises(accord.InputError, match="needs --disclose domains"):
        accord.solve(accord.load(EXAMPLES / "shared-van.yaml"), algorithm="dpop", disclose="answer")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("three-jobs.txt", "a search of its own"), ("depot.yaml", "a search of its own")],
)
def test_it_says_why_it_cannot_run(name, cause):
    result = accord.solve(accord.load(EXAMPLES / name), algorithm="dpop", transport="sim")
    assert result.status == "unknown"
    assert cause in result.reason


def test_a_problem_that_is_too_wide_is_not_begun():
    problem = accord.Problem()
    names = [problem.agent("a").variable(f"x{n}", range(100)) for n in range(9)]
    problem.agent("b").require(" + ".join(names) + " == 400")
    result = accord.solve(problem, algorithm="dpop", transport="sim")
    assert (result.status, "is so wide" in result.reason) == ("unknown", True)


def test_holders_that_declare_different_domains_get_no_false_proof():
    """By position, the first agent's 1 would be the others' 2, and all would seem to pay 0."""

    def holder(name, low, cheap):
        tiers = (Tier("sum", (CostTable(("x",), {(cheap,): 0}, 5),)),)
        return Subproblem(name, {"x": Domain.between(low, low + 2)}, frozenset("x"), (), (), tiers)

    subproblems = [holder("a", 0, 1), holder("b", 1, 2), holder("c", 1, 2)]
    swarm = AuditedSwarm(subproblems, 0, None, "dpop")
    swarm.run()
    assert "the holders of x declare different domains" in swarm.convener.outcome().reason
    swarm = AuditedSwarm(subproblems, 0, None)
    swarm.run(until=20)
    assert swarm.convener.outcome().costs == (5,)
    assert not any(each.message.kind in ("util", "bid") for each in swarm.traffic)
