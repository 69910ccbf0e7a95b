"""Schedulers on a sealed ring with real keys, under faults and beside an agent that cannot seal."""

import json
import random
from dataclasses import replace
from types import SimpleNamespace

import pytest

from accord.agents.agent.agent import Agent
from accord.agents.convener.convener import Convener
from accord.agents.convener.question import Question
from accord.agents.protocols.token_ring import TokenRing
from accord.broker.messages import Epoch, Ring, Token
from accord.broker.node import deliver
from accord.broker.sealing.keyring import Keyring
from accord.broker.simulator import FaultModel, Simulator
from accord.core.settings import Settings
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

from support.shops import job_shop, optimum

FAULTY = FaultModel(delay=(0.0001, 0.002), duplication=0.2, loss=0.01)


@pytest.fixture
def shop(tmp_path):
    """The subproblems of a small job shop, and its optimum."""
    document = job_shop(random.Random(2), 4, 4)
    (path := tmp_path / "shop.yaml").write_text(json.dumps(document))
    return [each.build() for each in load([path], Options()).agent_inputs()], optimum(document)


def solve(subproblems, seed=0, fault_model=None, meddle=None):
    """The outcome and the tokens. `meddle` gets the simulator and each token that is sent."""
    tokens = []

    def listen(envelope):
        if isinstance(envelope.message, Token):
            tokens.append(envelope.message)
            if meddle:
                meddle(simulator, envelope, len(tokens))

    convener = Convener(Question({each.agent: 0 for each in subproblems}, explain_seconds=0), 1)
    agents = [Agent(each, Settings(seed=seed), n) for n, each in enumerate(subproblems)]
    simulator = Simulator([convener, *agents], seed, fault_model, listen)
    while not convener.finished and simulator.now < 600 and simulator.advance():
        pass
    outcome = convener.outcome()
    return (outcome.status, *outcome.costs), outcome.values, tokens


def subjects(tokens):
    return {post.subject for token in tokens for post in token.sealed}


def pass_tokens(subproblems, hops, rng=None):
    """The candidates of a ring without a convener. With `rng`, tokens are lost and repeated."""
    names, keyrings = tuple(each.agent for each in subproblems), [Keyring() for _ in subproblems]
    epoch, rings = Epoch(1, 1), {}
    for place, (name, keyring) in enumerate(zip(names, keyrings, strict=True)):
        keyring.learn({peer: each.public_key for peer, each in zip(names, keyrings, strict=True)})
        ring = Ring(epoch, len(names), place, names[place - 1], names[(place + 1) % len(names)])
        start = SimpleNamespace(epoch=epoch, ring=ring, ring_members=names, values={})
        context = SimpleNamespace(start=start, root=subproblems[place], seed=0, keyring=keyring)
        rings[name] = TokenRing(context)
    sizes = {}
    while len(sizes) < 2 * hops:
        for name, ring in rings.items():
            for recipient, token in [*ring.step(0), *(ring.resend() if rng else ())]:
                if token.hop <= hops:
                    sizes[token.lane, token.hop] = [len(post.data) for post in token.sealed]
                    for _ in range(rng.choice([0, 1, 2]) if rng else 1):
                        rings[recipient].on_message(name, token)
    return sizes, [ring.heuristic.candidate for ring in rings.values()]


def test_loss_and_repetition_change_nothing_on_a_sealed_ring(shop):
    sizes, candidates = pass_tokens(shop[0], 200)
    assert all(candidates)
    assert pass_tokens(shop[0], 200, random.Random(0))[0] == sizes


@pytest.mark.parametrize("place", range(4))
def test_the_ring_forms_again_with_new_keys_after_a_restart(shop, place, caplog):
    subproblems, best = shop

    def restart(simulator, _, count):
        if count == 10 + 15 * place:
            simulator.attach(Agent(subproblems[place], Settings(), 99))

    verdict, _, tokens = solve(subproblems, place, FAULTY, restart)
    assert verdict == ("optimal", best)
    assert "heads and tails" in subjects(t for t in tokens if t.epoch != tokens[0].epoch)
    assert not any(each.data for token in tokens for each in token.broadcasts)
    assert "dropped" not in caplog.text


def test_a_run_repeats_from_its_seed_though_its_keys_do_not(shop):
    runs = [solve(shop[0], 1, FAULTY) for _ in range(2)]
    assert runs[0][:2] == runs[1][:2]
    first, second = ([post for token in run[2] for post in token.sealed] for run in runs)
    assert [(*p[:-1], len(p.data)) for p in first] == [(*p[:-1], len(p.data)) for p in second]
    assert {post.data for post in first}.isdisjoint(post.data for post in second)


DAMAGE = {
    "changed": lambda post: [post._replace(data=post.data[:-1] + bytes([post.data[-1] ^ 1]))],
    "cut": lambda post: [post._replace(data=b"")],
    "moved": lambda post: [post._replace(phase=post.phase + 1)],
    "repeated": lambda post: [post, post],
    "from nobody": lambda post: [post._replace(sender=9)],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_token_with_a_post_that_does_not_open_is_dropped(shop, damage, caplog):
    subproblems, best = shop
    places = {each.agent: place for place, each in enumerate(subproblems)}
    damaged = []

    def send_damaged_copy(simulator, envelope, count):
        token = envelope.message
        own = [post for post in token.sealed if post.recipient == token.hop % len(places)]
        if own and len(damaged) < 10:
            damaged.append(count)
            copy = token.amended(sealed=(*DAMAGE[damage](own[0]), *own[1:]))
            deliver(simulator._nodes[envelope.recipient], envelope._replace(message=copy))

    verdict, _, tokens = solve(subproblems, meddle=send_damaged_copy)
    assert verdict == ("optimal", best)
    assert "dropped a baton" in caplog.text
    assert len(tokens) == len(solve(subproblems)[2])


def test_one_agent_that_cannot_seal_leaves_the_ring_open(shop):
    (first, *others), best = shop
    unsealed = SimpleNamespace(heuristic=first.heuristic_factory.heuristic)
    verdict, _, tokens = solve([replace(first, heuristic_factory=unsealed), *others])
    assert verdict == ("optimal", best)
    assert tokens
    assert not subjects(tokens)
