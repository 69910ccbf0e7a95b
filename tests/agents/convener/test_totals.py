"""Masked sums and maxima against plain arithmetic."""

import random
from dataclasses import replace

import pytest

from accord.agents.agent.replies import masked_costs
from accord.agents.convener.totals import Totals
from accord.broker.messages import NO_EPOCH, Confirmation, CostRange, Epoch, Hello, Reply
from accord.broker.sealing.keyring import Keyring
from accord.core.errors import RunError
from accord.core.expressions.costs import Term, Tier
from accord.core.primitives.domain import INTEGER_LIMIT, Domain
from accord.core.solver.flat_subproblem import FlatSubproblem
from accord.core.solver.subproblem import Subproblem

from support.swarms import AuditedSwarm, random_subproblems, with_random_costs

AGGREGATES = ("sum", "max", "worst-agent")


def totals_of(costs, near=(), spoil=lambda query: query):
    """Each agent's `costs` have None in a tier in which it has no share."""
    keyrings = {agent: Keyring() for agent in costs}
    tiers = tuple(CostRange(aggregate, None) for aggregate in AGGREGATES)
    fields = {"epoch": NO_EPOCH, "incarnation": 1, "variables": (), "subjects": (), "tiers": tiers}
    hellos = {a: Hello(**fields, disclose="answer", key=k.public_key) for a, k in keyrings.items()}
    answer = dict.fromkeys(costs, Confirmation({}, (1,)))
    routine, sent = Totals(hellos, 1, print).costs(Epoch(1, 1), answer, near), []

    def reply(agent, query):
        shares = zip(AGGREGATES, costs[agent], strict=True)
        own = tuple(Tier(kind, (Term("x"),) * (cost is not None)) for kind, cost in shares)
        flat = FlatSubproblem(Subproblem(agent, {"x": Domain.of([0, 1])}, frozenset(), (), (), own))
        masked = masked_costs(query, [cost or 0 for cost in costs[agent]], flat, keyrings[agent])
        sent.append(masked)
        return Reply(epoch=query.epoch, serial=query.serial, masked=masked)

    try:
        queries = next(routine)
        while True:
            queries = routine.send({a: reply(a, spoil(query)) for a, query in queries.items()})
    except StopIteration as end:
        return end.value, sent


def test_the_totals_are_exact():
    rng = random.Random(0)
    for _ in range(60):
        size = rng.choice([3, 1000, INTEGER_LIMIT])
        choices = [None, -size, size, *(rng.randint(-size, size) for _ in range(5))]
        costs = {f"a{n}": rng.choices(choices, k=3) for n in range(rng.randint(1, 7))}
        shares = [[c for c in tier if c is not None] for tier in zip(*costs.values(), strict=True)]
        expected = (sum(shares[0]), max(shares[1], default=0), max(shares[2], default=0))
        assert totals_of(costs, near=rng.choice([(), expected, (0, size, -size)]))[0] == expected


def test_equal_costs_give_replies_without_one_number_in_common():
    _, sent = totals_of({agent: [5, 5, 5] for agent in "abc"})
    numbers = [reply[at : at + 8] for reply in sent for at in range(0, len(reply), 8)]
    assert len(set(numbers)) == len(numbers)


def test_masks_that_do_not_cancel_give_an_error_and_no_total():
    def with_a_wrong_key(query):
        partners = {agent: Keyring().public_key for agent in query.partners}
        return query.amended(partners=partners)

    with pytest.raises(RunError, match="do not cancel"):
        totals_of({agent: [5, 5, 5] for agent in "abc"}, spoil=with_a_wrong_key)


@pytest.mark.parametrize("floor", ["answer", "nogoods", "domains"])
def test_no_report_has_a_cost_at_any_level(floor):
    rng = random.Random(3)
    table = Tier("sum", ())
    subproblems = with_random_costs(rng, random_subproblems(rng, largest=250))
    subproblems = [
        replace(
            each,
            domains={**each.domains, f"fee of {each.agent}": Domain.of([70_000])},
            tiers=(*each.tiers, table._replace(costs=(Term(f"fee of {each.agent}"),))),
        )
        for each in subproblems
    ]
    swarm = AuditedSwarm(subproblems, 0, floor=floor)
    swarm.run()
    assert swarm.verify().costs[-1] == 70_000 * len(subproblems)
    reports = [envelope.message for envelope in swarm.traffic if envelope.message.kind == "report"]
    confirmed = [each for report in reports if (each := report.confirmed or report.revisions)]
    assert confirmed
    assert all(len(each.costs) == 1 and each.costs[0] < 1000 for each in confirmed)
