"""Clauses over single variables, held as nogoods and propagated by two watched facts.

Invariant, whenever the store is settled: if one watched fact is true, the other is false. It
survives backtracking, so nothing here is ever undone.
"""

from __future__ import annotations

from collections.abc import Iterable

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, Variable, is_false, is_true, within
from accord.core.solver.store import ConflictError, Propagator, Store


class WatchedNogood:
    """Facts, one per variable, that are never all true. The first two are watched."""

    __slots__ = ("facts",)

    def __init__(self, facts: list[Fact]) -> None:
        self.facts = facts


class Nogoods:
    """All the nogoods of one store."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._watchlists: dict[Variable, _Watchlist] = {}

    def add(self, facts: Iterable[Fact]) -> None:
        """At the root, state that the facts are never all true."""
        merged: dict[Variable, Domain] = {}
        for variable, values in facts:
            merged[variable] = merged[variable] & values if variable in merged else values
        if any(map(is_false, merged.items())):
            return
        undecided = [fact for fact in merged.items() if not is_true(fact)]
        if not undecided:
            raise ConflictError(list(merged.items()))
        self.learn(undecided)

    def learn(self, facts: list[Fact]) -> WatchedNogood | None:
        """Add a nogood whose first two facts are the last to be true. A single fact needs none."""
        first, *others = facts
        if all(map(is_true, others)):
            self._store.forbid(first, others)
        if not others:
            return None
        nogood = WatchedNogood(facts)
        for fact in facts[:2]:
            self.watch(fact, nogood)
        return nogood

    def forget(self, nogood: WatchedNogood) -> None:
        for variable, values in nogood.facts[:2]:
            self._watchlists[variable].drop(values, nogood)

    def watch(self, fact: Fact, nogood: WatchedNogood) -> None:
        variable, values = fact
        if variable not in self._watchlists:
            self._watchlists[variable] = _Watchlist(variable, self)
            self._store.attach(self._watchlists[variable])
        self._watchlists[variable].watchers.setdefault(values, {})[nogood] = None


class _Watchlist(Propagator):
    """The nogoods that watch one variable, grouped so that equal facts are tested once."""

    eager = True  # or forward checking would meet again the dead ends that it has learned

    def __init__(self, variable: Variable, nogoods: Nogoods) -> None:
        self.scope = (variable,)
        self.watchers: dict[Domain, dict[WatchedNogood, None]] = {}
        self._nogoods = nogoods

    def drop(self, values: Domain, nogood: WatchedNogood) -> None:
        group = self.watchers[values]
        del group[nogood]
        if not group:
            del self.watchers[values]

    def propagate(self, store: Store) -> None:
        domain = self.scope[0].domain
        woken = [
            nogood
            for values, group in self.watchers.items()
            if within(domain, values)
            for nogood in group
        ]
        for nogood in woken:
            self._visit(nogood, store)

    def _visit(self, nogood: WatchedNogood, store: Store) -> None:
        facts = nogood.facts
        if facts[0][0] is self.scope[0]:
            facts[0], facts[1] = facts[1], facts[0]
        if is_false(facts[0]):
            return
        for place in range(2, len(facts)):
            if not is_true(facts[place]):
                self.drop(facts[1][1], nogood)
                facts[1], facts[place] = facts[place], facts[1]
                self._nogoods.watch(facts[1], nogood)
                return
        store.forbid(facts[0], facts[1:])
