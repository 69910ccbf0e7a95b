"""The store: domains, the trail of explained changes, and the propagators that they wake."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from enum import IntEnum
from time import monotonic
from typing import ClassVar, NamedTuple, Protocol

from accord.core.primitives.domain import Domain
from accord.core.solver.convergence import Convergence
from accord.core.solver.facts import Fact, Variable, complement, disjoint, is_true, negated, within
from accord.core.solver.lower_bounds import LowerBound, Term

# Most propagations end sooner than this, and are spared the watch for slow convergence.
_UNWATCHED_RUNS = 100


class ConflictError(Exception):
    """The `facts` are all true now, and no solution has them all."""

    def __init__(self, facts: Sequence[Fact]) -> None:
        self.facts = facts


class Priority(IntEnum):
    """A propagator runs only when those of all earlier priorities have nothing left to do."""

    FIRST = 0
    CHEAP = 1
    COSTLY = 2
    LATE = 3


class Propagator(Protocol):
    """Prunes the domains of its `scope`, and runs again after any change there, even its own.

    It must fail when its scope is fixed to values that break the constraint. Each pruning and
    failure names facts that are true at that moment and, with the constraint, imply it.
    """

    priority: ClassVar[Priority] = Priority.CHEAP
    eager: ClassVar[bool] = False
    """Whether prunings wake it even in a store that does not cascade."""

    scope: Sequence[Variable]

    def propagate(self, store: Store) -> None: ...

    def lower_bounds(self, moving: Collection[Term]) -> Iterable[LowerBound]:
        """What the constraint implies now, at least among the `moving` variables and negations."""
        return ()


class Event(NamedTuple):
    """An entry of the trail: `removed` left the domain `before`. A decision has no `because`."""

    position: int
    level: int
    variable: Variable
    before: Domain
    removed: Domain
    because: Sequence[Fact] | None


class Store:
    """The domains, with a trail by which search can explain and undo their changes.

    Each decision opens a level. Changes at level 0, the root, are final and leave no trail. If the
    store `cascades`, every pruning wakes propagators. Otherwise only decisions do, which is forward
    checking.
    """

    def __init__(self, cascades: bool = True) -> None:
        self.cascades = cascades
        self.level = 0
        self.decisions: list[Fact] = []
        self.always = Variable("always", Domain.between(1, 1)).equal_to(1)
        """The condition of whatever has none. To forbid it is to fail."""
        self._trail: list[Event] = []
        self._history: defaultdict[Variable, list[Event]] = defaultdict(list)
        self._listeners: defaultdict[Variable, dict[Propagator, None]] = defaultdict(dict)
        self._queues: list[deque[Propagator]] = [deque() for _ in Priority]
        self._queued: set[Propagator] = set()
        self._put_off: dict[int, list[Propagator]] = {}
        """By level, the propagators that were still due when the next level was opened."""
        self._runs = 0
        self._convergence: Convergence | None = None

    def forbid(self, fact: Fact, because: Sequence[Fact]) -> None:
        """Make the fact false, or raise `ConflictError` if it is true."""
        self._remove(fact, because)

    def require(self, fact: Fact, because: Sequence[Fact]) -> None:
        """Make the fact true, or raise `ConflictError` if it is false."""
        if not is_true(fact):
            self.forbid(negated(fact), because)

    def forbid_both(self, one: Fact, other: Fact, because: Sequence[Fact]) -> None:
        """If either fact is true, make the other false."""
        if is_true(one):
            self.forbid(other, [one, *because])
        elif is_true(other):
            self.forbid(one, [other, *because])

    def decide(self, fact: Fact) -> None:
        """Open a level on which the fact is true. It must not be false."""
        if self._queued:
            self._put_off[self.level] = [each for queue in self._queues for each in queue]
        self._runs, self._convergence = 0, None
        self.level += 1
        self.decisions.append(fact)
        self._remove(negated(fact), None)
        if not self.cascades:
            self._schedule(self._listeners[fact[0]])

    def backtrack(self, level: int) -> None:
        """Undo the levels above `level`."""
        if level >= self.level:
            return
        self.level = level
        del self.decisions[level:]
        while self._trail and self._trail[-1].level > level:
            event = self._trail.pop()
            self._history[event.variable].pop()
            event.variable.set_domain(event.before)
        for queue in self._queues:
            queue.clear()
        self._queued.clear()
        self._runs, self._convergence = 0, None
        if self._put_off:
            self._schedule(self._put_off.get(level, ()))
            self._put_off = {at: due for at, due in self._put_off.items() if at < level}

    def cause(self, fact: Fact) -> Event | None:
        """The event that made a true fact true; None if it is true at the root."""
        variable, values = fact
        history = self._history[variable]
        needed = bisect_left(history, True, key=lambda event: within(event.before, values))
        return history[needed - 1] if needed else None

    def narrowed(self) -> list[Variable]:
        """The variables that have lost values above the root."""
        return list(dict.fromkeys(event.variable for event in self._trail))

    def attach(self, propagator: Propagator) -> None:
        for variable in propagator.scope:
            self._listeners[variable][propagator] = None
        self._schedule((propagator,))

    def detach(self, propagator: Propagator) -> None:
        for variable in propagator.scope:
            self._listeners[variable].pop(propagator, None)

    @property
    def is_settled(self) -> bool:
        """Whether propagation has reached its fixpoint."""
        return not self._queued

    def propagate(self, deadline: float, is_patient: bool = True) -> list[Variable]:
        """Run propagators until all are done or `monotonic` passes the deadline; one at least.

        Unless it `is_patient`, it also stops at slow convergence, and returns what is moving.
        """
        first, cheap, costly, late = self._queues
        while queue := first or cheap or costly or late:
            propagator = queue.popleft()
            self._queued.remove(propagator)
            try:
                propagator.propagate(self)
            except BaseException:
                self._schedule((propagator,))  # or a user's predicate that raised would pass
                raise
            self._runs += 1
            if self._runs > _UNWATCHED_RUNS:
                self._convergence = self._convergence or Convergence(self.require, self._fail)
                if (moving := self._convergence.note_run(propagator)) and not is_patient:
                    return moving
            if monotonic() >= deadline:
                return []
        self._runs, self._convergence = 0, None
        return []

    def _fail(self, because: Sequence[Fact]) -> None:
        self.forbid(self.always, because)

    def _remove(self, fact: Fact, because: Sequence[Fact] | None) -> None:
        variable, values = fact
        before = variable.domain
        if disjoint(before, values):
            return
        after = before & complement(values)
        if not after:
            raise ConflictError([fact, *(because or ())])
        variable.set_domain(after)
        if self.level:
            event = Event(len(self._trail), self.level, variable, before, values, because)
            self._trail.append(event)
            self._history[variable].append(event)
        listeners = self._listeners[variable]
        self._schedule(listeners if self.cascades else (each for each in listeners if each.eager))

    def _schedule(self, propagators: Iterable[Propagator]) -> None:
        queued = self._queued
        for propagator in propagators:
            if propagator not in queued:
                queued.add(propagator)
                self._queues[propagator.priority].append(propagator)
