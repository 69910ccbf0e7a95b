"""Scores candidate schedules for the whole swarm. Each agent works out its own costs."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from accord.core.algorithms.scheduling.exchange.channels import Channels
from accord.core.algorithms.scheduling.exchange.totals import Column
from accord.core.algorithms.scheduling.genetic.delays import excess_lags
from accord.core.algorithms.scheduling.layout import Integers, Layout, Schedules
from accord.core.expressions.costs import Term, Tier
from accord.core.expressions.tree import Expression, Operation
from accord.core.primitives.domain import Domain
from accord.core.solver.ring import Rounds

_NO_COST = -(2**62)
_SIGNIFICANT_BITS = 3
_PARTS, _LEAST_SHARE = 1024, 100
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": lambda *operands: sum(operands),
    "*": np.multiply,
    "neg": np.negative,
    "abs": np.abs,
    "max": lambda *operands: reduce(np.maximum, operands),
    "min": lambda *operands: reduce(np.minimum, operands),
    "if": np.where,
    ">": np.greater,
    "==": lambda left, right: 1 * (left == right),
    "!=": lambda left, right: 1 * (left != right),
}


class Scores(NamedTuple):
    """The scores of a batch of candidates, by row.

    The columns of `costs` are how far values lie outside their domains and lags beyond their
    limits, then each tier, and then a guide that breaks ties. That is the sum of the squares of the
    resources' busy times or, with greatest lags, the sum of all ends.

    Candidates survive by their `fitness`. It differs from the costs only for a number of late jobs,
    which few changes move. There the guide is that number smoothed, and takes its place.
    """

    costs: Integers
    makespans: Integers
    is_new: Integers
    fitness: Integers


class Scoring:
    """Makes the table of totals for a batch of candidates, and reads it."""

    def __init__(self, channels: Channels, layout: Layout, is_makespan: bool) -> None:
        self._totals, self._layout = channels.totals, layout
        self._is_sealed = channels.ring.masks is not None
        # A secret maximum is dear, so the makespan is not found twice.
        self._is_tier_makespan = is_makespan and self._is_sealed
        self.columns = [
            Column(True),
            *(Column(tier.aggregate == "sum", not is_makespan) for tier in layout.subproblem.tiers),
            Column(True, is_shifted=True),
            Column(self._is_tier_makespan),
            Column(True),
        ]

    def score(self, schedules: Schedules, parents: Schedules) -> Rounds[Integers]:
        """A candidate `is_new` if its starts or omissions differ from its row in `parents`."""
        layout, nothing = self._layout, np.zeros(len(schedules.starts), np.int64)
        values = {name: layout.read(name, schedules) for name in layout.resource.aspects}
        last_ends = schedules.ends[:, : layout.own].max(axis=1, initial=0)
        if self._is_sealed:
            # An exact makespan is the end of some job, and with its lateness gives its due date.
            last_ends = nothing if self._is_tier_makespan else _rounded_up(last_ends)
        excess = excess_lags(layout, schedules) if layout.resource.has_max_lags else nothing
        own = [
            sum((_distance(values[name], layout.domains[name]) for name in values), excess),
            *(nothing + _own_cost(tier, values) for tier in layout.subproblem.tiers),
            nothing + _guide(layout, schedules, values),
            last_ends,
            (schedules.starts != parents.starts)[:, : layout.own].any(axis=1)
            | (schedules.omissions != parents.omissions)[:, : layout.own].any(axis=1),
        ]
        return self._totals.combine(np.array(own, np.int64).T, self.columns)

    def read(self, totals: Integers) -> Scores:
        makespans = totals[:, 1 if self._is_tier_makespan else -2]
        costs = fitness = totals[:, :-2]
        if self._layout.resource.counts_late_jobs:
            fitness = np.delete(costs, -2, axis=1)
        return Scores(costs, np.maximum(makespans, 0), totals[:, -1], fitness)


def _rounded_up(times: Integers) -> Integers:
    dropped = np.maximum(np.frexp(times)[1] - _SIGNIFICANT_BITS, 0)
    rounded: Integers = -(-times >> dropped << dropped)
    return rounded


def _guide(layout: Layout, schedules: Schedules, values: dict[str, Integers]) -> Any:
    if layout.resource.counts_late_jobs:
        costs = layout.subproblem.tiers[-1].costs
        return sum(_smoothed(cost.expression, values) for cost in costs if isinstance(cost, Term))
    if layout.resource.has_max_lags:
        return schedules.ends[:, : layout.own].sum(axis=1)
    return _busy_time(layout, schedules.modes) ** 2


def _smoothed(cost: Expression, values: dict[str, Integers]) -> Any:
    """In `_PARTS` of a unit. A late job costs a share of its weight that grows with its delay."""
    match cost:
        case Operation("if", (Operation(">", (end, int(due))), int(weight), 0)):
            delay = np.maximum(_evaluate(end, values) - due, 0)
            share = _PARTS * delay // (delay + due // 4 + 1)
            return weight * (delay > 0) * (_LEAST_SHARE + share * (_PARTS - _LEAST_SHARE) // _PARTS)
    return _PARTS * _evaluate(cost, values)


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
