"""Random problems with one sum of costs, and a record of the dual bounds that a swarm finds."""

from dataclasses import replace
from itertools import product

from accord.agents.convener.optimiser import Optimiser
from accord.core.expressions.costs import CostTable, Penalty, Term, Tier
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Operation
from accord.core.solver.linear.prices import SCALE

from support.swarms import random_subproblems


def random_cost(rng, domains, may_be_undefined=False):
    one, other = rng.choices(list(domains), k=2)
    value, amount = rng.choice(list(domains[one])), rng.randint(-9, 20)
    scope = tuple(dict.fromkeys([one, other][: rng.randint(1, 2)]))
    rows, share = product(*(domains[name] for name in scope)), rng.choice([0.4, 1])
    divisor = Operation("+", (one, -value if may_be_undefined else 1 - domains[one].min))
    return rng.choice(
        [
            CostTable(
                scope, {r: rng.randint(-5, 30) for r in rows if rng.random() < share}, amount
            ),
            Term(Operation("*", (amount, one))),
            Term(Operation("*", (amount, Operation("in", (_list(one), _list(value), _list(2)))))),
            Term(Operation("*", (one, other))),
            Term(Operation("//", (amount, divisor))),
            Term(Operation("abs", (Operation("+", (one, Operation("neg", (other,)))),))),
            Penalty(Formula(Operation(rng.choice(["==", "<=", "!="]), (one, other))), abs(amount)),
        ]
    )


def random_sum(rng, largest=250):
    def tiers(domains):
        count = rng.randint(0, 3) if domains else 0
        return (Tier("sum", tuple(random_cost(rng, domains) for _ in range(count))),)

    return [replace(each, tiers=tiers(each.domains)) for each in random_subproblems(rng, largest)]


def recorded_duals(monkeypatch):
    """In units of cost, and before the optimiser could drop one that passes its answer."""
    duals, on_dual = [], Optimiser.on_dual

    def record(optimiser, dual):
        duals.append(dual.total / SCALE)
        on_dual(optimiser, dual)

    monkeypatch.setattr(Optimiser, "on_dual", record)
    return duals


def _list(item):
    return Operation("list", (item,))
