"""Flexible Local Changes, with arc consistency over all variables: the paper's FLCFMACft.

Variables are fixed (the paper's X1), assigned but free to change (X2), or pending (X3). Each
pending variable takes a value that suits the others if it has one. If not, it is fixed to each
value in turn, and the variables in its way become the pending ones of a sub-problem. Every nested
sub-problem fixes one more variable, so the search ends.

A sub-problem has two bounds: a degree of `alpha` or less is useless, and one above `beta` is no
better than `beta`. `beta` falls only to a degree that no solution with these fixed values exceeds,
and the assigned variables satisfy every constraint among them to `beta` at least. So once nothing
is pending at the outermost level, the assignment is optimal.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from accord.core.algorithms.fuzzy.consistency import Degrees, Watch, ceiling
from accord.core.algorithms.fuzzy.problem import FuzzyProblem
from accord.core.algorithms.fuzzy.search import Optimum, Search
from accord.core.primitives.atoms import Values


def flexible_local_changes(
    problem: FuzzyProblem, previous: Values | None = None, watch: Watch | None = None
) -> Optimum:
    """A best solution, made by repairing `previous`. That may be any assignment, or part of one.

    `watch` is called all the time, and may raise an error to end the search.
    """
    search = _LocalChanges(problem, previous, watch)
    if degrees := search.network.arc_consistent(search.threshold):
        whole = _Subproblem(frozenset(), degrees, search.threshold, ceiling(degrees))
        kept = search.without_conflicts(whole, search.previous, list(search.previous))
        if repaired := search.complete(whole, kept, [name for name in degrees if name not in kept]):
            search.offer(*repaired)
    return search.optimum()


class _Subproblem(NamedTuple):
    fixed: frozenset[str]
    degrees: Degrees
    alpha: int
    beta: int


class _Repair(NamedTuple):
    values: Values
    degree: int


class _LocalChanges(Search):
    def complete(self, sub: _Subproblem, values: Values, pending: list[str]) -> _Repair | None:
        """Assign the pending variables too, or show that the fixed ones cannot beat `alpha`."""
        while pending:
            name = self.next_variable(pending, sub.degrees, sub.fixed)
            pending.remove(name)
            repair = self._assign(sub, values, name)
            if repair is None:
                return None
            values, sub = repair.values, sub._replace(beta=repair.degree)
        return _Repair(values, sub.beta)

    def _assign(self, sub: _Subproblem, values: Values, name: str) -> _Repair | None:
        """The best way to give `name` a value: by moving nothing, unless a repair does better."""
        best, alpha = None, sub.alpha
        candidates = self.ordered_values(name, sub.degrees, sub.beta)
        hopes = {value: min(sub.beta, sub.degrees[name][value]) for value in candidates}
        constraints = self.network.constraints_on(name)
        for value in candidates:
            if hopes[value] > alpha:
                extended = {**values, name: value}
                degree = min(hopes[value], self.network.consistency(constraints, extended))
                if degree > alpha:
                    self.nodes += 1
                    best, alpha = _Repair(extended, degree), degree
        for value in candidates:
            if hopes[value] > alpha:
                self.nodes += 1
                if repair := self._make_room(sub._replace(alpha=alpha), values, name, value):
                    best, alpha = repair, repair.degree
        return best

    def _make_room(self, sub: _Subproblem, values: Values, name: str, value: int) -> _Repair | None:
        """Fix `name` to `value`, and assign again the variables that are in its way."""
        degrees = self.network.fix(sub.degrees, name, value, sub.alpha)
        if degrees is None:
            return None
        inner = _Subproblem(sub.fixed | {name}, degrees, sub.alpha, min(sub.beta, ceiling(degrees)))
        kept = self.without_conflicts(inner, {**values, name: value}, [name])
        return self.complete(inner, kept, [other for other in values if other not in kept])

    def without_conflicts(self, sub: _Subproblem, values: Values, suspects: list[str]) -> Values:
        """Unassign a few variables, so that no value and no constraint is left below `beta`.

        Only constraints on the `suspects` can be below it. Fixed variables stay: a conflict among
        them alone would have lowered `beta`.
        """
        kept = {
            name: value
            for name, value in values.items()
            if sub.degrees[name].get(value, 0) >= sub.beta
        }
        constraints = (each for name in suspects for each in self.network.constraints_on(name))
        conflicts = [
            constraint.scope
            for constraint in dict.fromkeys(constraints)
            if all(name in kept for name in constraint.scope)
            and self.network.check(constraint, kept) < sub.beta
        ]
        while conflicts:
            blame = Counter(name for scope in conflicts for name in scope if name not in sub.fixed)
            [(culprit, _)] = blame.most_common(1)
            del kept[culprit]
            conflicts = [scope for scope in conflicts if culprit not in scope]
        return kept
