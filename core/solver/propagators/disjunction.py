"""Constructive disjunction, for clauses that compare variables with each other."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, Variable, is_false, negated
from accord.core.solver.lower_bounds import LowerBound, Term
from accord.core.solver.store import ConflictError, Propagator, Store


class Precedence(NamedTuple):
    """`left - right <= at_most`, for two different variables."""

    left: Variable
    right: Variable
    at_most: int

    def refutation(self) -> tuple[Fact, Fact]:
        """The bounds that rule the precedence out, given that the current domains do."""
        left, right, at_most = self
        return left.at_least(right.max + at_most + 1), right.at_most(right.max)


class Disjunction(Propagator):
    """One of the facts or precedences is true.

    A variable that occurs in every atom still open keeps only the values that support one of
    them. This covers the last open atom, and makes "before or after" arc consistent.
    """

    def __init__(self, facts: Sequence[Fact], precedences: Sequence[Precedence]) -> None:
        compared = (variable for left, right, _ in precedences for variable in (left, right))
        self.scope = list(dict.fromkeys((*(variable for variable, _ in facts), *compared)))
        self._facts = facts
        self._precedences = precedences

    def propagate(self, store: Store) -> None:
        shared = self.scope
        refuted = True
        for left, right, at_most in self._precedences:
            if left.min - right.max <= at_most:
                shared = [variable for variable in (left, right) if variable in shared]
                if not shared or left.max - right.min <= at_most:
                    return
                refuted = False
        for fact in self._facts:
            if not is_false(fact):
                if fact[0] not in shared:
                    return
                shared, refuted = [fact[0]], False
        if refuted:
            raise ConflictError(self._supports(None)[1])
        for variable in shared:
            supported, because = self._supports(variable)
            store.require((variable, supported), because)

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]:
        """The bound on a variable that every open atom bounds from the same side."""
        facts = [fact for fact in self._facts if not is_false(fact)]
        because = [negated(fact) for fact in self._facts if is_false(fact)]
        still_open = []
        for precedence in self._precedences:
            if precedence.left.min - precedence.right.max <= precedence.at_most:
                still_open.append(precedence)
            else:
                because += precedence.refutation()
        for sign in 1, -1:
            ends = [(right, left) if sign > 0 else (left, right) for left, right, _ in still_open]
            if ends and len({variable for variable, _ in (*ends, *facts)}) == 1:
                alternatives = [
                    ((sign, source), -precedence.at_most)
                    for (_, source), precedence in zip(ends, still_open, strict=True)
                ]
                alternatives += [((sign, Variable("allowed", values)), 0) for _, values in facts]
                yield LowerBound((sign, ends[0][0]), alternatives, because)

    def _supports(self, variable: Variable | None) -> tuple[Domain, list[Fact]]:
        """The values that the atoms on `variable` allow, and why the clause allows no others."""
        supports, because = [], []
        for fact in self._facts:
            if fact[0] is variable:
                supports.append(fact)
            else:
                because.append(negated(fact))
        for precedence in self._precedences:
            left, right, at_most = precedence
            if left is variable:
                supports.append(left.at_most(right.max + at_most))
                because.append(right.at_most(right.max))
            elif right is variable:
                supports.append(right.at_least(left.min - at_most))
                because.append(left.at_least(left.min))
            else:
                because += precedence.refutation()
        return Domain.covering(span for _, values in supports for span in values.spans), because
