"""The convener lists each shared assignment once, whatever the network does to the messages."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from accord.broker.messages import CONVENER, Assume, MalformedMessageError
from accord.broker.simulator import FaultModel
from accord.core.algorithms.preferences.order import Order
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import AllDifferent, Clause
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule

from support.inquiries import ListingSwarm
from support.preferences import preferred_by_definition
from support.soak import sized
from support.swarms import HOSTILE, random_subproblems, subproblems_of


def rows(assignments, names):
    return sorted([each[name] for name in sorted(names)] for each in assignments)


@pytest.mark.parametrize("seed", range(sized(40, soak=1000)))
def test_the_list_matches_brute_force_and_every_nogood_is_true(seed):
    rng = random.Random(seed)
    subproblems = random_subproblems(rng, largest=300)
    swarm = ListingSwarm(
        subproblems,
        seed,
        replace(HOSTILE, loss=rng.choice([0, 0.1])),
        algorithm=rng.choice(["abt", "abt", "abt-classic"]),
        engine=rng.choice(["pumpkin", "native"]),
    )
    shared = set().union(*(each.public for each in subproblems))
    expected = {tuple(row) for row in rows(swarm.truth.solutions(), shared)}
    assert rows(swarm.listed(), shared) == sorted(map(list, expected))
    outcome = swarm.convener.outcome()
    assert outcome.is_complete if expected else outcome.status == "infeasible"


@pytest.mark.parametrize("seed", range(sized(30, soak=1000)))
def test_preferred_solutions_match_the_definition(seed):
    """Here a decision is that a variable has some value."""
    rng = random.Random(seed)
    subproblems = random_subproblems(rng, largest=70)
    switches = []
    for switch in "pqrst":
        place = rng.choice([at for at, each in enumerate(subproblems) if each.domains])
        own = subproblems[place]
        name = rng.choice([name for name in own.domains if name not in switches])
        atom = Unary(name, "==", rng.choice(list(own.domains[name]) or [0]))
        subproblems[place] = replace(
            own,
            domains={**own.domains, switch: Domain.between(0, 1)},
            public=own.public | {switch},
            rules=(*own.rules, Rule(Clause((Unary(switch, "==", 0), atom)))),
        )
        switches.append(switch)
    pairs = [pair for pair in combinations(switches, 2) if rng.random() < 0.2]
    question = {"order": Order(switches, pairs), "pbs": rng.choice(["pbs1", "pbs2"])}
    swarm = ListingSwarm(subproblems, seed, replace(HOSTILE, loss=rng.choice([0, 0.1])), question)

    def made_in(values):
        return frozenset(switch for switch in switches if values[switch])

    possible = set(map(made_in, swarm.truth.solutions()))
    expected = preferred_by_definition(switches, lambda *pair: pair in pairs, possible.__contains__)
    found = [sorted(made_in(each)) for each in swarm.listed()]
    assert sorted(found) == (sorted(map(sorted, expected)) if possible else [])
    assert swarm.convener.outcome().is_complete == bool(possible)
    known = {each.agent: set(each.public) for each in subproblems}
    for _, recipient, message in swarm.traffic:
        if message.kind == "nogood":
            known[recipient].update(message.mentions)
        elif message.kind == "assume":
            assert known[recipient].issuperset(atom[0] for atom in message.atoms)


def chain(secret_values=1):
    """In a row of four agents, neighbours differ. The last has a private variable."""
    domains = dict.fromkeys("xyz", Domain.between(0, 2))
    scopes = {"a": ("x",), "b": ("x", "y"), "c": ("y", "z"), "d": ("z", "secret")}
    rules = {agent: [Rule(AllDifferent(scope), agent)] for agent, scope in scopes.items()}
    return subproblems_of(domains | {"secret": Domain.between(5, 4 + secret_values)}, rules)


def test_the_messages_are_the_same_however_many_private_completions_there_are():
    def traffic(secret_values):
        swarm = ListingSwarm(chain(secret_values), 0, FaultModel(), floor="nogoods")
        assert len(swarm.listed()) == 12
        return [
            (sender, recipient, message.to_data() | {"key": None})
            for sender, recipient, message in swarm.traffic
        ]

    assert traffic(1) == traffic(50)


def test_no_agent_hears_of_a_variable_that_it_does_not_hold():
    subproblems = chain()
    swarm = ListingSwarm(subproblems, 0, FaultModel(), floor="nogoods")
    swarm.listed()
    held = {each.agent: each.public for each in subproblems}
    told = [each for each in swarm.traffic if each.message.kind in ("ok", "assume")]
    assert {each.message.kind for each in told} == {"ok", "assume"}
    for _, recipient, message in told:
        names = message.values if message.kind == "ok" else [atom[0] for atom in message.atoms]
        assert held[recipient].issuperset(names)


def test_an_agent_takes_no_assumption_about_a_private_variable():
    swarm = ListingSwarm(chain(), 0, FaultModel())
    swarm.listed()
    probe = Assume(epoch=swarm.convener.epoch, serial=10**6, atoms=(("secret", "==", 5),))
    with pytest.raises(MalformedMessageError, match="does not decide"):
        swarm.agents["d"].receive(CONVENER, probe)


def test_an_agent_that_falls_silent_leaves_the_list_open():
    swarm = ListingSwarm(chain(), 0, FaultModel(), floor="nogoods")
    while not swarm.convener.found:
        swarm.simulator.advance()
    swarm.simulator.detach("d")
    assert len(swarm.listed(until=30)) < 12
    swarm.convener.give_up()
    assert not swarm.convener.outcome().is_complete


def test_agents_that_will_not_refuse_values_are_asked_nothing():
    swarm = ListingSwarm(chain(), 0, FaultModel(), disclose="answer")
    assert len(swarm.listed()) == 1
    outcome = swarm.convener.outcome()
    assert (outcome.is_complete, outcome.disclosed) == (False, "answer")
    assert "--disclose nogoods" in outcome.reason
