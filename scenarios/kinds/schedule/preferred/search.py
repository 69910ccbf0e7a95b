"""The agent's search for ever shorter preferred schedules, and what that proves.

Without alternatives, some preferred schedule is a shortest one, so a finished search is a proof.
With them it need not be, and all proofs come from a relaxation in which a choice needs no machine.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

from accord.core.algorithms.preferences.alternatives import placement_search
from accord.core.algorithms.preferences.effort import Effort
from accord.core.algorithms.preferences.project import Project
from accord.core.algorithms.preferences.start_times import StartTimeSearch
from accord.core.solver.central import in_slices
from accord.core.solver.ring import FINISHED, IMPOSSIBLE, LocalCandidate, RingEndpoint, Rounds
from accord.scenarios.kinds.schedule.preferred.shop import Choice, Shop


class PreferredSearch:
    """The `Heuristic` of the agent that holds the whole shop."""

    def __init__(self, shop: Shop, counterarguments: bool) -> None:
        self._shop, self._counterarguments, self._effort = shop, counterarguments, Effort()
        project = Project(shop.activities, shop.capacities)
        self._start_times = StartTimeSearch(project, counterarguments, effort=self._effort)
        self.candidate: LocalCandidate | None = None
        self.distance = self.lower_bound = 0

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [lambda _: in_slices(self.search())]

    @property
    def effort(self) -> Mapping[str, int]:
        return {"backtracks": self._effort.backtracks}

    def search(self) -> Iterator[None]:
        best = IMPOSSIBLE
        for chosen in self._schedules():
            if chosen is None:
                yield
                continue
            if (values := self._shop.values(chosen)) is None:
                break  # The activities keep their deadlines, so a release alone is to blame.
            is_first, best = best == IMPOSSIBLE, _makespan(values)
            self.candidate = LocalCandidate(values, {}, (best,), str(best).encode())
            if is_first:
                self.lower_bound = yield from self._least_makespan(best)
            if best <= self.lower_bound:
                break
        if not self._shop.alternatives or (best == IMPOSSIBLE and (yield from self._is_hopeless())):
            self.lower_bound = best
        self.distance = FINISHED

    def _least_makespan(self, reached: int) -> Rounds[int]:
        return max((yield from self._start_times.lower_bound(reached)), self._shop.last_release)

    def _is_hopeless(self) -> Rounds[bool]:
        """Whether even the relaxation of a shop with alternatives has no schedule."""
        for schedule in self._start_times.schedules(improving=False):
            if schedule:
                return False
            yield
        return True

    def _schedules(self) -> Iterator[dict[str, Choice] | None]:
        if not (flexible := self._shop.alternatives):
            for schedule in self._start_times.schedules(improving=True):
                yield schedule and {name: (start, 0) for name, start in schedule.starts.items()}
            return
        for placements in placement_search(flexible, self._counterarguments, True, self._effort):
            yield {
                name: (start, list(flexible[name].durations).index(machine))
                for name, machine, start, _ in placements or ()
            } or None


def _makespan(values: Mapping[str, int]) -> int:
    return max(value for name, value in values.items() if name.endswith(".end"))
