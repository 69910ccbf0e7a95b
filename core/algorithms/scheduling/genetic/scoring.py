"""Scores candidate schedules for the whole swarm. Each agent works out its own costs."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from accord.core.algorithms.scheduling.layout import Integers, Layout, Schedules
from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.tree import Expression
from accord.core.primitives.domain import Domain
from accord.core.solver.ring import RingEndpoint, Rounds

_NO_COST = -(2**62)
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": lambda *operands: sum(operands),
    "*": np.multiply,
    "neg": np.negative,
    "abs": np.abs,
    "max": lambda *operands: reduce(np.maximum, operands),
    "min": lambda *operands: reduce(np.minimum, operands),
    "==": lambda left, right: 1 * (left == right),
    "!=": lambda left, right: 1 * (left != right),
}


class Scores(NamedTuple):
    """The scores of a batch of candidates, by row.

    The columns of `costs` are how far values lie outside their domains, then each tier, and then
    the sum of the squares of the resources' busy times, which only breaks ties.
    """

    costs: Integers
    makespans: Integers
    is_new: Integers

    def rows(self, chosen: Integers) -> Scores:
        return Scores(*(array[chosen] for array in self))


def score(
    ring: RingEndpoint, layout: Layout, schedules: Schedules, parents: Integers
) -> Rounds[Scores]:
    """A candidate `is_new` if any of its starts differs from those of its row in `parents`."""
    values = {name: layout.read(name, schedules) for name in layout.resource.aspects}
    nothing = np.zeros(len(parents), np.int64)
    own = [
        sum((_distance(values[name], layout.domains[name]) for name in values), nothing),
        *(nothing + _own_cost(tier, values) for tier in layout.subproblem.tiers),
        _busy_time(layout, schedules.modes) ** 2,
        schedules.ends.max(axis=1, initial=0),
        (schedules.starts != parents).any(axis=1),
    ]
    gathered = yield from ring.all_gather("costs", np.array(own, "<i8").tobytes())
    by_agent = np.frombuffer(b"".join(gathered), "<i8").reshape(ring.size, len(own), len(parents))
    sums = [
        True,
        *(tier.aggregate == "sum" for tier in layout.subproblem.tiers),
        True,
        False,
        False,
    ]
    totals = np.where(np.array(sums)[:, None], by_agent.sum(axis=0), by_agent.max(axis=0))
    return Scores(totals[:-2].T, totals[-2], totals[-1])


def _busy_time(layout: Layout, modes: Integers) -> Integers:
    own = np.arange(layout.own)
    busy: Integers = (layout.durations * (layout.demands > 0))[own, modes].sum(axis=1)
    return busy


def _distance(values: Integers, allowed: Domain) -> Integers:
    lows, highs = np.array(allowed.spans or [(-1, -1)]).T
    span = np.minimum(highs.searchsorted(values), len(highs) - 1)
    distance: Integers = np.abs(values - values.clip(lows[span], highs[span]))
    return distance


def _own_cost(tier: Tier, values: dict[str, Integers]) -> Any:
    costs = [_evaluate(cost.expression, values) for cost in tier.costs if isinstance(cost, Term)]
    if not costs:
        return 0 if tier.aggregate == "sum" else _NO_COST
    return _OPERATORS["max" if tier.aggregate == "max" else "+"](*costs)


def _evaluate(expression: Expression, values: dict[str, Integers]) -> Any:
    if isinstance(expression, int):
        return expression
    if isinstance(expression, str):
        return values[expression]
    operands = (_evaluate(operand, values) for operand in expression.operands)
    return _OPERATORS[expression.operator](*operands)
