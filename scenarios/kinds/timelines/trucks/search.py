"""A lone truck's heuristic. It extends the truck's timeline at its end, best first.

Two timelines that end in the same state have the same futures, so only the earlier is kept. A first
pass trusts the estimate more than it deserves, to have a plan soon. The last is A*, and a proof.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from accord.core.primitives.atoms import Values
from accord.core.solver.ring import FINISHED, LocalCandidate, RingEndpoint, Rounds, lower_bound_of
from accord.core.solver.subproblem import Subproblem
from accord.scenarios.kinds.timelines.plan import TimedAction, as_values
from accord.scenarios.kinds.timelines.recognition import ActionTemplate
from accord.scenarios.kinds.timelines.trucks.problem import Truck, TrucksProblem

_WEIGHTS = (4.0, 1.5, 1.0)
_MOST_STATES = 1_000_000
_STATES_PER_TURN = 300
_ABOARD, _GONE = -2, -1


@dataclass(frozen=True)
class ActionWriter:
    """Writes actions as the domain does."""

    problem: TrucksProblem
    templates: Mapping[str, ActionTemplate]

    def drive(self, truck: Truck, origin: int, goal: int, now: int) -> str:
        places, times = self.problem.places, self.problem.clock[now : now + 2] or ("", "")
        drive = self.templates["drive"]
        return drive(t=truck.name, l=places[origin], l2=places[goal], c=times[0], c2=times[1])

    def handle(self, truck: Truck, package: int, place: int, held: int, holds: int) -> str:
        problem, template = self.problem, self.templates["load" if holds > held else "unload"]
        name, area = problem.packages[package].name, problem.areas[min(held, holds)]
        return template(t=truck.name, p=name, l=problem.places[place], a=area)

    def delivery(self, package: int, start: int, now: int) -> TimedAction:
        problem, (name, _, goal, due) = self.problem, self.problem.packages[package]
        time = problem.clock[now] if problem.clock else ""
        action = self.templates["deliver"](
            p=name, l=problem.places[goal], c=time, c2=due[now] or ""
        )
        return TimedAction(start, action, problem.ticks["deliver"])


@lru_cache(maxsize=64)
def driving_times(truck: Truck, count: int) -> list[list[float]]:
    """All shortest paths, by Floyd-Warshall. They are cached, since every bid needs them."""
    places = range(count)
    times = [[0 if a == b else math.inf for b in places] for a in places]
    for a, b, ticks in truck.roads:
        times[a][b] = min(times[a][b], ticks)
    for via, a, b in product(places, repeat=3):
        times[a][b] = min(times[a][b], times[a][via] + times[via][b])
    return times


class _State(NamedTuple):
    at: int
    clock: int
    hold: tuple[int, ...]
    places: tuple[int, ...]


class TruckSearch:
    """A `HeuristicFactory` and its `Heuristic`. Packages are delivered as soon as they can be."""

    def __init__(self, writer: ActionWriter, truck: Truck) -> None:
        self._writer, self._truck, self._problem = writer, truck, writer.problem
        self._goals = [package.goal for package in writer.problem.packages]
        self._last_calls = [
            max((now for now, due in enumerate(package.due) if due is not None), default=-1)
            for package in writer.problem.packages
        ]
        places = range(len(writer.problem.places))
        self._ticks = driving_times(truck, len(places))
        self._entries = [
            min((ticks for a, b, ticks in truck.roads if a != b == place), default=0)
            for place in places
        ]
        self.candidate: LocalCandidate | None = None
        self.end = math.inf
        """When the candidate ends."""
        self._bound = 0.0
        self.distance = 0

    @property
    def lower_bound(self) -> int:
        return lower_bound_of(self._bound)

    def heuristic(self, subproblem: Subproblem, previous: Values, seed: int) -> TruckSearch:
        return TruckSearch(self._writer, self._truck)

    @property
    def routines(self) -> Sequence[Callable[[RingEndpoint], Rounds[None]]]:
        return [self._search]

    def first_pass(self) -> Rounds[None]:
        """The first pass alone."""
        return self._pass(_WEIGHTS[0])

    def _search(self, ring: RingEndpoint) -> Rounds[None]:
        for weight in _WEIGHTS:
            if self._bound < self.end:
                yield from self._pass(weight)
        self.distance = FINISHED

    def _pass(self, weight: float) -> Rounds[None]:
        start = _State(self._truck.start, 0, (), tuple(p.start for p in self._problem.packages))
        reached: dict[_State, tuple[int, _State | None]] = {start: (0, None)}
        queue, count = [(0.0, 0, start)], 0
        while queue:
            estimate, negated, state = heapq.heappop(queue)
            if (now := -negated) > reached[state][0]:
                continue
            if weight == 1:
                self._bound = max(self._bound, min(estimate, self.end))
            if self._is_final(state):
                self._keep(state, reached)
                self._bound = self.end if weight == 1 else self._bound
                return
            for ticks, after in self._successors(state):
                then = now + ticks
                is_news = after not in reached or then < reached[after][0]
                if is_news and then + (rest := self._rest(after)) < self.end:
                    reached[after] = then, state
                    heapq.heappush(queue, (then + weight * rest, -then, after))
            if len(reached) > _MOST_STATES:
                return
            if (count := count + 1) % _STATES_PER_TURN == 0:
                yield
        self._bound = self.end

    def _is_final(self, state: _State) -> bool:
        """Only deliveries are left, and they can all start now."""
        return all(place == _GONE for place in self._delivered(state))

    def _delivered(self, state: _State) -> tuple[int, ...]:
        return tuple(
            _GONE if place == package.goal and package.due[state.clock] is not None else place
            for place, package in zip(state.places, self._problem.packages, strict=True)
        )

    def _successors(self, state: _State) -> Iterator[tuple[int, _State]]:
        """Deliveries run beside the truck's action, unless that is a drive that moves the clock."""
        (at, clock, hold, _), problem = state, self._problem
        places = self._delivered(state)
        for a, b, ticks in self._truck.roads:
            if a == at and not problem.clock:
                yield ticks, _State(b, 0, hold, places)
            elif a == at and clock + 1 < len(problem.clock):
                yield ticks, _State(b, clock + 1, hold, state.places)
        if problem.clock and places != state.places:
            yield 1, _State(at, clock, hold, places)
        if hold:
            dropped = (*places[: hold[-1]], at, *places[hold[-1] + 1 :])
            yield problem.ticks["unload"], _State(at, clock, hold[:-1], dropped)
        for p, place in enumerate(places) if len(hold) < len(problem.areas) else ():
            if place == at != self._goals[p]:
                taken = (*places[:p], _ABOARD, *places[p + 1 :])
                yield problem.ticks["load"], _State(at, clock, (*hold, p), taken)

    def _rest(self, state: _State) -> float:
        """No more than the time that the plan still takes: handling, driving, the last delivery.

        Each place must be entered often enough to bring its packages, and to fetch those there.
        """
        (at, clock, _, places), problem, ticks = state, self._problem, self._ticks
        bring, fetch = [0] * len(ticks), [0] * len(ticks)
        handling, longest = 0, 0.0
        for place, goal, last_call in zip(places, self._goals, self._last_calls, strict=True):
            trip = 0.0
            if place == _ABOARD:
                trip, handling = ticks[at][goal], handling + problem.ticks["unload"]
                bring[goal] += goal != at
            elif place not in (_GONE, goal):
                trip = ticks[at][place] + ticks[place][goal]
                handling += problem.ticks["load"] + problem.ticks["unload"]
                bring[goal] += 1
                fetch[place] += 1
            if place != _GONE and (clock + trip if problem.clock else 0) > last_call:
                return math.inf
            longest = max(longest, trip)
        room = len(problem.areas) or 1
        entering = sum(
            entry * max(-(-bring[place] // room), -(-fetch[place] // room) - (place == at))
            for place, entry in enumerate(self._entries)
        )
        return handling + max(longest, entering) + problem.ticks["deliver"]

    def _keep(self, final: _State, reached: Mapping[_State, tuple[int, _State | None]]) -> None:
        path = [final._replace(places=self._delivered(final)), final]
        while earlier := reached[path[-1]][1]:
            path.append(earlier)
        writer, truck, now, timed_actions = self._writer, self._truck, 0, []
        for state, after in pairwise(reversed(path)):
            changes = enumerate(zip(state.places, after.places, strict=True))
            timed_actions += [
                writer.delivery(p, now, state.clock) for p, (a, b) in changes if a != b == _GONE
            ]
            ticks = next((t for t, each in self._successors(state) if each == after), 0)
            if state.hold != after.hold:
                package = max(state.hold, after.hold, key=len)[-1]
                action = writer.handle(truck, package, state.at, len(state.hold), len(after.hold))
                timed_actions.append(TimedAction(now, action, ticks))
            elif state[:2] != after[:2]:
                timed_actions.append(
                    TimedAction(now, writer.drive(truck, state.at, after.at, state.clock), ticks)
                )
            now += ticks
        end = max(
            (each.start + each.duration for each in timed_actions),
            default=0,
        )
        self.candidate, self.end = (
            LocalCandidate.with_cost({}, as_values(timed_actions), end, str(end).encode()),
            end,
        )
