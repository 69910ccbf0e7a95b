"""Repairs an agent's last solution of its fuzzy subproblem by Flexible Local Changes.

On request it uses branch and bound instead, which the last solution guides.

It only proposes. The engine confirms each repair, and takes over when there is none, so no verdict
and no nogood rests on it. It sends nothing, and its work is left out of the count of checks that
agents do send.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain
from math import prod
from time import monotonic

from accord.core.algorithms.fuzzy.branch_and_bound import branch_and_bound
from accord.core.algorithms.fuzzy.local_changes import flexible_local_changes
from accord.core.algorithms.fuzzy.problem import FuzzyConstraint, FuzzyProblem, Row, Scale
from accord.core.choices import RepairMethod
from accord.core.expressions.costs import CostTable, Penalty
from accord.core.primitives.atoms import Values
from accord.core.primitives.constraints import Constraint
from accord.core.primitives.domain import Domain
from accord.core.solver.decomposition import pieces
from accord.core.solver.engines.interface import Solution
from accord.core.solver.subproblem import Subproblem

log = logging.getLogger(__name__)

# Fuzzy arc consistency goes through all values, and through the rows of each constraint.
_MOST_ROWS = 10_000
# One repair must not keep the agent from its inbox, nor all of them the swarm from its verdict.
_SECONDS_EACH, _SECONDS_IN_ALL = 0.2, 0.5

_TITLES = {"local-changes": "Flexible Local Changes", "branch-and-bound": "branch and bound"}


class _UnsuitedError(Exception):
    pass


class FuzzyRepair:
    """One agent's repairs from one verdict to the next. `previous` is its last answer."""

    def __init__(
        self, subproblem: Subproblem, previous: Values, method: RepairMethod = "local-changes"
    ) -> None:
        self.count, self._method = 0, method
        self._subproblem, self._last = subproblem, previous
        self._scale = _scale_of(subproblem) if previous else None
        self._seconds_left, self._deadline = _SECONDS_IN_ALL, 0.0

    @property
    def is_available(self) -> bool:
        return self._scale is not None and self._seconds_left > 0

    def repair(
        self,
        domains: Mapping[str, Domain],
        fixed: Values,
        wishes: Values,
        learned: Iterable[Constraint],
        most_cost: int,
        confirm: Callable[[Values], Solution | None],
    ) -> Solution | None:
        """Choose values from the `domains` that go with the `fixed` ones, or return None.

        It starts from the last solution, updated by the `wishes`. If that is within `most_cost` it
        stands. Otherwise it is repaired to the highest degree that the fixed values allow, or
        only as far as `most_cost` if others will see some of the values.
        """
        began, start = monotonic(), {**self._last, **wishes}
        self._deadline = began + min(_SECONDS_EACH, self._seconds_left)
        try:
            problem = self._problem(domains, fixed, learned, most_cost)
            stands = problem.is_solved_by(start)
            values: Values | None = start
            if not stands:
                solve = (
                    flexible_local_changes if self._method == "local-changes" else branch_and_bound
                )
                values = solve(problem, start, self._watch_the_time).values
        except _UnsuitedError:
            return None
        except (TimeoutError, RecursionError):
            log.debug("agent %r leaves its repairs to its engine", self._subproblem.agent)
            self._seconds_left = 0
            return None
        finally:
            self._seconds_left -= monotonic() - began
        if values is None or not (found := confirm({name: values[name] for name in domains})):
            return None
        self._last = found.values
        if not stands:
            self.count += 1
            log.debug(
                "agent %r has made a repair by %s", self._subproblem.agent, _TITLES[self._method]
            )
        return found

    def _problem(
        self,
        domains: Mapping[str, Domain],
        fixed: Values,
        learned: Iterable[Constraint],
        most_cost: int,
    ) -> FuzzyProblem:
        assert self._scale
        if sum(map(len, domains.values())) > _MOST_ROWS:
            raise _UnsuitedError
        constraints = []
        for constraint in self._constraints(self._scale, learned):
            self._watch_the_time()
            scope = tuple(name for name in constraint.scope if name not in fixed)
            if all(name in domains for name in scope):  # a nogood may name what others decide
                if prod(len(domains[name]) for name in scope) > _MOST_ROWS:
                    raise _UnsuitedError
                constraints.append(_given(constraint, fixed, scope))
        floor = min(max(self._scale.top - most_cost - 1, 0), self._scale.top)
        if not self._subproblem.public.isdisjoint(domains):
            # To propose its best values would show others what the agent prefers.
            constraints.append(FuzzyConstraint((), lambda _: floor + 1))
        return FuzzyProblem(self._scale, domains, tuple(constraints), floor)

    def _constraints(
        self, scale: Scale, learned: Iterable[Constraint]
    ) -> Iterator[FuzzyConstraint]:
        rules = (piece for rule in self._subproblem.rules for piece in pieces(rule.constraint))
        yield from map(scale.prioritised, chain(rules, learned))
        yield from map(scale.below_top, self._subproblem.tiers[0].costs)

    def _watch_the_time(self) -> None:
        if monotonic() > self._deadline:
            raise TimeoutError


def _given(constraint: FuzzyConstraint, fixed: Values, scope: tuple[str, ...]) -> FuzzyConstraint:
    """The constraint on its open variables. It remembers the rows that it has evaluated."""
    known: dict[Row, int] = {}

    def degree(row: Row) -> int:
        if row not in known:
            free = iter(row)
            whole = (fixed[name] if name in fixed else next(free) for name in constraint.scope)
            known[row] = constraint.degree(tuple(whole))
        return known[row]

    return FuzzyConstraint(scope, degree)


def _scale_of(subproblem: Subproblem) -> Scale | None:
    """A scale with room for all its costs, if it is fuzzy: the worst of some penalties counts."""
    if [tier.aggregate for tier in subproblem.tiers] != ["max"] or subproblem.stages:
        return None
    steps = []
    for cost in subproblem.tiers[0].costs:
        match cost:
            case Penalty():
                steps += [0, cost.weight]
            case CostTable():
                steps += [cost.default, *cost.costs.values()]
            case _:
                return None
    return Scale(max(steps) + 1) if steps and min(steps) >= 0 else None
