import random
from collections import Counter

import pytest

from accord.agents import local_solver
from accord.agents.protocols.abt import widening
from accord.core.outcome import Status

from support.swarms import SOAK, AuditedSwarm, random_subproblems


def audit_many(count, salt, **options):
    """Run random swarms to their verdicts, and make sure that the sample was worth running."""
    seen = Counter()
    for seed in range(count * SOAK):
        swarm = AuditedSwarm(random_subproblems(random.Random(f"{salt} {seed}")), seed, **options)
        swarm.run()
        outcome = swarm.verify()
        seen.update([outcome.status, *["minimal"] * outcome.minimal])
        assert all(agent.verdict for agent in swarm.agents.values())
        seen.update(envelope.message.kind for envelope in swarm.traffic)
    assert min(seen[Status.SOLVED], seen[Status.INFEASIBLE]) > count / 10
    assert seen["nogood"] > count / 5
    return seen


@pytest.mark.parametrize("engine", ["pumpkin", "native"])
@pytest.mark.parametrize(
    ("algorithm", "disclose"), [("abt", "domains"), ("abt", "nogoods"), ("abt-classic", "domains")]
)
@pytest.mark.usefixtures("breakout_first")
def test_swarms_agree_with_brute_force_under_hostile_delivery(engine, algorithm, disclose):
    options = {"engine": engine, "algorithm": algorithm, "disclose": disclose}
    seen = audit_many(30, str(options), **options)
    discloses = algorithm == "abt" and disclose == "domains"
    assert {seen[kind] > 0 for kind in ("prune", "ask", "quote", "move")} == {discloses}
    assert discloses or seen["add-link"] > 0


@pytest.mark.parametrize("disclose", ["domains", "nogoods"])
def test_a_conflict_is_made_minimal(disclose):
    seen = audit_many(30, "conflicts", disclose=disclose, explain=3000)
    assert seen["minimal"] == seen[Status.INFEASIBLE]


@pytest.mark.parametrize("engine", ["pumpkin", "native"])
def test_widening_by_bounds_is_sound_too(engine, monkeypatch):
    monkeypatch.setattr(widening, "_SMALL_DOMAIN", 2)
    audit_many(30, f"bounds {engine}", engine=engine, disclose="nogoods")


def test_forgetting_nogoods_costs_no_verdict(monkeypatch):
    monkeypatch.setattr(local_solver, "NOGOOD_LIMIT", 2)
    audit_many(30, "forgetting", disclose="nogoods")


def test_a_seed_replays_the_same_conversation():
    def conversation(seed):
        swarm = AuditedSwarm(random_subproblems(random.Random(5)), seed)
        swarm.run()
        return [(sender, to, message.payload) for sender, to, message in swarm.traffic]

    assert conversation(1) == conversation(1) != conversation(2)
