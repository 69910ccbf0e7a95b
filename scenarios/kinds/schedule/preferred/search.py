"""The searches for ever shorter preferred schedules and for all of them, and what they prove.

Without alternatives, some preferred schedule is a shortest one, so a finished search is a proof.
With them it need not be, and all proofs come from a relaxation in which a choice needs no machine.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from accord.core.algorithms.preferences.alternatives import placement_search
from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.project import Project
from accord.core.algorithms.preferences.start_times import StartTimeSearch
from accord.core.outcome import NO_EFFORT, Outcome, Status
from accord.core.primitives.atoms import Values
from accord.core.solver.central import in_slices
from accord.core.solver.ring import FINISHED, IMPOSSIBLE, LocalCandidate, RingEndpoint, Rounds
from accord.scenarios.kinds.schedule.preferred.shop import Choice, Shop

UNPROVED = (
    "All preferred schedules were searched, but with alternative machines they may leave out the"
    " shortest."
)


class _ShopSearch:
    def __init__(self, shop: Shop, counterarguments: bool) -> None:
        self._shop, self._counterarguments, self._effort = shop, counterarguments, Effort()
        project = Project(shop.activities, shop.capacities)
        self._start_times = StartTimeSearch(project, counterarguments, effort=self._effort)

    @property
    def effort(self) -> Mapping[str, int]:
        return {"backtracks": self._effort.backtracks}

    def _schedules(self, improving: bool) -> Iterator[Values | None]:
        for chosen in self._choices(improving):
            if chosen is None:
                yield None
            elif values := self._shop.values(chosen):
                yield values
            else:
                return  # The activities keep their deadlines, so a release alone is to blame.

    def _choices(self, improving: bool) -> Iterator[dict[str, Choice] | None]:
        if not (flexible := self._shop.alternatives):
            for schedule in self._start_times.schedules(improving):
                yield schedule and {name: (start, 0) for name, start in schedule.starts.items()}
            return
        for found in placement_search(flexible, self._counterarguments, improving, self._effort):
            yield {
                name: (start, list(flexible[name].durations).index(machine))
                for name, machine, start, _ in found or ()
            } or None

    def _is_infeasible(self) -> Rounds[bool]:
        """Whether it is proved that there is no schedule, given that there is no preferred one."""
        for schedule in self._start_times.schedules(False) if self._shop.alternatives else ():
            if schedule:
                return False
            yield
        return True


class PreferredSearch(_ShopSearch):
    """The `Heuristic` of the agent that holds the whole shop."""

    candidate: LocalCandidate | None = None
    distance = lower_bound = 0

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [lambda _: in_slices(self.search())]

    def search(self) -> Iterator[None]:
        best = IMPOSSIBLE
        for values in self._schedules(improving=True):
            if values is None:
                yield
                continue
            is_first, best = self.candidate is None, _makespan(values)
            self.candidate = LocalCandidate(values, {}, (best,), str(best).encode())
            if is_first:
                least = yield from self._start_times.lower_bound(best)
                self.lower_bound = max(least, self._shop.last_release)
            if best <= self.lower_bound:
                break
        if self.candidate and not self._shop.alternatives:
            self.lower_bound = best
        elif not self.candidate and (yield from self._is_infeasible()):
            self.lower_bound = IMPOSSIBLE
        self.distance = FINISHED


class PreferredList(_ShopSearch):
    """The `CentralList` of a shop."""

    _outcome = Outcome(Status.UNKNOWN)

    def solutions(self) -> Iterator[Values | None]:
        for values in self._schedules(improving=False):
            if values:
                self._outcome = Outcome(Status.SOLVED)
            yield values
        if self._outcome.status.has_answer:
            self._outcome = Outcome(Status.SOLVED, is_complete=True)
        elif (yield from self._is_infeasible()):
            conflict = self._shop.deadlines
            self._outcome = Outcome(
                Status.INFEASIBLE, conflict=conflict, minimal=len(conflict) == 1
            )
        else:
            self._outcome = Outcome(Status.UNKNOWN, reason=UNPROVED)

    def outcome(self) -> Outcome:
        return replace(self._outcome, effort={**NO_EFFORT, **self.effort})


def _makespan(values: Values) -> int:
    return max(value for name, value in values.items() if name.endswith(".end"))
