import random
from collections import Counter

import pytest

from accord.agents import local_solver
from accord.agents.protocols.abt import widening
from accord.core.outcome import Status

from support.soak import SOAK, sized
from support.swarms import AuditedSwarm, random_subproblems


def audit_many(salt, quick=12, floor="domains", **options):
    """Run random swarms to their verdicts, and make sure that the sample was worth running."""
    seen, count = Counter(), sized(quick, soak=30 * SOAK)
    for seed in range(count):
        swarm = AuditedSwarm(
            random_subproblems(random.Random(f"{salt} {seed}")), seed, floor=floor, **options
        )
        swarm.run()
        outcome = swarm.verify()
        seen.update([outcome.status, *["minimal"] * outcome.minimal])
        assert all(agent.verdict for agent in swarm.agents.values())
        seen.update(envelope.message.kind for envelope in swarm.traffic)
    assert min(seen[Status.SOLVED], seen[Status.INFEASIBLE]) > count / 10
    assert seen["nogood"] > (0 if floor == "answer" else count / 5)
    return seen


@pytest.mark.parametrize("engine", ["pumpkin", "native"])
@pytest.mark.parametrize(
    ("algorithm", "disclose"), [("abt", "domains"), ("abt", "nogoods"), ("abt-classic", "domains")]
)
@pytest.mark.usefixtures("breakout_first")
def test_swarms_agree_with_brute_force_under_hostile_delivery(engine, algorithm, disclose):
    options = {"engine": engine, "algorithm": algorithm, "disclose": disclose}
    discloses = algorithm == "abt" and disclose == "domains"
    seen = audit_many(str(options), 12 if discloses else 30, **options)  # few swarms add a link
    assert {seen[kind] > 0 for kind in ("prune", "ask", "quote", "move")} == {discloses}
    assert discloses or seen["add-link"] > 0


@pytest.mark.parametrize("disclose", ["nogoods", "domains", "constraints"])
def test_swarms_that_climb_from_blind_choice_agree_with_brute_force(disclose):
    seen = audit_many(f"ladder {disclose}", floor="answer", disclose=disclose)
    assert min(seen[kind] for kind in ("share", "pick", "reopen")) > 0


@pytest.mark.parametrize("floor", ["answer", "nogoods", "domains"])
def test_a_conflict_is_made_minimal(floor):
    seen = audit_many("conflicts", floor=floor, explain=3000)
    assert seen["minimal"] == seen[Status.INFEASIBLE]


@pytest.mark.parametrize("engine", ["pumpkin", "native"])
def test_widening_by_bounds_is_sound_too(engine, monkeypatch):
    monkeypatch.setattr(widening, "_SMALL_DOMAIN", 2)
    audit_many(f"bounds {engine}", engine=engine, disclose="nogoods")


def test_forgetting_nogoods_costs_no_verdict(monkeypatch):
    monkeypatch.setattr(local_solver, "NOGOOD_LIMIT", 2)
    audit_many("forgetting", disclose="nogoods")


def test_a_seed_replays_the_same_conversation():
    """Keys and masks come from the system, so only their lengths are the same."""

    def conversation(seed):
        swarm = AuditedSwarm(random_subproblems(random.Random(5)), seed)
        swarm.run()
        return [
            (sender, to, message.to_data() | dict.fromkeys(secret), len(message.payload))
            for sender, to, message in swarm.traffic
        ]

    secret = {"key", "keys", "sealed"}

    assert conversation(1) == conversation(1) != conversation(2)
