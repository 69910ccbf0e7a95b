"""Decisions that are themselves constraints, judged by the native engine."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from math import inf

from accord.core.algorithms.preferences.order import Decision
from accord.core.algorithms.preferences.search import Theory
from accord.core.errors import InputError
from accord.core.primitives.atoms import Atom, Values
from accord.core.primitives.constraints import Primitive
from accord.core.primitives.domain import Domain
from accord.core.solver.engines.interface import Solution
from accord.core.solver.engines.native import NativeEngine

_KEPT = 16
"""How many engines and solutions are kept. Neighbouring states ask much the same."""


class ConstraintTheory(Theory[Decision]):
    """Each decision stands for some atoms and constraints, which then all hold.

    Atoms are cheaper: they are assumptions, whereas each set of constraints needs its own engine.
    """

    def __init__(
        self,
        domains: Mapping[str, Domain],
        constraints: Sequence[Primitive],
        decisions: Mapping[Decision, Sequence[Atom | Primitive]],
    ) -> None:
        for rule in chain(constraints, *decisions.values()):
            if unknown := [name for name in rule.scope if name not in domains]:
                raise InputError(f"{rule} mentions {unknown[0]!r}, which has no domain")
        self._domains = domains
        self._constraints = constraints
        self._decisions = decisions
        self._engine = lru_cache(_KEPT)(self._engine_with)
        self._solutions: deque[Values] = deque(maxlen=_KEPT)

    def consistent(self, decisions: Sequence[Decision]) -> bool:
        return self.solution(decisions) is not None

    def solution(self, decisions: Iterable[Decision]) -> Values | None:
        """Values under which the constraints and the decisions hold, if there are any."""
        rules = [rule for decision in decisions for rule in self._decisions[decision]]
        for values in self._solutions:
            if all(rule.holds(values) for rule in reversed(rules)):
                return values
        engine = self._engine(tuple(rule for rule in rules if not isinstance(rule, Atom)))
        answer = engine.solve([rule for rule in rules if isinstance(rule, Atom)], inf)
        if not isinstance(answer, Solution):
            return None
        self._solutions.appendleft(answer.values)
        return answer.values

    def may_refute(
        self, decision: Decision, made: Sequence[Decision], others: Iterable[Decision]
    ) -> bool:
        """Not if the decision is consistent with all at once that could be made and bear on it."""
        possible = [other for other in others if self.consistent([*made, other])]
        linked = self._linked_to(decision, [*made, *possible])
        rivals = [other for other in possible if not linked.isdisjoint(self._scope(other))]
        return self.solution([*made, *rivals, decision]) is None

    def _linked_to(self, decision: Decision, others: Sequence[Decision]) -> set[str]:
        """The variables that a chain of constraints and `others` ties to the decision's."""
        scopes = [*(set(each.scope) for each in self._constraints), *map(self._scope, others)]
        linked = self._scope(decision)
        while reached := [scope for scope in scopes if scope & linked and scope - linked]:
            linked.update(*reached)
        return linked

    def _scope(self, decision: Decision) -> set[str]:
        return {name for rule in self._decisions[decision] for name in rule.scope}

    def _engine_with(self, decided: tuple[Primitive, ...]) -> NativeEngine:
        engine = NativeEngine()
        for name, domain in self._domains.items():
            engine.add_variable(name, domain)
        for constraint in (*self._constraints, *decided):
            engine.add(constraint)
        return engine
