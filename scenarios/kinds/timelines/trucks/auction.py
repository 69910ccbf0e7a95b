"""The trucks bid for one package after another, for a first plan that the stages may then beat.

A bid is the time by which a truck could deliver what it has won so far, and this too. With a clock,
which every drive moves on for all, the packages go together to one truck.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from accord.core.primitives.atoms import Values
from accord.core.solver.ring import (
    FINISHED,
    IMPOSSIBLE,
    LocalCandidate,
    RingEndpoint,
    Rounds,
    lower_bound_of,
)
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.timelines.trucks.problem import Package, Truck
from accord.scenarios.kinds.timelines.trucks.search import ActionWriter, TruckSearch

_BID_BYTES = 4


class Auction:
    """A `HeuristicFactory` and its `Heuristic`, for one agent's trucks. It proves nothing."""

    lower_bound = None

    def __init__(self, writer: ActionWriter, trucks: Sequence[Truck]) -> None:
        self._writer, self._trucks = writer, trucks
        self.distance = len(writer.problem.packages)
        self.candidate: LocalCandidate | None = None

    def heuristic(self, subproblem: Subproblem, previous: Values, seed: int) -> Auction:
        return Auction(self._writer, self._trucks)

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [self._run]

    def _run(self, ring: RingEndpoint) -> Rounds[None]:
        yield from self._bid(ring)
        self.distance = FINISHED

    def _bid(self, ring: RingEndpoint) -> Rounds[None]:
        packages = self._writer.problem.packages
        won: dict[Truck, tuple[Package, ...]] = dict.fromkeys(self._trucks, ())
        plans: dict[Truck, TruckSearch] = {}
        for lot in [packages] if self._writer.problem.clock else [(each,) for each in packages]:
            offers: dict[Truck, TruckSearch] = {}
            for truck in self._trucks:
                offers[truck] = yield from self._plan(truck, (*won[truck], *lot))
            best = min(offers, key=lambda truck: offers[truck].end)
            bid = lower_bound_of(offers[best].end)
            posts = yield from ring.all_gather("bids", bid.to_bytes(_BID_BYTES))
            bids = [int.from_bytes(post) for post in posts]
            if min(bids) == IMPOSSIBLE:
                return
            if bids.index(min(bids)) == ring.place:
                won[best], plans[best] = (*won[best], *lot), offers[best]
            self.distance -= len(lot)
        candidates = (plan.candidate for plan in plans.values() if plan.candidate)
        timed_actions = {
            name: ticks for candidate in candidates for name, ticks in candidate.private.items()
        }
        end = max((plan.end for plan in plans.values()), default=0)
        self.candidate = LocalCandidate.with_cost({}, timed_actions, int(end), b"auction")

    def _plan(self, truck: Truck, packages: tuple[Package, ...]) -> Rounds[TruckSearch]:
        problem = self._writer.problem.amended(packages=packages)
        search = TruckSearch(replace(self._writer, problem=problem), truck)
        yield from search.first_pass()
        return search
