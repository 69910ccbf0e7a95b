"""A Trucks problem in the numbers of its network."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum

from accord.scenarios.kinds.timelines.records import before
from accord.scenarios.kinds.timelines.trucks.problem import Truck, TrucksProblem
from accord.scenarios.kinds.timelines.trucks.search import driving_times

NONE = -1


class Act(IntEnum):
    UNLOAD, LOAD, DRIVE, WAIT = range(4)


class Fleet:
    """A package's *spot* is a place, or a number above those for an area of some truck."""

    def __init__(self, problem: TrucksProblem, trucks: Sequence[Truck]) -> None:
        self.problem, self.trucks, self.packages = problem, trucks, problem.packages
        self.places, self.room = range(len(problem.places)), len(problem.areas)
        self.spots = range(len(self.places) + self.room * len(trucks))
        self.has_clock = bool(problem.clock)
        self.has_relays = len(trucks) > 1 and not problem.clock
        """Whether each truck has its own time, and may have to wait for another's package."""
        self.roads = tuple(road for truck in trucks for road in truck.roads)
        self.ticks = [driving_times(truck, len(self.places)) for truck in trucks]
        self.fastest = driving_times(trucks[0]._replace(roads=self.roads), len(self.places))
        self.last_calls = [
            max((now for now, due in enumerate(package.due) if due is not None), default=NONE)
            for package in self.packages
        ]
        """For each package, the last reading of the clock at which it can be delivered."""

    @property
    def is_hopeless(self) -> bool:
        """Whether some package is never due, or cannot be fetched and carried to its goal."""
        return NONE in self.last_calls or not all(
            self.room
            and self.fastest[start][goal] < math.inf
            and any(
                own[t.start][start] < math.inf
                for t, own in zip(self.trucks, self.ticks, strict=True)
            )
            for _, start, goal, _ in self.packages
            if start != goal
        )

    @property
    def horizon(self) -> int:
        """If there is a plan, one ends by then. With relays that is not proved.

        A clock limits the drives, and between two of them a truck only unloads and then loads.
        Without one, a lone truck can unload wherever it enters a strongly connected part of the
        map, and there carry each package alone.
        """
        problem, places, trucks = self.problem, len(self.places), len(self.trucks)
        if self.has_clock:
            return len(problem.clock) * (2 * self.room * trucks + 2)
        longest = max([*problem.ticks.values(), *(ticks for *_, ticks in self.roads)])
        return ((3 * len(self.packages) + 1) * places * min(trucks, places) + 1) * longest

    def hold(self, n: int) -> range:
        """The spots in a truck, innermost first."""
        first = len(self.places) + n * self.room
        return range(first, first + self.room)

    def spot_before(self, p: int) -> str:
        return before(f"spot{p}", self.packages[p].start)

    def route(self, n: int, origin: int, goal: int) -> Iterator[tuple[int, int, int]]:
        """The roads that one step drives: one with a clock, and else a whole shortest route."""
        if self.has_clock:
            yield origin, goal, 1
        while origin != goal and not self.has_clock:
            roads = (road for road in self.trucks[n].roads if road[0] == origin)
            yield (road := min(roads, key=lambda each: each[2] + self.ticks[n][each[1]][goal]))
            origin = road[1]
