"""Swarms whose ceiling is `answer`, against brute force."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from accord.agents.agent.agent import Agent
from accord.agents.convener.committees import committees_of
from accord.agents.protocols.blind import candidates, chooser
from accord.broker.messages import CONVENER, MalformedMessageError
from accord.broker.sealing.keyring import Keyring
from accord.broker.simulator import FaultModel
from accord.core.errors import RunError
from accord.core.expressions.costs import CostTable, Tier
from accord.core.outcome import Status
from accord.core.primitives.constraints import Linear, Member, NoOverlap, Task
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.core.solver.subproblem import Rule, Subproblem

from support.soak import SOAK, sized
from support.swarms import (
    HOSTILE,
    AuditedSwarm,
    random_subproblems,
    subproblems_of,
    with_random_costs,
)

BLIND_KINDS = {
    *("hello", "start", "poll", "report", "query", "reply", "stop", "bye"),
    *("call", "share", "shuffled", "pick", "chosen", "reopen"),
}


def holders_of_one_variable(rng, holders, size=12):
    """Each rules out some values and prices the rest. One more agent holds nothing."""
    declared, subproblems = {"x": Domain.of(range(size))}, []
    for number in range(holders):
        allowed = Domain.of([0, *rng.sample(range(size), size * 3 // 4)])
        costs = CostTable(("x",), {(value,): rng.randint(-20, 50) for value in range(size)})
        rules, tiers = (Rule(Member("x", allowed)),), (Tier("sum", (costs,)),)
        subproblems.append(Subproblem(f"a{number}", declared, frozenset("x"), rules, (), tiers))
    return [*subproblems, Subproblem("idle", {}, frozenset(), (), (), (Tier("sum", ()),))]


def blind_swarm(seed, costs=False, fault_model=HOSTILE):
    rng = random.Random(f"blind {seed}")
    while len(subproblems := random_subproblems(rng, largest=250)) < 3:
        pass
    subproblems = with_random_costs(rng, subproblems) if costs else subproblems
    return AuditedSwarm(subproblems, seed, fault_model, disclose="answer")


@pytest.mark.parametrize("holders", [2, 3, 5])
@pytest.mark.parametrize("has_outsider", [True, False])
def test_one_choice_finds_the_cheapest_value_that_all_allow(holders, has_outsider, monkeypatch):
    monkeypatch.setattr(chooser, "_RANDOM_PICKS", 0)
    monkeypatch.setattr(candidates, "_DROPPED_OF_256", 0)
    for seed in range(10):
        subproblems = holders_of_one_variable(random.Random(seed), holders)
        swarm = AuditedSwarm(subproblems[: max(holders + has_outsider, 3)], seed, disclose="answer")
        while not swarm.convener.best:
            swarm.simulator.advance()
        best = min(map(swarm.truth.costs, swarm.truth.solutions()))
        assert swarm.convener.outcome().costs == best


@pytest.mark.parametrize("costs", [False, True])
def test_it_finds_answers_and_never_claims_a_proof_that_it_lacks(costs):
    seen = Counter()
    for seed in range(sized(4 if costs else 10, soak=10 * SOAK)):
        swarm = blind_swarm(seed, costs, replace(HOSTILE, loss=0.05))
        swarm.run()
        outcome, answers = swarm.convener.outcome(), swarm.truth.solutions()
        assert swarm.convener.finished
        assert outcome.disclosed == "answer"
        assert {envelope.message.kind for envelope in swarm.traffic} <= BLIND_KINDS
        seen[bool(answers), outcome.status.has_answer] += 1
        if not outcome.status.has_answer:
            assert outcome.status == Status.UNKNOWN
            assert "--disclose nogoods" in outcome.reason
            continue
        values = dict(outcome.values)
        for agent in swarm.agents.values():
            values |= agent.verdict.values if agent.verdict else {}
        fitting = [answer for answer in answers if values.items() <= answer.items()]
        assert outcome.costs in map(swarm.truth.costs, fitting)
        assert outcome.bounds <= min(map(swarm.truth.costs, answers))
    assert seen[True, True] > 4 * seen[True, False]
    assert costs or seen[False, False]


@pytest.mark.parametrize("size", [3, 5])
def test_it_leaves_a_plateau_on_which_no_single_move_mends_the_clash(size):
    """Only the two ends are far enough apart, so from the middle both variables have to move."""
    domains = dict.fromkeys("xy", Domain.of(range(size)))
    apart = NoOverlap(tuple(Task(name, size - 1) for name in domains))
    rules = {name: [Rule(Member(name, domain), name)] for name, domain in domains.items()}
    subproblems = subproblems_of(domains, rules | {"both": [Rule(apart, "both")]})
    for seed in range(sized(40, soak=400)):
        swarm = AuditedSwarm(subproblems, seed, FaultModel())
        swarm.run()
        outcome = swarm.verify()
        assert (sorted(outcome.values.values()), outcome.disclosed) == ([0, size - 1], "answer")


def test_no_mask_is_drawn_twice_despite_loss_repetition_and_restarts(monkeypatch):
    draws, draw = Counter(), Keyring.mask

    def counted(self, peer, label, size):
        mask = draw(self, peer, label, size)
        draws[self.public_key, mask[:8]] += 1
        return mask

    monkeypatch.setattr(Keyring, "mask", counted)
    for seed in range(3):
        swarm = blind_swarm(seed, costs=True, fault_model=replace(HOSTILE, loss=0.2))
        for victim in (*list(swarm.agents)[:2], CONVENER):
            swarm.run(until=swarm.simulator.now + 15)
            swarm.start_agent(victim) if victim else swarm.start_convener()
        swarm.run(until=swarm.simulator.now + 15)
    assert len(draws) > 100
    assert set(draws.values()) == {1}


def test_the_wire_shows_no_value_and_no_cost_of_an_agent():
    swarm = AuditedSwarm(holders_of_one_variable(random.Random(1), 3), 0, disclose="answer")
    swarm.run()
    messages = [envelope.message for envelope in swarm.traffic]
    assert all(t.span is None for each in messages if each.kind == "hello" for t in each.tiers)
    assert not any(each.confirmed for each in messages if each.kind == "report")
    told = {each.values["x"] for each in messages if each.kind == "reply" and each.values}
    assert told == {swarm.convener.outcome().values["x"]}
    assert len({len(each.sealed) for each in messages if each.kind in ("share", "shuffled")}) == 1


def test_a_share_opens_for_its_recipient_alone():
    swarm = AuditedSwarm(holders_of_one_variable(random.Random(1), 3), 0, disclose="answer")
    swarm.run(until=5)
    sender, recipient, share = next(e for e in swarm.traffic if e.message.kind == "share")
    keyrings = {name: agent._keyring for name, agent in swarm.agents.items()}
    label = (*share.epoch, "share", share.serial)
    assert keyrings[recipient].open(sender, label, share.sealed)
    for name in keyrings.keys() - {sender, recipient}:
        keyrings[name].learn({sender: keyrings[sender].public_key})
        with pytest.raises(MalformedMessageError):
            keyrings[name].open(sender, label, share.sealed)
    with pytest.raises(MalformedMessageError):
        keyrings[recipient].open(sender, (*share.epoch, "share", share.serial + 1), share.sealed)


@pytest.mark.parametrize("seed", range(4 * SOAK))
def test_nonsense_under_a_good_seal_crashes_nobody(seed, monkeypatch):
    rng, seal, damaged = random.Random(seed), Keyring.seal, []

    def careless(self, peer, label, data):
        if rng.random() < 0.1:
            data = rng.randbytes(rng.choice([0, 1, 8, 40, len(data), len(data)]))
            damaged.append(label)
        return seal(self, peer, label, data)

    monkeypatch.setattr(Keyring, "seal", careless)
    swarm = AuditedSwarm(holders_of_one_variable(rng, 4), seed, FaultModel(), disclose="answer")
    swarm.run(until=20)
    assert damaged
    try:
        values = swarm.convener.outcome().values
    except RunError:
        return
    assert not values or values in swarm.truth.solutions()


def test_a_narrow_window_in_a_wide_domain_is_found():
    declared = {"x": Domain.between(0, 9_000)}
    windows = {"a": (4_001, 9_000), "b": (0, 4_001), "c": (3_000, 5_000)}
    subproblems = [
        Subproblem(agent, declared, frozenset("x"), (Rule(Member("x", Domain.between(*span))),))
        for agent, span in windows.items()
    ]
    swarm = AuditedSwarm(subproblems, 0, FaultModel(), disclose="answer")
    swarm.run()
    assert swarm.verify().values == {"x": 4_001}


def test_private_variables_follow_the_shared_ones():
    def agent(name, factor):
        domains = {"x": Domain.between(1, 40), name: Domain.between(0, 14)}
        multiple = Linear(((1, "x"), (-factor, name)), "==", 0)
        return Subproblem(name, domains, frozenset("x"), (Rule(multiple),))

    idle = Subproblem("idle", {}, frozenset(), ())
    swarm = AuditedSwarm([agent("a", 5), agent("b", 7), idle], 0, FaultModel(), disclose="answer")
    swarm.run()
    assert swarm.verify().values == {"x": 35}


def test_the_chooser_holds_the_variable_only_if_all_agents_do():
    rng = random.Random(0)
    for _ in range(100):
        agents = [f"a{number}" for number in range(rng.randint(3, 6))]
        holdings = {agent: rng.sample("uvwxyz", rng.randint(0, 6)) for agent in agents}
        for name, committee in committees_of(holdings).items():
            holders = {agent for agent in agents if name in holdings[agent]}
            assert set(committee.holders) == holders
            assert len({committee.leader, committee.partner, committee.chooser}) == 3
            assert (committee.chooser in holders) == (len(holders) == len(agents))


@pytest.mark.parametrize("fault", ["two roles", "one key", "open costs", "higher level"])
def test_an_agent_refuses_a_start_that_would_unmask_it(fault):
    subproblems = holders_of_one_variable(random.Random(0), 3)
    swarm = AuditedSwarm(subproblems, 0, disclose="answer")
    swarm.run(until=5)
    start = next(
        e.message for e in swarm.traffic if (e.recipient, e.message.kind) == ("a2", "start")
    )
    committee = start.committees["x"]
    change = {
        "two roles": {"committees": {"x": committee._replace(chooser=committee.partner)}},
        "one key": {"keys": dict.fromkeys(start.keys, start.keys[committee.leader])},
        "open costs": {"is_numbered": False},
        "higher level": {"disclose": "nogoods"},
    }[fault]
    agent = Agent(subproblems[2], Settings("answer"), start.incarnation)
    with pytest.raises(MalformedMessageError):
        agent.receive(CONVENER, start.amended(**change))
    agent.receive(CONVENER, start)
