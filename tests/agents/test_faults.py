"""Crashes, loss and duplication in the simulator."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from accord.core.outcome import Status
from accord.core.primitives.constraints import AllDifferent, Member
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule

from support.soak import SOAK, sized
from support.swarms import (
    HOSTILE,
    AuditedSwarm,
    BruteForce,
    SealedSwarm,
    random_subproblems,
    subproblems_of,
    with_random_costs,
)


def play_messages(swarm, count):
    """Go on for that many messages. Return whether the run is still open."""
    goal = len(swarm.traffic) + count
    while len(swarm.traffic) < goal and swarm.convener.phase in ("gathering", "working"):
        swarm.simulator.advance()
    return swarm.convener.phase in ("gathering", "working")


@pytest.mark.parametrize("batch", range(sized(1, soak=SOAK)))
@pytest.mark.parametrize(("floor", "turn"), [("answer", "choose"), ("domains", "repair")])
@pytest.mark.parametrize("new_swarm", [AuditedSwarm, SealedSwarm], ids=["open", "sealed"])
@pytest.mark.usefixtures("breakout_first")
def test_runs_with_crashes_loss_and_duplication_end_rightly(batch, floor, turn, new_swarm):
    seen, count = Counter(), sized(20 if floor == "answer" else 50, soak=100)
    for seed in range(count * batch, count * (batch + 1)):
        rng = random.Random(f"faults {seed}")
        fault_model = replace(HOSTILE, loss=rng.choice([0.02, 0.1, 0.3]))
        disclose = rng.choice(["domains", "nogoods"])
        subproblems = random_subproblems(rng, largest=250)
        subproblems = with_random_costs(rng, subproblems) if seed % 5 == 0 else subproblems
        swarm = new_swarm(
            subproblems,
            seed,
            fault_model,
            explain=rng.choice([0, 5]),
            disclose=disclose,
            floor=floor,
        )
        for _ in range(rng.randint(1, 3)):
            if not play_messages(swarm, rng.randint(5, 60)):
                break
            victim = rng.choice([*swarm.agents, swarm.convener.name])
            seen[swarm.convener.progress.activity, victim in swarm.agents] += 1
            swarm.simulator.detach(victim)
            swarm.run(until=swarm.simulator.now + rng.choice([0, 0.01, 1]))
            swarm.start_agent(victim) if victim in swarm.agents else swarm.start_convener()
        swarm.run()
        seen[swarm.verify().status] += 1
    kinds = [(turn, True), Status.SOLVED, Status.INFEASIBLE]
    kinds += [(turn, False)] if floor == "answer" else [("search", True), ("search", False)]
    assert min(seen[kind] for kind in kinds) >= 2


def triangle(*extra):
    domains = dict.fromkeys("xyz", Domain.of(range(3)))
    edges = {"a": ("x", "y"), "b": ("y", "z"), "c": ("x", "z")}
    rules = {agent: [Rule(AllDifferent(edge), agent)] for agent, edge in edges.items()}
    rules["c"] += [Rule(constraint, "extra") for constraint in extra]
    return subproblems_of(domains, rules)


def test_an_agent_that_stays_away_is_named_and_silence_is_no_success():
    swarm = AuditedSwarm(triangle(), seed=0)
    swarm.simulator.detach("b")
    swarm.run(until=60)
    assert not swarm.convener.finished
    swarm.convener.give_up()
    swarm.run()
    outcome = swarm.convener.outcome()
    assert (outcome.status, outcome.absent) == (Status.UNKNOWN, ("b",))


@pytest.mark.parametrize(("floor", "kind"), [("answer", "chosen"), ("domains", "move")])
@pytest.mark.usefixtures("breakout_first")
def test_what_was_learned_from_an_agent_falls_when_it_restarts_with_other_data(floor, kind):
    swarm = AuditedSwarm(triangle(Member("x", Domain.of([0]))), seed=0, floor=floor)
    while not any(e.message.kind == kind for e in swarm.traffic):
        assert not swarm.convener.finished
        swarm.simulator.advance()
    swarm.truth = BruteForce(triangle(Member("x", Domain.of([2]))))
    swarm.start_agent("c")
    swarm.run()
    assert swarm.verify().values["x"] == 2
