"""PBS1 and PBS2, over any decisions and any strict partial order of them.

Go through the decisions in some total order that extends the preferences, and make each that is
consistent with those made so far: the result is a preferred solution. The search finds each once.
It takes a best unexplored decision, and either makes it or turns it into a query, which later
decisions must refute. No solution lies on both sides. Until a query is refuted, nothing worse than
it may be made, so a state is a dead end when all its best decisions are queries.

PBS2 also asks whether anything that may still be made could refute a decision. If not, a query is
a dead end at once, and an unexplored decision is made without a choice.

Unsatisfiable constraints give no preferred solution, although the paper's definition would give the
empty set. To bring your own consistency check, subclass `Theory`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, NamedTuple

from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.order import Decision, Order, numbers_in


class UndecidedError(Exception):
    """A theory cannot answer yet. The search pauses, and then asks again from the same state."""


class Theory(ABC, Generic[Decision]):
    """What the search must know of the constraints."""

    @abstractmethod
    def consistent(self, decisions: Sequence[Decision]) -> bool:
        """Exactly whether the decisions have a solution. All but the last are known to."""

    @abstractmethod
    def may_refute(
        self, decision: Decision, made: Sequence[Decision], others: Iterable[Decision]
    ) -> bool:
        """False only if making some of `others` next can never refute the decision.

        It is consistent with `made`, and all that is preferred to it is made or refuted.
        """

    def worthwhile(self, made: Sequence[Decision]) -> bool:
        """False to skip the solutions with these decisions. Unlike a conflict, it refutes none."""
        return True


def pbs1(
    theory: Theory[Decision], order: Order[Decision], effort: Effort | None = None
) -> Iterator[frozenset[Decision]]:
    """Each preferred solution once; none if the constraints have no solution."""
    return (each for each in pausing(theory, order, False, effort) if each is not None)


def pbs2(
    theory: Theory[Decision], order: Order[Decision], effort: Effort | None = None
) -> Iterator[frozenset[Decision]]:
    """The solutions of `pbs1`, found with counterargument checks."""
    return (each for each in pausing(theory, order, True, effort) if each is not None)


def pausing(
    theory: Theory[Decision], order: Order[Decision], counterarguments: bool, effort: Effort | None
) -> Iterator[frozenset[Decision] | None]:
    """Either search, with None at each state, so that the caller can do other work."""
    return _Search(theory, order, counterarguments).solutions(effort or Effort())


class _State(NamedTuple):
    """The paper's A, Q and U."""

    made: tuple[int, ...]
    queries: int
    unexplored: int

    def making(self, number: int) -> "_State":
        return _State((*self.made, number), self.queries, self.unexplored ^ 1 << number)

    def querying(self, number: int) -> "_State":
        return _State(self.made, self.queries | 1 << number, self.unexplored ^ 1 << number)


class _Search(Generic[Decision]):
    def __init__(
        self, theory: Theory[Decision], order: Order[Decision], counterarguments: bool
    ) -> None:
        self._theory = theory
        self._order = order
        self._counterarguments = counterarguments

    def solutions(self, effort: Effort) -> Iterator[frozenset[Decision] | None]:
        if not self._theory.consistent(()):
            return
        pending: list[_State] = []
        yield from self._dive(_State((), 0, (1 << len(self._order.decisions)) - 1), pending)
        while pending and effort.backtrack():
            yield from self._dive(pending.pop(), pending)

    def _dive(self, state: _State, pending: list[_State]) -> Iterator[frozenset[Decision] | None]:
        """Make decisions down to a solution or a dead end, and leave the other sides `pending`."""
        decisions = self._order.decisions
        while self._theory.worthwhile(made := [decisions[number] for number in state.made]):
            yield None
            try:
                state, best = self._without_refuted(state, made)
                if not best:
                    yield frozenset(made)
                    return
                candidates = best & state.unexplored
                if not candidates or self._irrefutable(state.queries, state, made) is not None:
                    return
                number = self._irrefutable(candidates, state, made)
            except UndecidedError:
                continue
            if number is None:
                number = next(numbers_in(candidates))
                pending.append(state.querying(number))
            state = state.making(number)

    def _without_refuted(self, state: _State, made: list[Decision]) -> tuple[_State, int]:
        """Drop best decisions until all are consistent with those made, and give the best too."""
        left, consistent = state.queries | state.unexplored, 0
        while unchecked := self._order.best(left) & ~consistent:
            for number in numbers_in(unchecked):
                if self._theory.consistent([*made, self._order.decisions[number]]):
                    consistent |= 1 << number
                else:
                    left ^= 1 << number
        return _State(state.made, state.queries & left, state.unexplored & left), consistent

    def _irrefutable(self, among: int, state: _State, made: list[Decision]) -> int | None:
        """A decision that is shown to have no counterargument. PBS1 does not look for one."""
        if self._counterarguments:
            decisions = self._order.decisions
            for number in numbers_in(among):
                not_worse = state.unexplored & ~(self._order.worse[number] | 1 << number)
                others = (decisions[other] for other in numbers_in(not_worse))
                if not self._theory.may_refute(decisions[number], made, others):
                    return number
        return None
