"""Detects slow convergence: propagators that move wide bounds a little, again and again.

`start + length < end` with `end + 1 < start` would take as many steps as the domains have values.

Propagation then jumps to where the cycle ends.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Protocol

from accord.core.primitives.domain import WIDE
from accord.core.solver.facts import Fact, Variable
from accord.core.solver.lower_bounds import (
    LowerBound,
    Term,
    at_least,
    current_bound,
    direction,
    in_order,
    leap,
    least,
)

_FIRST_REPEATS = 4
_PATIENT_REPEATS = 32
_MOST_UNITS = 3


class BoundSource(Protocol):
    """What the watch needs of a propagator."""

    scope: Sequence[Variable]

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]: ...


class Convergence:
    """Watches one propagation, and looks closer whenever a propagator's runs have doubled.

    It acts on the store by `require`, which makes a fact true, and by `fail`, which raises a
    conflict. Both take the facts that explain the step.
    """

    def __init__(
        self,
        require: Callable[[Fact, Sequence[Fact]], None],
        fail: Callable[[Sequence[Fact]], None],
    ) -> None:
        self._require, self._fail = require, fail
        self._runs: Counter[BoundSource] = Counter()
        self._repeats = _FIRST_REPEATS
        self._last_seen: dict[Term, int] = {}

    def note_run(self, propagator: BoundSource) -> list[Variable]:
        """Count a run. Returns the variables that have long been moving with no short cut."""
        self._runs[propagator] += 1
        if self._runs[propagator] < self._repeats:
            return []
        wide = (each for ran in self._runs for each in ran.scope if each.size > WIDE)
        seen = {(sign, each): least((sign, each)) for each in wide for sign in (1, -1)}
        moving = {t: None for t, value in seen.items() if value > self._last_seen.get(t, value)}
        has_leapt = bool(moving) and self._cut_short(moving)
        self._runs.clear()
        self._last_seen = {term: least(term) for term in seen}
        if has_leapt:
            return []
        self._repeats *= 2
        # Shortest paths, which are worth waiting for, take one pass for each variable at most.
        is_slow = self._repeats > _PATIENT_REPEATS + 2 * len(moving)
        return [variable for _, variable in moving] if is_slow else []

    def _cut_short(self, moving: dict[Term, None]) -> bool:
        """Apply chains of bounds in order, and leap to where a cycle of them ends.

        Returns whether the leap removed many values.
        """
        bounds = [
            bound
            for propagator in self._runs
            for bound in propagator.lower_bounds(moving)
            if direction(bound.target) in moving
        ]
        # A cycle may lead from seconds to hours and back, as `a // 3600 < b // 3600` does.
        units = sorted({abs(bound.target[0]) for bound in bounds} - {1})[:_MOST_UNITS]
        bounds += [each.times(unit) for each in bounds for unit in units]
        chains, cycles = in_order(bounds)
        for bound in chains:
            value = min(least(source) + lag for source, lag in bound.alternatives)
            because = [*bound.because, *map(current_bound, bound.sources)]
            self._require(at_least(bound.target, value), because)
        if not (found := leap(cycles)):
            return False
        if not found.implies:
            self._fail(found.because)
        variable = found.implies[0][0]
        size = variable.size
        for fact in found.implies:
            self._require(fact, found.because)
        return size - variable.size > WIDE
