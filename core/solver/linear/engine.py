"""Finds an agent's cheapest local solution when its shared variables have prices."""

from __future__ import annotations

import heapq
import math
from collections.abc import Collection, Mapping, Sequence
from itertools import count
from time import monotonic
from typing import NamedTuple

from accord.core.primitives.domain import Domain
from accord.core.solver.linear.highs import Highs
from accord.core.solver.linear.linearisation import Linearisation, Survey
from accord.core.solver.linear.prices import SCALE, Cheapest, Prices, Pull
from accord.core.solver.linear.program import ZERO, Affine, total

_Offers = Mapping[str, Sequence[tuple[int, int] | None]]
"""For each class of each category, its least price and the value that has it, if any is allowed."""


class _Distance(NamedTuple):
    """The columns in `quantity == centre + above - below`."""

    centre: int
    above: int
    below: int


class LinearEngine:
    """Its objective is `SCALE` times the agent's cost, plus the prices of its values."""

    def __init__(
        self,
        survey: Survey,
        declared: Mapping[str, Domain],
        quantities: Collection[str],
        categories: Collection[str],
    ) -> None:
        linear = Linearisation(survey, quantities, categories)
        self._program, self._variables, self._cost = linear.program, linear.variables, linear.cost
        self._declared = declared
        self._distances = {name: self._add_distance(name) for name in quantities}
        self._members = {name: self._members_of(name) for name in categories}
        self._program.column(0, 0)  # HiGHS solves nothing without a column
        self._highs = Highs(self._program)

    def alike(self, name: str, value: int) -> Domain:
        """The values that could take this one's place in any local solution, at the same cost."""
        variable = self._variables[name]
        if variable.number is not None:
            return Domain.between(value, value)
        return variable.classes[variable.place_of(value)]

    def minimise(
        self,
        prices: Prices,
        pulls: Mapping[str, Pull],
        allowed: Mapping[str, Domain],
        seconds: float,
    ) -> Cheapest | None:
        """The best local solution that it finds in time, checked exactly. None proves nothing.

        A quantity that is `allowed` only some values gets the least of them.
        """
        offers = self._offers(prices, pulls, allowed)
        costs, spans = self._costs(self._objective(prices, offers)), list(self._program.spans)
        for name, distance in self._distances.items():
            if pull := pulls.get(name):
                spans[distance.centre] = pull.value, pull.value
                costs[distance.above] = costs[distance.below] = pull.penalty / SCALE
            if name in allowed:
                spans[distance.centre] = allowed[name].min, allowed[name].min
                spans[distance.above] = spans[distance.below] = 0, 0
        for name, own in offers.items():
            if not any(own):
                return None
            for offer, flag in zip(own, self._variables[name].flags, strict=True):
                for column in flag.terms if offer is None else ():
                    spans[column] = flag.constant, flag.constant  # `column` or `1 - column` is 0
        relaxation = self._highs.relax(costs, spans, seconds)
        guess = relaxation.point
        if relaxation.fractional is not None:
            guess = self._highs.solve(costs, spans, seconds)
        if guess is None or not self._program.admits(point := list(map(round, guess)), spans):
            return None
        values = {name: self._variables[name].value_at(point) for name in self._declared}
        for name, own in offers.items():
            if offer := own[self._variables[name].place_of(values[name])]:
                values[name] = offer[1]
        return Cheapest(values, self._cost.at(point))

    def lower_bound(self, prices: Prices, seconds: float) -> int:
        """No local solution has a lower objective. Unless time runs out, one has just this.

        It is found by branch and bound, with each node's bound derived in whole numbers.
        """
        program, objective = self._program, self._objective(prices, self._offers(prices, {}, {}))
        costs, end, order = self._costs(objective), monotonic() + seconds, count(step=-1)
        lowest, least = program.span_of(objective)
        nodes = [(lowest, next(order), program.spans)]
        while nodes and nodes[0][0] < least and (left := end - monotonic()) > 0:
            bound, _, spans = heapq.heappop(nodes)
            point, multipliers, column = self._highs.relax(costs, spans, left)
            multipliers = [each * SCALE for each in multipliers]
            if point is None and program.lower_bound(ZERO, multipliers, spans) > 0:
                continue  # that 0 is above 0 proves that the node has no solution
            bound = max(bound, program.lower_bound(objective, multipliers, spans))
            if point is None or column is None:
                least = min(least, bound)
                continue
            (low, high), at = spans[column], math.floor(point[column])
            for half in (low, min(at, high)), (max(at + 1, low), high):
                if half[0] <= half[1]:
                    child = [*spans[:column], half, *spans[column + 1 :]]
                    heapq.heappush(nodes, (bound, next(order), child))
        return min(least, nodes[0][0]) if nodes else least

    def _offers(
        self, prices: Prices, pulls: Mapping[str, Pull], allowed: Mapping[str, Domain]
    ) -> _Offers:
        offers = {}
        for name, classes in self._members.items():
            own, left = prices.get(name), allowed.get(name)
            wanted, penalty = pulls.get(name, (None, 0))
            offers[name] = [
                min(
                    [
                        ((own[at] if own else 0) - penalty * (value == wanted), value)
                        for at, value in members
                        if left is None or value in left
                    ],
                    default=None,
                )
                for members in classes
            ]
        return offers

    def _objective(self, prices: Prices, offers: _Offers) -> Affine:
        parts, constant = [(SCALE, self._cost)], 0
        for name, own in offers.items():
            flags = self._variables[name].flags
            parts += [(offer[0], flag) for offer, flag in zip(own, flags, strict=True) if offer]
        for name in self._distances:
            if name in prices and (number := self._variables[name].number):
                parts.append((prices[name][0], number))
                constant -= prices[name][0] * self._declared[name].min
        return Affine.of(parts, constant)

    def _costs(self, objective: Affine) -> list[float]:
        costs = [0.0] * len(self._program.spans)
        for column, by in objective.terms.items():
            costs[column] = by / SCALE
        return costs

    def _members_of(self, name: str) -> list[list[tuple[int, int]]]:
        """For each class, its values after their positions in the declared domain."""
        declared, classes = list(enumerate(self._declared[name])), self._variables[name].classes
        return [[(at, value) for at, value in declared if value in each] for each in classes]

    def _add_distance(self, name: str) -> _Distance:
        program, declared = self._program, self._declared[name]
        first, width = len(program.spans), declared.max - declared.min
        centre = program.column(declared.min, declared.max)
        above, below = program.column(0, width), program.column(0, width)
        number = self._variables[name].number
        assert number is not None
        program.equal(total([number, below]), total([centre, above]))
        return _Distance(first, first + 1, first + 2)
