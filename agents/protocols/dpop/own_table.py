"""An agent's own table: its least cost in the first tier at each combination of shared values.

Small constraints and costs are written out, and the agent's other variables are eliminated from
them. If that would take too much room, an engine finds the least cost of each combination.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from itertools import islice, product
from math import prod

import numpy as np

from accord.agents.local_solver import LocalSolver
from accord.broker.messages import MOST_CELLS
from accord.core.algorithms.elimination import FORBIDDEN, NO_COST, Elimination, Factor
from accord.core.expressions.costs import Cost, Term
from accord.core.expressions.evaluate import UndefinedError
from accord.core.primitives.atoms import Unary, Values
from accord.core.primitives.constraints import Constraint
from accord.core.solver.engines.interface import Core, Solution

_ROWS_PER_STEP = 5_000

_Function = tuple[tuple[str, ...], Callable[[Values], int]]
Completion = Callable[[Mapping[str, int]], Values]
"""From the positions of the shared values to the local solution that has the table's cost."""


class OwnTable:
    """The table is over the `shared` variables. Those that are `cut` have one value in a case.

    Its methods are generators that often yield True, so that the agent can look at its inbox.
    """

    def __init__(self, solver: LocalSolver, shared: Sequence[str], cut: Sequence[str]) -> None:
        self._solver, self._shared, self._cut = solver, tuple(shared), cut
        subproblem = solver.subproblem
        self._domains, first = subproblem.domains, subproblem.tiers[:1]
        self._sizes = {name: len(domain) for name, domain in self._domains.items()}
        self._adds = not first or first[0].aggregate != "max"
        self._is_exempt = bool(first and first[0].aggregate != "sum" and not first[0].costs)
        self._functions = list(self._all_functions())
        self._order = self._elimination_order()
        self._factors: dict[int, tuple[list[int], Factor]] = {}

    @property
    def engine_calls(self) -> int:
        """For how many combinations an engine must find the least cost in each case."""
        return prod(self._sizes[name] for name in self._shared) if self._order is None else 0

    def work_out(self, fixed: Values) -> Generator[bool, None, tuple[Factor, Completion]]:
        by_method = self._by_engine(fixed) if self._order is None else self._by_tables(fixed)
        (scope, costs), completion = yield from by_method
        if self._is_exempt:  # an agent without costs does not count in a largest cost
            costs = np.where(costs == FORBIDDEN, FORBIDDEN, NO_COST)
        return Factor(scope, costs), completion

    def _by_tables(self, fixed: Values) -> Generator[bool, None, tuple[Factor, Completion]]:
        for number, (scope, function) in enumerate(self._functions):
            key = [fixed[name] for name in scope if name in fixed]
            if number not in self._factors or self._factors[number][0] != key:
                self._factors[number] = key, (yield from self._written_out(scope, function, fixed))
        factors = (factor for _, factor in self._factors.values())
        elimination = Elimination(factors, self._order or (), self._sizes, self._adds)

        def completion(positions: Mapping[str, int]) -> Values:
            whole = elimination.completed(positions)
            return {**fixed, **{name: self._domains[name][at] for name, at in whole.items()}}

        return elimination.table(self._shared), completion

    def _written_out(
        self, scope: tuple[str, ...], function: Callable[[Values], int], fixed: Values
    ) -> Generator[bool, None, Factor]:
        free = tuple(name for name in scope if name not in fixed)
        rows, costs = product(*(self._domains[name] for name in free)), []
        while chunk := list(islice(rows, _ROWS_PER_STEP)):
            costs += [function({**fixed, **dict(zip(free, row, strict=True))}) for row in chunk]
            self._solver.checks += len(chunk)
            if len(chunk) == _ROWS_PER_STEP:
                yield True
        return Factor(free, np.array(costs, np.int64).reshape([self._sizes[n] for n in free]))

    def _by_engine(self, fixed: Values) -> Generator[bool, None, tuple[Factor, Completion]]:
        shape, solutions = [self._sizes[name] for name in self._shared], {}
        costs = np.full(shape, FORBIDDEN, np.int64)
        cost = self._solver.flat.cost_variables.get(0)
        for positions in np.ndindex(*shape):
            pairs = zip(self._shared, positions, strict=True)
            values = {**fixed, **{name: self._domains[name][at] for name, at in pairs}}
            if found := (yield from self._cheapest(values, cost)):
                costs[positions] = found.values[cost] if cost else 0
                solutions[positions] = [found.values[name] for name in self._domains]

        def completion(positions: Mapping[str, int]) -> Values:
            row = solutions.get(tuple(positions[name] for name in self._shared), ())
            return dict(zip(self._domains, row, strict=False))

        return Factor(self._shared, costs), completion

    def _cheapest(self, values: Values, cost: str | None) -> Generator[bool, None, Solution | None]:
        """Bisects until the least cost is proved, however many slices that takes."""
        assumptions = [Unary(name, "==", value) for name, value in values.items()]
        best = yield from self._decided(assumptions)
        low = self._solver.domain(cost).min if cost else 0
        while best and cost and low < best.values[cost]:
            middle = (low + best.values[cost]) // 2
            better = yield from self._decided([*assumptions, Unary(cost, "<=", middle)])
            low, best = (low, better) if better else (middle + 1, best)
        yield True
        return best

    def _decided(self, assumptions: Sequence[Unary]) -> Generator[bool, None, Solution | None]:
        while (outcome := self._solver.solve(assumptions)) is None:
            yield True
        return None if isinstance(outcome, Core) else outcome

    def _all_functions(self) -> Iterator[_Function]:
        """The costs of later tiers count only in that they must be defined."""
        subproblem, neutral = self._solver.subproblem, 0 if self._adds else NO_COST

        def of_rule(constraint: Constraint) -> Callable[[Values], int]:
            return lambda values: neutral if constraint.holds(values) else FORBIDDEN

        def of_cost(cost: Cost, counts: bool) -> Callable[[Values], int]:
            def amount(values: Values) -> int:
                try:
                    value = cost.value(values)
                except UndefinedError:
                    return FORBIDDEN
                return value if counts else neutral

            return amount

        for constraint, _ in subproblem.rules:
            yield tuple(dict.fromkeys(constraint.scope)), of_rule(constraint)
        for number, tier in enumerate(subproblem.tiers):
            for cost in tier.costs:
                if number == 0 or isinstance(cost, Term):
                    yield tuple(dict.fromkeys(cost.scope)), of_cost(cost, counts=number == 0)

    def _elimination_order(self) -> list[str] | None:
        """Of the variables that are the agent's alone, unless some table would be too large."""
        scopes = [set(scope).difference(self._cut) for scope, _ in self._functions]
        left = [name for name in self._domains if name not in (*self._shared, *self._cut)]

        def join(name: str) -> set[str]:
            return {name}.union(*(scope for scope in scopes if name in scope))

        def cells(name: str) -> int:
            return prod(self._sizes[each] for each in join(name))

        order = []
        while left:
            left.remove(name := min(left, key=cells))
            if not 0 < cells(name) <= MOST_CELLS:
                return None
            order.append(name)
            scopes = [join(name) - {name}, *(scope for scope in scopes if name not in scope)]
        return order
