"""Conflict analysis: resolves a conflict back to its first unique implication point."""

from collections.abc import Iterable
from typing import NamedTuple

from accord.core.primitives.domain import Domain
from accord.core.solver.facts import Fact, Variable
from accord.core.solver.store import Event, Store


class Analysis(NamedTuple):
    """A learned nogood, latest fact first, with the level at which each fact became true.

    `involved` are the variables that resolution met. `mentioned` also has those of root facts.
    """

    facts: list[Fact]
    levels: list[int]
    involved: list[Variable]
    mentioned: list[Variable]


def analyse(store: Store, conflict: Iterable[Fact]) -> Analysis:
    """Resolve until one fact is left on the highest level. None is left if the root fails."""
    cut = _Cut(store, conflict)
    while True:
        events = sorted(cut.causes.values(), reverse=True)
        if len(events) < 2 or events[1].level < events[0].level:
            facts = [(event.variable, cut.values[event.variable]) for event in events]
            levels = [event.level for event in events]
            return Analysis(facts, levels, list(cut.involved), list(cut.mentioned))
        cut.resolve(events[0])


def decisions_behind(store: Store, facts: Iterable[Fact]) -> set[int]:
    """The levels whose decisions imply some true facts."""
    cut = _Cut(store, facts)
    levels = set()
    while cut.causes:
        event = max(cut.causes.values())
        if event.because is None:
            levels.add(event.level)
        cut.resolve(event)
    return levels


class _Cut:
    """True facts, one per variable, and the events that caused them. Root facts drop out."""

    def __init__(self, store: Store, facts: Iterable[Fact]) -> None:
        self._store = store
        self.values: dict[Variable, Domain] = {}
        self.causes: dict[Variable, Event] = {}
        self.involved: dict[Variable, None] = {}
        self.mentioned: dict[Variable, None] = {}
        self._include(facts)

    def resolve(self, event: Event) -> None:
        """Replace an event by its explanation: the variable may take the removed values again."""
        del self.causes[event.variable]
        widened = self.values.pop(event.variable) | event.removed
        self._include([(event.variable, widened), *(event.because or ())])

    def _include(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            self.mentioned[fact[0]] = None
            cause = self._store.cause(fact)
            if cause is None:
                continue
            variable, values = fact
            if variable in self.values:
                values &= self.values[variable]
                cause = max(cause, self.causes[variable])
            self.values[variable], self.causes[variable] = values, cause
            self.involved[variable] = None
