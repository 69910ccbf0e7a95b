"""Preference-based search over start times, whose preferred solutions are the active schedules.

A start is preferred to later starts of the same activity, and to any start from its end on. So the
decisions need no list: the best are the offers that begin before any offer ends. An offer that has
left the step's window is a query, and its step is postponed until a placed step takes its room.
PBS1 is then the schedule-or-postpone method, and PBS2 adds the checks of `rivals`.

The windows also hold the deadlines and the makespan to beat. What they prune is in no schedule
that is wanted, so an offer that they remove becomes a query without a choice.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from typing import NamedTuple

from accord.core.algorithms.preferences.activities import Activity
from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.project import Partial, Project, Step
from accord.core.algorithms.preferences.resource_rules import Rule, edge_finding, not_last
from accord.core.algorithms.preferences.rivals import resumptions, rivals
from accord.core.algorithms.preferences.windows import Windows
from accord.core.solver.store import ConflictError

ALL_RULES = (edge_finding, not_last)


class Schedule(NamedTuple):
    starts: dict[str, int]
    makespan: int


def preferred_schedules(
    activities: Mapping[str, Activity],
    capacities: Mapping[str, int] | None = None,
    *,
    counterarguments: bool = True,
    improving: bool = False,
    unary: Sequence[Rule] = ALL_RULES,
    effort: Effort | None = None,
) -> Iterator[Schedule]:
    """Each preferred schedule that meets the deadlines, once. A capacity is 1 unless given.

    If `improving`, only those shorter than all before: the last is optimal, unless cut off.
    """
    search = StartTimeSearch(Project(activities, capacities or {}), counterarguments, unary, effort)
    return filter(None, search.schedules(improving))


class _State(NamedTuple):
    partial: Partial
    windows: Windows


class StartTimeSearch:
    """Its generators also yield None, often, so that a caller can pause them."""

    def __init__(
        self,
        project: Project,
        counterarguments: bool,
        unary: Sequence[Rule] = ALL_RULES,
        effort: Effort | None = None,
    ) -> None:
        self._project, self._counterarguments = project, counterarguments
        self._effort = effort or Effort()
        self._root = _State(project.nothing_placed(), Windows(project, unary))
        self._longest = project.horizon
        self._choices: list[tuple[_State, Step]] = []
        """Where a step was placed that is yet to be postponed. Each lies below those before it."""

    def schedules(self, improving: bool) -> Iterator[Schedule | None]:
        partial, windows = self._root
        if any(windows.slack(step) < 0 for step in self._project.steps):
            return
        state, postponed = _State(partial, windows.copy()), None
        while True:
            schedule = yield from self._dive(state, postponed)
            if schedule and improving:
                self._longest = schedule.makespan - 1
                yield from self._prune_choices()
            yield schedule
            if not self._choices or not self._effort.backtrack():
                return
            state, postponed = self._choices.pop()

    def lower_bound(self, makespan: int) -> Generator[None, None, int]:
        """Given some schedule's makespan, the least that propagation alone does not refute."""
        least = 0
        while least < makespan:
            middle = (least + makespan) // 2
            if (yield from self._is_refuted(self._root, middle)):
                least = middle + 1
            else:
                makespan = middle
        return least

    def _prune_choices(self) -> Iterator[None]:
        """Drop the subtree of the highest state that the new bound refutes, found by bisection.

        That is usually most of the path, and to return to each of its choices would be in vain.
        """
        kept = 0
        while kept < len(self._choices):
            middle = (kept + len(self._choices)) // 2
            if not (yield from self._is_refuted(self._choices[middle][0], self._longest)):
                kept = middle + 1
            elif self._effort.backtrack():
                del self._choices[middle:]
            else:
                return

    def _is_refuted(self, state: _State, longest: int) -> Generator[None, None, bool]:
        windows = state.windows.copy()
        try:
            windows.end_all_by(longest)
            yield from self._settle(state.partial, windows)
        except ConflictError:
            return True
        return False

    def _dive(
        self, state: _State, postponed: Step | None
    ) -> Generator[None, None, Schedule | None]:
        """Postpone one step, then place others down to a schedule or a dead end."""
        partial, windows = state
        try:
            windows.end_all_by(self._longest)
            if postponed:
                windows.start_from(postponed, partial.offers[postponed] + 1)
            yield from self._settle(partial, windows)
            while partial.offers:
                step = self._decide(partial, windows)
                windows.end_by(step, partial.offers[step] + step.duration)
                partial = partial.placing(step)
                yield from self._settle(partial, windows)
        except ConflictError:
            return None
        starts = {step.name: windows.releases[step.number] for step in self._project.steps}
        return Schedule(starts, max(windows.deadlines, default=0))

    def _settle(self, partial: Partial, windows: Windows) -> Iterator[None]:
        """Propagate, and in PBS2 delay each postponed step until a rival could have ended."""
        yield
        yield from windows.propagation()
        while self._counterarguments:
            starts = resumptions(partial, windows)
            if starts is None:
                raise ConflictError(())
            for step, start in starts.items():
                windows.start_from(step, start)
            if windows.is_settled:
                return
            yield from windows.propagation()

    def _decide(self, partial: Partial, windows: Windows) -> Step:
        """The step to place at its offer. That is a choice only if no best offer is certain."""
        offers = partial.offers
        first_end = min(offer + step.duration for step, offer in offers.items())
        best = [s for s, offer in offers.items() if windows.releases[s.number] == offer < first_end]
        if not best:
            raise ConflictError(())
        for step in best:
            if not windows.slack(step):
                return step
            if self._counterarguments and not any(rivals(step, partial, windows)):
                return step
        step = min(best, key=lambda each: (offers[each], self._rank(each, windows)))
        self._choices.append((_State(partial, windows.copy()), step))
        return step

    def _rank(self, step: Step, windows: Windows) -> float:
        """Among the best offers with the same start, the most urgent is tried first."""
        return windows.deadlines[step.number]
