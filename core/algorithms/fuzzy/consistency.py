"""Fuzzy arc consistency, for any arity, with the deletion threshold.

Each value carries a degree that no assignment using it can exceed. Revision lowers that degree to
the best that a constraint can offer it, given the degrees of the other variables' values. A value
that sinks to the threshold is deleted: the minimum can only fall, so it is in nothing better.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from operator import getitem

from accord.core.algorithms.fuzzy.problem import FuzzyConstraint, FuzzyProblem
from accord.core.primitives.atoms import Values

Degrees = Mapping[str, Mapping[int, int]]
"""For each variable, the values that are left and their degrees. Never changed once returned."""

Arc = tuple[int, str]
"""The number of a constraint, and the variable to revise against it."""


Watch = Callable[[], None]


def ceiling(degrees: Degrees) -> int:
    """The paper's beta: no assignment of these values is better. 0 if there are no variables."""
    return min((max(values.values()) for values in degrees.values()), default=0)


class FuzzyNetwork:
    """A problem under search. It counts the constraint checks, one for each row looked up.

    It calls `watch` all the time, which may raise an error to end the search.
    """

    def __init__(self, problem: FuzzyProblem, watch: Watch | None = None) -> None:
        self.problem, self.watch = problem, watch or (lambda: None)
        self.checks = 0
        self._on: dict[str, list[int]] = {name: [] for name in problem.domains}
        for number, constraint in enumerate(problem.constraints):
            for name in constraint.scope:
                self._on[name].append(number)

    def constraints_on(self, name: str) -> list[FuzzyConstraint]:
        return [self.problem.constraints[number] for number in self._on[name]]

    def check(self, constraint: FuzzyConstraint, values: Values) -> int:
        self.watch()
        self.checks += 1
        return constraint.degree(tuple(values[name] for name in constraint.scope))

    def consistency(self, constraints: Iterable[FuzzyConstraint], values: Values) -> int:
        """The least degree among those of the constraints whose variables all have values."""
        decided = (each for each in constraints if all(name in values for name in each.scope))
        return min((self.check(each, values) for each in decided), default=self.problem.scale.top)

    def arc_consistent(self, threshold: int) -> Degrees | None:
        """The fixpoint from the whole domains, or None if a variable loses all its values."""
        constraints = self.problem.constraints
        constant = self.consistency(constraints, {})
        if constant <= threshold or not all(self.problem.domains.values()):
            return None
        degrees = {
            name: dict.fromkeys(domain, constant) for name, domain in self.problem.domains.items()
        }
        # Narrow constraints go first: what they delete shortens the products of the wide ones.
        numbers = sorted(range(len(constraints)), key=lambda n: len(constraints[n].scope))
        arcs = [(number, name) for number in numbers for name in constraints[number].scope]
        return self._propagate(degrees, arcs, threshold)

    def fix(self, degrees: Degrees, name: str, value: int, threshold: int) -> Degrees | None:
        """The fixpoint once `name` is `value`, from a fixpoint at this threshold or a lower one."""
        # A value at or below the threshold supports none above it, so its loss wakes no arc.
        left = {
            other: {each: degree for each, degree in values.items() if degree > threshold}
            for other, values in {**degrees, name: {value: degrees[name][value]}}.items()
        }
        if not all(left.values()):
            return None
        arcs = self._arcs_towards(name) if len(degrees[name]) > 1 else []
        return self._propagate(left, arcs, threshold)

    def _propagate(
        self, degrees: dict[str, dict[int, int]], arcs: list[Arc], threshold: int
    ) -> Degrees | None:
        queue, waiting = deque(arcs), set(arcs)
        while queue:
            number, name = arc = queue.popleft()
            waiting.remove(arc)
            constraint = self.problem.constraints[number]
            revise = self._revise_nogood if constraint.forbidden else self._revise
            revised = revise(constraint, name, degrees, threshold)
            if not revised:
                return None
            if revised != degrees[name]:
                degrees[name] = revised
                woken = [a for a in self._arcs_towards(name) if a[0] != number and a not in waiting]
                queue.extend(woken)
                waiting.update(woken)
        return degrees

    def _arcs_towards(self, name: str) -> list[Arc]:
        """The arcs whose supports include values of `name`."""
        return [
            (number, other)
            for number in self._on[name]
            for other in self.problem.constraints[number].scope
            if other != name
        ]

    def _revise(
        self, constraint: FuzzyConstraint, name: str, degrees: Degrees, threshold: int
    ) -> dict[int, int]:
        """Each value's degree becomes that of its best row, which is as good as its worst part."""
        columns = [degrees[other] for other in constraint.scope]
        place = constraint.scope.index(name)
        revised = {}
        for value, degree in degrees[name].items():
            columns[place] = {value: degree}
            best = threshold
            for row in product(*columns):
                self.watch()
                parts = min(map(getitem, columns, row))
                if parts > best:
                    self.checks += 1
                    best = max(best, min(parts, constraint.degree(row)))
                    if best == degree:
                        break
            if best > threshold:
                revised[value] = best
        return revised

    def _revise_nogood(
        self, nogood: FuzzyConstraint, name: str, degrees: Degrees, threshold: int
    ) -> dict[int, int]:
        """A forbidden value needs another variable to take a value that is not."""
        self.watch()
        self.checks += 1
        others = dict(zip(nogood.scope, nogood.forbidden or (), strict=True))
        own, reach, escape = others.pop(name), self.problem.scale.top, 0
        for other, forbidden in others.items():
            values = degrees[other]
            reach = min(reach, max(values.values()))
            escape = max([escape, *(values[each] for each in values if each not in forbidden)])
        revised = (
            (value, min(degree, reach, escape if value in own else reach))
            for value, degree in degrees[name].items()
        )
        return {value: degree for value, degree in revised if degree > threshold}
