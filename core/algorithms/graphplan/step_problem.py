"""One agent's part in one step, as a fuzzy constraint problem for Flexible Local Changes.

A variable is a fact to support, and its values are the supports that the demand does not bar. Each
value has its degree, exclusions are binary constraints, and each failure further on adds a nogood.
Every plan that meets the demand gives a solution, so if there is none, the demand fails.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

from accord.core.algorithms.fuzzy.local_changes import flexible_local_changes
from accord.core.algorithms.fuzzy.problem import FuzzyConstraint, FuzzyProblem, Row, Scale
from accord.core.algorithms.fuzzy.search import Optimum
from accord.core.algorithms.graphplan.supports import Support
from accord.core.algorithms.graphplan.task import union
from accord.core.primitives.atoms import Values
from accord.core.primitives.domain import Domain

Step = dict[str, Support]

# Some tenths of a second, since a repair cannot pause, and each nogood slows the next repair.
# It is a count so that runs can be repeated.
_MOST_WORK = 200_000


class TooHardError(Exception):
    """The repairs of one problem have taken too much work. That proves nothing."""


class StepProblem:
    """A variable's name is the number of its bit, and a value is a place among its `supports`."""

    def __init__(self, supports: Mapping[int, Sequence[Support]], demand: int, top: int) -> None:
        self._all, self._demand, self._scale = supports, demand, Scale(top)
        self.work = 0
        self.viable = {
            str(variable): [each for each in own if not each.bars & demand]
            for variable, own in supports.items()
        }
        self._constraints = [*self._preferences(), *self._exclusions()]
        self._reasons: list[tuple[tuple[str, ...], int]] = []
        """The scope of each nogood, with the bits of the demand that it rests on."""

    def solve(self, names: Collection[str], start: Values) -> Optimum:
        """Repair `start`, for these variables and the constraints among them."""
        domains = {name: Domain.between(0, len(self.viable[name]) - 1) for name in names}
        among = tuple(each for each in self._constraints if domains.keys() >= set(each.scope))
        return flexible_local_changes(FuzzyProblem(self._scale, domains, among), start, self._watch)

    def step(self, values: Values) -> Step:
        """The supports that a solution needs. An action also settles the other facts it makes."""
        chosen = {name: self.viable[name][value] for name, value in values.items()}
        step, settled = {}, 0
        for name in sorted(chosen, key=lambda name: chosen[name].action is None):
            if not settled >> int(name) & 1:
                step[name], settled = chosen[name], settled | chosen[name].settles
        return step

    def forbid(self, step: Step, failure: int) -> None:
        """Rule out the supports in the step that led to the failure, and any that add the same."""
        values, unexplained = {}, failure & ~self._demand
        while unexplained:
            name = max(step, key=lambda name: (step[name].adds & unexplained).bit_count())
            part = step[name].adds & unexplained
            own = enumerate(self.viable[name])
            values[name] = frozenset(value for value, each in own if not part & ~each.adds)
            unexplained ^= part
        self._constraints.append(self._scale.nogood(values))
        self._reasons.append((tuple(values), failure & self._demand))

    def fault(self, names: Collection[str]) -> int:
        """The bits of the demand that leave these variables without a solution."""
        fault = union(1 << int(name) for name in names)
        fault |= union(bits for scope, bits in self._reasons if set(scope) <= set(names))
        for support in (each for name in names for each in self._all[int(name)]):
            fault = support.explained(self._demand, fault)
        return fault

    def _watch(self) -> None:
        self.work += 1
        if self.work > _MOST_WORK:
            raise TooHardError

    def _preferences(self) -> Iterator[FuzzyConstraint]:
        for name, own in self.viable.items():
            degrees: dict[Row, int] = {(value,): each.degree for value, each in enumerate(own)}
            if any(degree < self._scale.top for degree in degrees.values()):
                yield self._scale.preference((name,), degrees)

    def _exclusions(self) -> Iterator[FuzzyConstraint]:
        adds = {name: union(each.adds for each in own) for name, own in self.viable.items()}
        bars = {name: union(each.bars for each in own) for name, own in self.viable.items()}
        for x, y in combinations(self.viable, 2):
            if adds[x] & bars[y] or adds[y] & bars[x]:
                yield self._exclusion(x, y)

    def _exclusion(self, x: str, y: str) -> FuzzyConstraint:
        xs, ys, top = self.viable[x], self.viable[y], self._scale.top
        return FuzzyConstraint((x, y), lambda row: 0 if xs[row[0]].excludes(ys[row[1]]) else top)
