"""Objectives of every aggregate, in the simulator, against brute force."""

import random
from collections import Counter

import pytest

from accord.core.outcome import Status

from support.soak import SOAK, sized
from support.swarms import AuditedSwarm, random_subproblems, with_random_costs


@pytest.mark.parametrize(
    ("engine", "algorithm", "floor", "disclose"),
    [
        ("pumpkin", "abt", "answer", "domains"),
        ("pumpkin", "abt", "domains", "domains"),
        ("pumpkin", "abt", "nogoods", "nogoods"),
        ("native", "abt", "answer", "nogoods"),
        ("pumpkin", "abt-classic", "answer", "nogoods"),
    ],
)
def test_the_optimum_is_proved_and_every_bound_on_the_way_is_honest(
    engine, algorithm, floor, disclose
):
    seen = Counter()
    for seed in range(sized(12, soak=15 * SOAK)):
        rng = random.Random(f"{engine} {algorithm} {disclose} {seed}")
        subproblems = with_random_costs(rng, random_subproblems(rng, largest=250))
        swarm = AuditedSwarm(
            subproblems, seed, engine=engine, algorithm=algorithm, disclose=disclose, floor=floor
        )
        costs = {swarm.truth.costs(answer) for answer in swarm.truth.solutions()}
        while not swarm.convener.finished and swarm.simulator.now < 3600:
            swarm.run(until=swarm.simulator.now + 0.1)
            so_far = swarm.convener.outcome()
            if so_far.status == Status.SOLVED:
                assert so_far.bounds <= min(costs) <= so_far.costs in costs
                seen["anytime"] += 1
        seen[swarm.verify().status] += 1
        seen["budgets"] += any(
            e.message.kind == "start" and e.message.budgets for e in swarm.traffic
        )
    assert min(seen["anytime"], seen["budgets"], seen[Status.OPTIMAL]) >= 5
