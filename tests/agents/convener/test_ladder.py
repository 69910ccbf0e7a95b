"""Who climbs, and when."""

import random
from itertools import combinations

import msgpack
import pytest

from accord.agents.agent.agent import Agent
from accord.broker.messages import CONVENER, decode
from accord.broker.simulator import FaultModel
from accord.core.outcome import Status
from accord.core.primitives.constraints import AllDifferent
from accord.core.primitives.domain import Domain
from accord.core.settings import Settings
from accord.core.solver.subproblem import Rule

from support.swarms import AuditedSwarm, random_subproblems, subproblems_of, with_random_costs
from support.wire_numbers import FIRST_KINDS

TRIANGLE = ["ab", "ac", "bc"]
TAIL = ["cd", "de", "ef", "fg", "gh"]


def colouring(edges, colours, **settings):
    """An agent for each edge."""
    domains = dict.fromkeys("".join(edges), Domain.of(range(colours)))
    rules = {edge: [Rule(AllDifferent(tuple(edge)), edge)] for edge in edges}
    return AuditedSwarm(subproblems_of(domains, rules), 0, FaultModel(), explain=100, **settings)


def with_ceiling(swarm, agent, level):
    usual, swarm._settings = swarm._settings, Settings(level, is_repeatable=True)
    swarm.start_agent(agent)
    swarm._settings = usual


def spoke_openly(swarm):
    return {e.sender for e in swarm.traffic if e.message.kind in ("ok", "nogood", "prune", "move")}


def test_a_run_that_does_not_stall_stays_at_answer():
    swarm = colouring([*TRIANGLE, *TAIL], 3, disclose="constraints")
    swarm.run()
    outcome = swarm.verify()
    assert (outcome.disclosed, outcome.climbed, spoke_openly(swarm)) == ("answer", {}, set())


def test_only_the_agents_near_a_conflict_climb_and_no_higher_than_they_need():
    swarm = colouring([*TRIANGLE, "de", "ef", "fg", "gh"], 2, disclose="constraints")
    swarm.run()
    outcome = swarm.verify()
    assert (list(outcome.conflict), outcome.minimal) == (TRIANGLE, True)
    assert outcome.climbed == dict.fromkeys(TRIANGLE, "nogoods")
    assert spoke_openly(swarm) <= set(TRIANGLE)


def test_an_agent_that_will_not_climb_does_not_hold_back_a_conflict_elsewhere():
    swarm = colouring([*TRIANGLE, *TAIL], 2)
    with_ceiling(swarm, "cd", "answer")
    swarm.run()
    assert swarm.verify().status == Status.INFEASIBLE
    assert "cd" not in spoke_openly(swarm)


def test_a_conflict_that_needs_such_an_agent_stays_unknown_and_names_it():
    swarm = colouring([*TRIANGLE, *TAIL], 2)
    with_ceiling(swarm, "ab", "answer")
    swarm.run()
    outcome = swarm.convener.outcome()
    assert outcome.status == Status.UNKNOWN
    assert ", ab could say which values they refuse" in outcome.reason
    assert "ab" not in {*spoke_openly(swarm), *outcome.climbed}


def test_no_bystander_climbs_for_a_conflict_that_needs_such_an_agent():
    swarm = colouring([*TRIANGLE, "de", "ef", "fg", "gh"], 2)
    with_ceiling(swarm, "ab", "answer")
    swarm.run()
    outcome = swarm.convener.outcome()
    assert (outcome.status, set(outcome.climbed)) == (Status.UNKNOWN, {"ac", "bc"})


def test_two_agents_have_no_third_party():
    swarm = colouring(["ab", "bc"], 2, disclose="answer")
    swarm.run()
    outcome = swarm.convener.outcome()
    assert (outcome.status, outcome.disclosed) == (Status.UNKNOWN, "answer")
    assert outcome.reason.startswith("Blind choice needs a third agent")
    swarm = colouring(["ab", "bc"], 2)
    swarm.run()
    assert swarm.verify().disclosed == "nogoods"


@pytest.mark.parametrize("after", [30, 60, 90])
def test_nobody_climbs_because_an_agent_has_gone(after):
    swarm = colouring(["".join(pair) for pair in combinations("abcd", 2)], 3)
    while len(swarm.traffic) < after:
        swarm.simulator.advance()
    swarm.simulator.detach("cd")
    swarm.run(until=60)
    assert swarm.convener.outcome().disclosed == "answer"
    assert not spoke_openly(swarm)


class FirstRelease(Agent):
    """It has no key, says all in its hello, and knows only the kinds and levels of that release."""

    def receive(self, sender, message):
        assert message.kind in FIRST_KINDS
        if message.kind == "start":
            assert message.disclose != "answer"
            assert not message.is_numbered
        super().receive(sender, message)

    def step(self, now):
        self._hello_level = "constraints"
        for envelope in super().step(now):
            fields = msgpack.unpackb(envelope.message.payload)
            if fields.get("permits") is None:
                yield envelope._replace(message=decode(msgpack.packb(fields | {"key": None})))


@pytest.mark.parametrize("seed", range(6))
def test_a_swarm_with_an_agent_of_the_first_release_works_at_its_levels(seed):
    rng = random.Random(f"mixed {seed}")
    subproblems = with_random_costs(rng, random_subproblems(rng, largest=250))
    swarm = AuditedSwarm(subproblems, seed)
    name = subproblems[0].agent
    old = FirstRelease(subproblems[0], swarm._settings, swarm.agents[name]._incarnation)
    swarm.agents[name] = old
    swarm.simulator.attach(old)
    swarm.run()
    assert swarm.verify().disclosed in ("nogoods", "domains")


def test_a_convener_of_the_first_release_gets_the_hello_that_it_needs():
    """It drops a hello at the level `answer`, and polls without naming a level."""
    rng = random.Random(1)
    subproblem = next(
        each for each in with_random_costs(rng, random_subproblems(rng)) if each.tiers[0].costs
    )
    agent = Agent(subproblem, Settings(), 1)
    [(_, _, first)] = agent.step(0)
    assert (first.disclose, first.tiers[0].span) == ("answer", None)
    agent.receive(CONVENER, decode(msgpack.packb({"version": 1, "kind": "poll", "epoch": [0, 0]})))
    [(_, _, second)] = agent.step(0)
    assert second.disclose == "domains"
    assert second.tiers[0].span
