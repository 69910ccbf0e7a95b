"""Preference-based search over start times, whose preferred solutions are the active schedules.

A start is preferred to later starts of the same activity, and to any start from its end on. So the
decisions need no list: the best are the offers that begin before any offer ends. An offer that has
left the start's domain is a query, and its step is postponed until a placed step takes its room.
PBS1 is then the schedule-or-postpone method, and PBS2 adds the checks of `rivals`.

The network also holds the deadlines and the makespan to beat. What it prunes is in no schedule
that is wanted, so an offer that it removes becomes a query without a choice.
"""

from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from accord.core.algorithms.preferences.activities import Activity
from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.project import Partial, Project, Step, UnaryPropagators
from accord.core.algorithms.preferences.rivals import resumptions, rivals
from accord.core.solver.store import ConflictError


class Schedule(NamedTuple):
    starts: dict[str, int]
    makespan: int


def preferred_schedules(
    activities: Mapping[str, Activity],
    capacities: Mapping[str, int] | None = None,
    *,
    counterarguments: bool = True,
    improving: bool = False,
    unary: UnaryPropagators | None = None,
    effort: Effort | None = None,
) -> Iterator[Schedule]:
    """Each preferred schedule that meets the deadlines, once. A capacity is 1 unless given.

    If `improving`, only those shorter than all before: the last is optimal, unless cut off.
    """
    search = _Search(Project(activities, capacities or {}, unary), counterarguments)
    return search.schedules(improving, effort or Effort())


class _Choice(NamedTuple):
    level: int
    partial: Partial
    step: Step


class _Search:
    def __init__(self, project: Project, counterarguments: bool) -> None:
        self._project = project
        self._store = project.network.store
        self._counterarguments = counterarguments
        self._longest = project.horizon
        self._choices: list[_Choice] = []

    def schedules(self, improving: bool, effort: Effort) -> Iterator[Schedule]:
        if self._project.network.refuted:
            return
        partial, postponed = self._project.nothing_placed(), None
        while True:
            if schedule := self._dive(partial, postponed):
                if improving:
                    self._longest = schedule.makespan - 1
                yield schedule
            if not self._choices or not effort.backtrack():
                return
            level, partial, postponed = self._choices.pop()
            self._store.backtrack(level)

    def _dive(self, partial: Partial, postponed: Step | None) -> Schedule | None:
        """Postpone one step, then place others down to a schedule or a dead end."""
        store = self._store
        try:
            store.require(self._project.makespan.at_most(self._longest), ())
            if postponed:
                store.forbid(postponed.start.equal_to(partial.offers[postponed]), ())
            self._settle(partial)
            while partial.offers:
                step = self._decide(partial)
                partial = partial.placing(step)
                self._settle(partial)
        except ConflictError:
            return None
        starts = {step.name: start for step, start in partial.placed.items()}
        return Schedule(starts, self._project.makespan.min)

    def _settle(self, partial: Partial) -> None:
        """Propagate, and in PBS2 delay each postponed step until a rival could have ended."""
        store = self._store
        store.propagate(inf)
        while self._counterarguments:
            starts = resumptions(partial)
            if starts is None:
                raise ConflictError(())
            for step, start in starts.items():
                store.require(step.start.at_least(start), ())
            if store.is_settled:
                return
            store.propagate(inf)

    def _decide(self, partial: Partial) -> Step:
        """Fix a step at its offer, with a choice only if no best offer is certain."""
        offers = partial.offers
        first_end = min(offer + step.duration for step, offer in offers.items())
        best = [step for step, offer in offers.items() if step.start.min == offer < first_end]
        if not best:
            raise ConflictError(())
        for step in best:
            if step.start.size == 1 or (self._counterarguments and not any(rivals(step, partial))):
                self._store.require(step.start.equal_to(offers[step]), ())
                return step
        step = min(best, key=lambda each: (offers[each], each.start.max + each.duration))
        self._choices.append(_Choice(self._store.level, partial, step))
        self._store.decide(step.start.equal_to(offers[step]))
        return step
